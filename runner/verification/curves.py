"""The checks that compare curves: `seed` those of one method, and `against` those of two."""

import linecache
import pickle
import random
import re
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np

from ...plugins import active
from ...problems import Formulation, Problem
from ...solvers import Solver, Step
from .findings import Finding, Outcome
from .interpreter import Interpreter
from .method import MethodUnderTest, limited
from .places import is_users_file, place

_ROUNDING = 1e-9
_OTHER_GENERATOR = re.compile(
    r"^[^#]*(\brandom\.(?!Generator\b)\w+\(|\bdefault_rng\(|\bRandomState\()"
)
_USE_RNG = (
    "Draw every random number from `rng`. A kernel can be given the draws in an array, as "
    "`sampling.epochs` makes them."
)


def first_difference(
    first: Iterable[Step], second: Iterable[Step], tolerance: float = _ROUNDING
) -> tuple[int, float] | None:
    """Find where two runs part, as far as the shorter goes.

    Returns:
        The number of the first step whose points differ by more than `tolerance` times their
        largest entry, and that share. None if there is no such step.
    """
    for number, (one, other) in enumerate(zip(first, second, strict=False), 1):
        if np.array_equal(one.x, other.x, equal_nan=True):
            continue
        share = np.abs(one.x - other.x).max() / np.abs([one.x, other.x]).max()
        if not share <= tolerance:
            return number, float(share)
    return None


class Seeds(NamedTuple):
    """How a method's curve depends on the seed."""

    parts_at: int | None
    """The first step at which two runs with one seed differ, if there is one."""
    matter: bool
    """Whether another seed gives another curve."""

    @property
    def repeats(self) -> bool:
        """Whether one seed gives one curve."""
        return self.parts_at is None


def compare_seeds(
    first: list[Step], steps_of: Callable[[int], Iterable[Step]], tolerance: float = _ROUNDING
) -> Seeds:
    """Compare the `first` run of seed 0 with new ones, which `steps_of` gives for a seed."""
    again = first_difference(first, steps_of(0), tolerance)
    other = first_difference(first, steps_of(1), tolerance)
    return Seeds(again[0] if again else None, other is not None)


def global_random_state() -> bytes:
    """Return the state of NumPy's and Python's global generators, in a form that compares."""
    return pickle.dumps((np.random.get_state(), random.getstate()))  # noqa: NPY002


def check_seed(
    method: MethodUnderTest, problem: Problem, solver: Solver, runs: list[list[Step]], state: bytes
) -> Finding:
    """The check `seed`: one seed gives one curve, and the draws depend on the seed.

    It finds `np.random` in place of `rng`, state that is kept from one trial to the next, and a
    generator with a fixed seed. It cannot decide if the method says that it is not `repeatable`.
    """
    # The `solver` has made the `runs` on the `problem`: its very first, with kernels as Python, if
    # it has one, and a plain run. `state` is the `global_random_state` before them.
    if not solver.repeatable:
        text = "The solver says that it is not `repeatable`, so two of its runs were not compared."
        return Finding("seed", Outcome.UNDECIDED, text)

    def steps_of(seed: int) -> Iterable[Step]:
        return method.steps(problem, seed, solver=solver)

    seeds = compare_seeds(runs[-1], steps_of)
    # State that is set only once shows in the very first run alone.
    if seeds.repeats and len(runs) > 1:
        with Interpreter().installed():
            seeds = compare_seeds(runs[0], steps_of)
    uses_global = state != global_random_state()
    line = _line_with_another_generator(solver)
    if not seeds.repeats:
        text = f"One seed gives two curves: they differ from step {seeds.parts_at} on."
        if uses_global:
            text += " It draws from a global generator, such as np.random."
            return Finding("seed", Outcome.FAULT, f"{text}\n{line}".strip(), _USE_RNG)
        cause = (
            "The usual cause is state that is kept from one trial to the next: in a global, a "
            "class attribute, a default argument or a list of the solver's. Keep it in local "
            "variables of `iterate`. Reading an array from np.empty has the same effect."
        )
        if line:
            cause += f"\nOr the cause is a generator other than `rng`. {line}"
        return Finding("seed", Outcome.FAULT, text, cause)
    if seeds.matter:
        return Finding("seed", Outcome.OK, "One seed gives one curve, and another seed another.")
    if not method.spec.origin.built_in and _draws_elsewhere(method, problem):
        text = (
            "Every seed gives the same curve, though it draws random numbers: its generator has a "
            f"fixed seed. So all its trials would be one and the same.\n{line}"
        )
        return Finding("seed", Outcome.FAULT, text.strip(), _USE_RNG)
    return Finding("seed", Outcome.OK, "Every seed gives the same curve.")


