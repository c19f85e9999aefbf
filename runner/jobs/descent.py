"""The one driver of every method. It owns the clock, the budget, logging and stopping."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...problems import Problem
from ...problems.reference import AIM
from ...solvers import Solver, Step
from ..config.model import Budget
from .clock import Clock

EVERY_EPOCH_UNTIL = 500
"""From here on points are 1% apart, or logging would outweigh very cheap epochs."""

_BLOWN_UP = 1e10
"""Times F(0): a trial above this is stopped."""
_ENDED_HIGH = 10
"""Times F(0): a trial that ends above this has diverged, though a loss of bounded slope cannot
blow up."""
_MOST_IDLE_EPOCHS = 10_000


class Point(NamedTuple):
    epoch: int
    passes: float
    time: float
    objective: float
    dual_objective: float
    kkt: float
    nnz: int


@dataclass
class Descent:
    """One method on one problem, from one starting point."""

    problem: Problem
    budget: Budget
    log: Collection[str]
    """Which of `gap` and `kkt` to measure."""
    optimum: float | None = None
    """F*. Without it, `tol` is met when the duality gap proves so."""
    points: list[Point] = field(default_factory=list)
    kernel: str | None = None
    step: Step = field(init=False)
    """The last one taken."""

    def follow(self, solver: Solver, x: np.ndarray, rng: np.random.Generator) -> str:
        """Run the solver from x until it stops, and say why it did."""
        self._scale = self.problem.objective(self.problem.zeros())
        self.step = Step(x, 0.0)
        if status := self._record(0, 0.0, 0.0):
            return status
        clock, epoch, passes, seconds, idle = Clock(), 0, 0.0, 0.0, 0
        with clock.running():
            steps = _steps(solver, self.problem, x.copy(), rng)
        with np.errstate(all="ignore"):
            while not status:
                with clock.running():
                    step = next(steps, None)
                if step is None:
                    break
                self.step = _checked(step, self.problem)
                self.kernel = step.kernel or self.kernel
                epoch, passes = epoch + 1, passes + step.passes
                seconds = clock.seconds if step.seconds is None else step.seconds
                if (idle := idle + 1 if step.passes == 0 else 0) > _MOST_IDLE_EPOCHS:
                    raise ValueError("the solver's steps report 0 passes, so it would never stop")
                spent = self._spent(epoch, passes, seconds)
                if spent or epoch <= EVERY_EPOCH_UNTIL or epoch >= 1.01 * self.points[-1].epoch:
                    status = self._record(epoch, passes, seconds) or ("budget" if spent else "")
            if epoch > self.points[-1].epoch:
                status = self._record(epoch, passes, seconds)
        if math.isnan(passes):
            self.points[0] = self.points[0]._replace(passes=math.nan)
        last = self.points[-1].objective
        # A dual method promises nothing of its primal point on the way.
        if self.step.dual is None and last > _ENDED_HIGH * self._scale > 0:
            return "diverged"
        at_optimum = self.optimum is not None and last - self.optimum <= AIM * self._scale
        return status or ("converged" if at_optimum else "budget")

    def _spent(self, epoch: int, passes: float, seconds: float) -> bool:
        # A library that cannot count its passes gets one run for each.
        work = epoch if math.isnan(passes) else passes * (1 + 1e-9)
        limits = (work, self.budget.passes), (seconds, self.budget.seconds)
        return any(limit and used >= limit for used, limit in limits)

    def _record(self, epoch: int, passes: float, seconds: float) -> str:
        """Log the last step. Returns how the trial ends there, if it does."""
        problem, budget, x = self.problem, self.budget, self.step.x
        objective = problem.objective(x) if np.isfinite(x).all() else math.inf
        sound = objective <= _BLOWN_UP * (self._scale or 1.0)
        dual = kkt = math.nan
        if sound and ("gap" in self.log or self.step.dual is not None):
            dual = problem.dual_objective(x, self.step.dual)
        if sound and "kkt" in self.log:
            kkt = problem.kkt(x)
        nnz = int(np.count_nonzero(x))
        self.points.append(Point(epoch, passes, seconds, objective, dual, kkt, nnz))
        if not sound:
            return "diverged"
        optimum = dual if self.optimum is None else self.optimum
        start = self._scale - optimum
        met = (
            (budget.tol and (start <= 0 or objective - optimum <= budget.tol * start))
            or (budget.kkt and kkt <= budget.kkt)
            or (budget.gap and objective - dual <= budget.gap)
        )
        return "converged" if met else ""


def warm_up(solver: Solver, problem: Problem) -> None:
    """Take a step off the clock, so that what a process does only once is in no curve."""
    with np.errstate(all="ignore"):
        next(_steps(solver, problem, problem.zeros(), np.random.default_rng(0)), None)


def _steps(
    solver: Solver, problem: Problem, x: np.ndarray, rng: np.random.Generator
) -> Iterator[Step]:
    if not isinstance(steps := solver.iterate(problem, x, rng), Iterator):
        raise TypeError("iterate must yield Step(x, passes) after every epoch, not return")
    return steps


def _checked(step: Step, problem: Problem) -> Step:
    if not isinstance(step, Step):
        raise TypeError(f"iterate must yield Step(x, passes), not {type(step).__name__}")
    if np.shape(step.x) != (problem.d,):
        raise ValueError(f"a step's x must have shape ({problem.d},), not {np.shape(step.x)}")
    if step.passes < 0:
        raise ValueError(f"a step's passes must be 0 or more, not {step.passes}")
    return step
