"""What a reader of the results must be told, whoever started the run."""

import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from ..problems.reference import Ending
from ..schema import Status
from .bound_problems import Stage
from .config.plan import Plan
from .console import plural
from .curves import best_levels
from .files import DAMAGED
from .jobs.objective import Objective
from .jobs.optima import Levels
from .phases import Phases

_ROUNDING = 1e-12


def below_optimum(curves: pd.DataFrame) -> Iterator[str]:
    """No F(x) can be under F* less its gap. If one is, the certificate is wrong."""
    scale = np.fmax(curves["initial_objective"].abs(), curves["optimum"].abs())
    below = curves[curves["suboptimality"] < -curves["optimum_gap"] - _ROUNDING * scale]
    for (dataset, problem, solver), rows in below.groupby(["dataset", "problem", "solver"]):
        worst = rows.loc[rows["suboptimality"].idxmin()]
        yield (
            f"{dataset}, {problem}: {solver} goes {-worst.suboptimality:.1e} below F*, whose gap "
            f"is {worst.optimum_gap:.1e}. The optimum is wrong; --force finds it again"
        )


def before_the_run(plan: Plan, stages: list[Stage], folder: Path) -> Iterator[str]:
    """Warnings that are worth reading before the time is spent."""
    problems = [bound for stage in stages for bound in stage.problems]
    yield from dict.fromkeys(text for bound in problems for text in bound.doubts)
    options = plan.options
    flags = [
        f"--{key}" for key in ("solver", "only", "reading", "dataset") if getattr(options, key)
    ]
    kept = {(b.role, b.task.name, method.label) for b in problems for method in b.task.methods}
    if flags and (lost := [curve for curve in _curves_in(folder) if curve not in kept]):
        # A curve goes by its solver, unless the solver stays and its data or problem goes.
        labels = {label for *_, label in kept}
        names = dict.fromkeys(s if s not in labels else f"{r}, {p}" for r, p, s in lost)
        shown = "; ".join(list(names)[:8]) + "; …" * (len(names) > 8)
        yield (
            f"{' and '.join(flags)} will take {plural(len(lost), 'curve')} out of the results and "
            f"figures in {folder} ({shown}). Their trials are kept: the run without "
            f"{' and '.join(flags)} brings them back without solving them again"
        )


def _curves_in(folder: Path) -> list[tuple[str, str, str]]:
    with suppress(*DAMAGED), (folder / "curves.parquet").open("rb") as file:
        cases = json.loads(pq.read_schema(file).metadata[b"cases"])
        return [(case["role"], case["problem"], k) for case in cases for k in case["solvers"]]
    return []


def after_the_run(phases: Phases, brief: bool = False) -> Iterator[str]:
    """Warnings about the optima, the trials that had to be ended, and the tuning.

    With `brief`, the first of each kind stands for the others.
    """
    for texts in (list(_about_optima(phases)), list(_about_ended(phases)), phases.tuning_doubts):
        if brief and len(texts) > 1:
            yield f"{texts[0]} (and {len(texts) - 1} more such; the run without --brief lists them)"
        else:
            yield from texts


def _about_optima(phases: Phases) -> Iterator[str]:
    """Readings that share an F* share its warning."""
    levels, seen = best_levels(phases), set()
    for bound in phases.problems:
        objectives = [bound.objective(k) for k in bound.instances]
        found = (_about_optimum(phases, each, levels) for each in objectives if each not in seen)
        if doubts := list(filter(None, found)):
            yield f"{bound}: {max(doubts)[1]}"
        seen.update(objectives)


def _about_ended(phases: Phases) -> Iterator[str]:
    ended = [
        t for t in (*phases.trials, *phases.tuning_trials) if t.record.status is Status.TIMEOUT
    ]
    for title in dict.fromkeys(trial.job.title for trial in ended):
        yield (
            f"{title} was ended, because one epoch went on far past the budget's seconds. "
            "It keeps the points that it had logged, with the status timeout"
        )


def _about_optimum(
    phases: Phases, objective: Objective, best: dict[Objective, Levels]
) -> tuple[float, str] | None:
    """The gap of an F* that is not certified or is too rough for the run, with the warning."""
    if not (levels := best.get(objective)):
        return None
    need, gap = phases.needs[objective], max(levels.gap)
    unmet = need.unmet(levels)
    if levels.certified:
        # Where the search has stalled, the curves end at a floor that no time would lower.
        if not any(0 < phases.optima[objective].extra_at(index) < np.inf for index in unmet):
            return None
        ending = Ending.OUT_OF_TIME
        text = f"F* is certified, but {ending.reason}"
    else:
        ending = Ending(levels.ending)
        text = f"F* is not certified, because {ending.reason}"
    if not np.isfinite(gap):
        text += ". No tol or level counts as reached"
    elif unmet:
        gap, needed = need.shortfall(levels)
        text += (
            f". Its gap is {gap:.1e}, and the run needs {needed:.1e}. "
            "A tol or a level counts only if the gap proves it"
        )
    else:
        text += f". Its gap of {gap:.1e} is under a hundredth of every error that the run uses"
    if unmet and ending in (Ending.OUT_OF_TIME, Ending.SUFFICIENT):
        text += ". Allow more time with `reference: {extra_seconds: ...}`"
    return gap, text
