"""Holds a solver to its contract, and explains the usual ways of breaking it."""

import math
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from pydantic import ValidationError

from ...problems import Problem
from ...solvers import Solver, Step
from .clock import Clock

_MOST_IDLE_EPOCHS = 10_000


def checked_steps(
    solver: Solver, problem: Problem, x: np.ndarray, rng: np.random.Generator, clock: Clock
) -> Generator[Step, None, None]:
    """The solver's steps, with all their numbers as doubles. The clock runs in the solver alone."""
    rows, columns, idle = problem.n, problem.d, 0
    with explained(), clock.running():
        steps = solver.iterate(problem, x, rng)
    if not isinstance(steps, Iterator):
        raise TypeError("iterate must yield Step(x, passes) after every epoch, not return")
    try:
        while True:
            with explained(), clock.running():
                step = next(steps, _END)
            if step is _END:
                return
            step = _checked(step, rows, columns)
            if (idle := idle + 1 if step.passes == 0 else 0) > _MOST_IDLE_EPOCHS:
                raise ValueError("the solver's steps report 0 passes, so it would never stop")
            yield step
    finally:
        # Its threads and its memory must be gone before the next trial's clock starts.
        if isinstance(steps, Generator):
            steps.close()


_END: Any = object()


@contextmanager
def explained() -> Iterator[None]:
    """Replace pydantic's error for an assignment to `self` with one that says what to do."""
    try:
        yield
    except ValidationError as error:
        if (first := error.errors()[0])["type"] != "frozen_instance":
            raise
        cause = f"a solver is frozen, so self.{first['loc'][0]} cannot be set; use a local variable"
        raise ValueError(cause).with_traceback(error.__traceback__) from None


def _checked(step: Step, rows: int, columns: int) -> Step:
    if not isinstance(step, Step):
        raise TypeError(f"iterate must yield Step(x, passes), not {type(step).__name__}")
    x = _doubles(step.x, "x", columns)
    dual = None if step.dual is None else _doubles(step.dual, "dual", rows)
    if (passes := float(step.passes)) < 0:
        raise ValueError(f"a step's passes must be 0 or more, not {step.passes}")
    if step.seconds is not None and not 0 <= step.seconds < math.inf:
        raise ValueError(f"a step's seconds must be 0 or more, not {step.seconds}")
    seconds = None if step.seconds is None else float(step.seconds)
    return Step(x, passes, dual, seconds, step.kernel)


def _doubles(values: Any, name: str, length: int) -> np.ndarray:
    array = np.asarray(values)
    if array.shape != (length,):
        raise ValueError(f"a step's {name} must have shape ({length},), not {array.shape}")
    if array.dtype.kind == "c":
        raise TypeError(f"a step's {name} must be real, not {array.dtype}")
    return array.astype(np.float64, copy=False)