def _draws_elsewhere(method: MethodUnderTest, problem: Problem) -> bool:
    """Whether it draws from another generator than `rng` after its first step.

    Before that step, a fixed seed may rightly serve the search for a smoothness constant.
    """
    generators = []
    default_rng = np.random.default_rng

    def noted(generator: Any) -> Any:
        if is_users_file(sys._getframe(2).f_code.co_filename):
            generators.append(generator)
        return generator

    def noted_default_rng(seed: Any = None) -> np.random.Generator:
        return noted(default_rng(seed))

    class NotedRandomState(np.random.RandomState):
        def __init__(self, seed: Any = None) -> None:
            super().__init__(seed)
            noted(self)

    states = set()
    with (
        suppress(Exception),
        Interpreter(method.interpretable).installed(),
        patch.multiple(np.random, default_rng=noted_default_rng, RandomState=NotedRandomState),
    ):
        for _ in islice(method.steps(problem), 4):
            with_states = [generator.__reduce__()[1:] for generator in generators]
            states.add((global_random_state(), pickle.dumps(with_states)))
    return len(states) > 1


def _line_with_another_generator(solver: Solver) -> str:
    """A line of the solver's file that seems to draw from anything but `rng`.

    The search begins at `iterate`, since the file may hold other methods.
    """
    code = getattr(type(solver).iterate, "__code__", None)
    if code is None or not is_users_file(code.co_filename):
        return ""
    lines = list(enumerate(linecache.getlines(code.co_filename), 1))
    for number, line in lines[code.co_firstlineno :] + lines[: code.co_firstlineno]:
        if _OTHER_GENERATOR.search(line):
            return place(code.co_filename, number)
    return ""


def check_against(method: MethodUnderTest, other: MethodUnderTest, name: str) -> Finding:
    """The check `against`: two versions of a method take the same steps from the same seed.

    `adsg-bench verify fast.py --against plain.py` compares ten steps or more on each loss, or at
    least four if they are slow. The points must agree to 1e-8, and `passes` and the numbers that
    both have in `info` to 1e-6. So both must ask `rng` for the same numbers in the same order. A
    `KEY=VALUE` goes to both, unless the second version lacks that parameter or sets it itself.
    """
    losses = [loss for loss in method.losses if loss in other.losses]
    of_classes = [loss for loss in losses[2:] if Formulation(loss).multiclass]
    problems = [method.ordinary_problem(loss) for loss in losses[:2] + of_classes]
    problems = [problem for problem in problems if not other.spec.refusal_of(problem.formulation)]
    if not problems:
        return Finding("against", Outcome.UNDECIDED, f"{name} takes none of the same problems.")
    compared = 0
    for problem in problems:
        ours = list(limited(method.steps(problem), 10, 10, seconds=1.0))
        with active(other.spec.origin):
            theirs = list(islice(other.steps(problem), len(ours)))
        text, cause = _disagreement(ours, theirs, name)
        if text:
            return Finding("against", Outcome.FAULT, f"With the {problem.loss} loss, {text}", cause)
        compared += len(ours)
    text = f"It has the points and the passes of {name} in all {compared} steps that were compared."
    return Finding("against", Outcome.OK, text)


def _disagreement(ours: list[Step], theirs: list[Step], name: str) -> tuple[str, str]:
    """How two runs differ and the usual cause, or two empty texts."""
    difference = first_difference(ours, theirs, 10 * _ROUNDING)
    if difference:
        number, share = difference
        if share < 1e-5:
            cause = "So small a difference may come from single precision, or from a tolerance."
        elif number == 1:
            cause = (
                "Either the updates differ, or the draws do. Both versions must ask `rng` for the "
                "same numbers in the same order, and have the same parameters."
            )
        else:
            cause = (
                "The earlier steps agree, so look at what is carried from one step to the next, "
                "such as a snapshot, a table or a schedule, and at the later draws."
            )
        text = (
            f"its point differs from that of {name} at step {number}, by {share:.1e} of its size."
        )
        return text, cause
    for number, (one, other) in enumerate(zip(ours, theirs, strict=False), 1):
        numbers = {"passes": (one.passes, other.passes)}
        for key, value in (one.info or {}).items():
            numbers[key] = value, (other.info or {}).get(key, value)
        for key, (first, second) in numbers.items():
            if not np.isclose(first, second, rtol=1e-6, atol=0, equal_nan=True):
                text = (
                    f"step {number} has `{key}` = {first:.6g}, and that of {name} has {second:.6g}."
                )
                return text, "The points are the same, so one version counts wrongly."
    if len(theirs) < len(ours):
        return f"{name} ends after {len(theirs)} steps, and this one goes on.", ""
    return "", ""
