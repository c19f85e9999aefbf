"""Takes a method through all the checks, in this process."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...plugins import active
from ..errors import ConfigError
from ..jobs.specs import is_compiled
from . import soundness
from .convergence import check_optimum, check_smooth_penalty
from .curves import check_against, check_seed, global_random_state
from .findings import Finding, Outcome
from .method import MethodUnderTest
from .passes import check_passes
from .soundness import MethodFailed

CHECKS = "runs", "seed", "passes", "optimum", "against"


def findings_of(
    method: MethodUnderTest, other: MethodUnderTest | None = None, name_of_other: str = ""
) -> Iterator[Finding]:
    """Yield the findings on a `method` as they are made, and those against an `other` if given.

    They end early at a fault of the check `runs`.
    """
    with active(method.spec.origin), np.errstate(all="ignore"):
        for finding in _on_every_kind_of_loss(method):
            yield finding
            if _ends_the_checks(finding):
                return
        if other:
            yield _against(method, other, name_of_other)


def _ends_the_checks(finding: Finding) -> bool:
    return finding.check == "runs" and finding.outcome is Outcome.FAULT


def _on_every_kind_of_loss(method: MethodUnderTest) -> Iterator[Finding]:
    """A user's method has other code for a margin for each class, so that is checked apart."""
    said = []
    for finding in _on_one_kind_of_loss(method):
        said.append(finding)
        yield finding
    on_classes = method.on_classes()
    if on_classes is None or method.spec.origin.built_in:
        return
    subject = f"With the {on_classes.only_loss} loss"
    for finding in _on_one_kind_of_loss(on_classes):
        if finding.text.startswith(subject):
            yield finding
        elif finding not in said:
            yield replace(finding, text=f"{subject}: {finding.text}")


def _on_one_kind_of_loss(method: MethodUnderTest) -> Iterator[Finding]:
    try:
        yield from _runs_and_seed(method)
        yield from check_passes(method)
        on_the_optimum = check_optimum(method)
        yield from on_the_optimum
        is_sound = all(finding.outcome is not Outcome.FAULT for finding in on_the_optimum)
        if is_sound and not method.only_loss:
            yield from check_smooth_penalty(method)
    except MethodFailed as failure:
        yield failure.finding
    except ConfigError:
        raise
    except (Exception, SystemExit) as error:
        yield soundness.raised(error).finding


def _runs_and_seed(method: MethodUnderTest) -> Iterator[Finding]:
    """The two checks share their first runs, since kept state may show in those alone."""
    is_ours = method.spec.origin.built_in
    problem = method.ordinary_problem()
    solver = method.solver_for(problem)
    state = global_random_state()
    # A bad index must be found before machine code runs with it.
    as_python = None if is_ours else soundness.check_indices(method, problem, solver)
    runs = [soundness.check_numbers(method, problem, solver)]
    if as_python:
        runs.insert(0, as_python)
    seed = check_seed(method, problem, solver, runs, state)
    yield seed
    # State from the last problem would not fit the next, and is reported already.
    if seed.outcome is not Outcome.FAULT:
        soundness.check_wide_data(method)
    yield soundness.conclusion(is_ours or as_python is not None or not is_compiled(solver))


def _against(method: MethodUnderTest, other: MethodUnderTest, name: str) -> Finding:
    try:
        with active(other.spec.origin):
            problem = other.ordinary_problem()
            if not other.spec.origin.built_in:
                soundness.check_indices(other, problem, other.solver_for(problem))
        return check_against(method, other, name)
    except MethodFailed as failure:
        finding = failure.finding
    except ConfigError:
        raise
    except (Exception, SystemExit) as error:
        finding = soundness.raised(error).finding
    return Finding("against", Outcome.FAULT, f"{name} fails. {finding.text}", finding.cause)
