"""The one driver of every method. It owns the clock, the budget, logging and stopping."""

import math
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import dataclass, field
from time import monotonic

import numpy as np

from ...problems import Problem
from ...problems.reference import AIM
from ...schema import Status, meets_rule
from ...solvers import Solver, Step
from ..config.budget import Budget
from .base import OFF_THE_CLOCK, Observer
from .bottom import Bottom, is_below
from .clock import Clock
from .steps import checked_steps

EVERY_EPOCH_UNTIL = 500
"""From here on points are 1% apart, or logging would outweigh very cheap epochs."""

_BLOWN_UP = 1e10
"""A trial is stopped when F is above this times its value at 0 and at the start."""
_ENDED_HIGH = 10
"""A trial that ends above this times that value has diverged, even if its loss cannot blow up."""
_SECONDS_BETWEEN_REPORTS = 0.5

Point = dict[str, float]
"""A logged point, by the names of its columns."""
StopRule = Callable[[Point, float], Status | None]
"""It sees each logged point with the share of the budget spent, and may end the trial there."""


@dataclass
class TrialLoop:
    """Runs one method on one problem, from one starting point."""

    problem: Problem
    """The problem that points are measured on, which the solver never sees."""
    budget: Budget
    initial: float
    """F at the config's start, which a relative error is a share of."""
    reference: dict[str, float] | None
    """`optimum`, `optimum_gap` and `certified`. Without them the iterate's own gap has to serve."""
    log: frozenset[str]
    """Which of `gap` and `kkt` to take."""
    measure: Callable[[np.ndarray], Point]
    """Takes the other measures."""
    on_point: Callable[[Point, np.ndarray], None]
    observer: Observer = field(default_factory=Observer)
    patience: float = math.inf
    """The seconds after which one epoch counts as hanging."""
    bottom: Bottom = ()
    stop_rule: StopRule | None = None
    step: Step = field(init=False)
    """The last one taken."""
    kernel: str | None = None

    def begin(self, x: np.ndarray) -> Status | None:
        """Log the starting point. The status says how the trial ends there, if it does."""
        self._at_origin = abs(self.problem.objective(self.problem.origin()))
        self._scale = max(self._at_origin, abs(self.initial))
        self._rules = self.budget.model_dump()
        self.step = Step(x, 0.0)
        return self._record(0, 0.0, 0.0)

    def follow(self, solver: Solver, own: Problem, rng: np.random.Generator) -> Status:
        """Run the solver on its `own` copy of the problem until it stops, and say why it did."""
        status = self._iterate(solver, own, self.step.x.copy(), rng)
        last = self._last["objective"]
        # A dual method promises nothing of its primal point on the way.
        if self.step.dual is None and last > _ENDED_HIGH * self._scale > 0:
            return Status.DIVERGED
        if not status and self.reference and self.reference["certified"]:
            at_optimum = last - self.reference["optimum"] <= AIM * self._at_origin
            return Status.CONVERGED if at_optimum else Status.BUDGET
        return status or Status.BUDGET

    def _iterate(
        self, solver: Solver, own: Problem, x: np.ndarray, rng: np.random.Generator
    ) -> Status | None:
        """The status is None if the solver stopped by itself."""
        epoch, passes, seconds, reported = 0, 0.0, 0.0, monotonic()
        self.observer.expect(self.patience)
        with np.errstate(all="ignore"), closing(self._timed(solver, own, x, rng)) as steps:
            for epoch, (self.step, seconds) in enumerate(steps, 1):
                self.kernel, passes = self.step.kernel or self.kernel, passes + self.step.passes
                share = self._share_spent(epoch, passes, seconds)
                if share >= 1 or epoch <= EVERY_EPOCH_UNTIL or epoch >= 1.01 * self._last["epoch"]:
                    if status := self._record(epoch, passes, seconds):
                        return status
                    if share >= 1:
                        return Status.BUDGET
                    if self.stop_rule and (status := self.stop_rule(self._last, share)):
                        return status
                    self.observer.expect(self.patience)
                if monotonic() > reported + _SECONDS_BETWEEN_REPORTS:
                    reported = monotonic()
                    self.observer.progress(share)
                    self.observer.expect(self.patience)
            return self._record(epoch, passes, seconds) if epoch > self._last["epoch"] else None

    def _timed(
        self, solver: Solver, own: Problem, x: np.ndarray, rng: np.random.Generator
    ) -> Generator[tuple[Step, float], None, None]:
        """The solver's steps, each with the seconds up to it."""
        clock, most, rose_at = Clock(), 0.0, 0.0
        with closing(checked_steps(solver, own, x, rng, clock)) as steps:
            for step in steps:
                seconds = clock.seconds if step.seconds is None else step.seconds
                yield step, seconds
                if seconds > most:
                    most, rose_at = seconds, clock.seconds
                # A solver that reports its own seconds would never use up any that do not rise.
                elif clock.seconds > rose_at + 3 * self.patience:
                    return

    def _share_spent(self, epoch: int, passes: float, seconds: float) -> float:
        # A library that cannot count its passes gets one run for each.
        work = epoch if math.isnan(passes) else passes * (1 + 1e-9)
        limits = (work, self.budget.passes), (seconds, self.budget.seconds)
        return max((used / limit for used, limit in limits if limit), default=0.0)

    def _record(self, epoch: int, passes: float, seconds: float) -> Status | None:
        """Log the last step. The status says how the trial ends there, if it does."""
        self.observer.expect(OFF_THE_CLOCK + self.patience)
        problem, x, dual = self.problem, self.step.x, self.step.dual
        objective = problem.objective(x) if np.isfinite(x).all() else math.inf
        point = {"epoch": epoch, "passes": passes, "time": seconds, "objective": objective}
        point |= {"dual_objective": math.nan, "kkt": math.nan, "initial_objective": self.initial}
        point["nnz"] = int(np.count_nonzero(x[: problem.features]))
        if sound := objective <= _BLOWN_UP * (self._scale or 1.0):
            if "gap" in self.log or dual is not None:
                point["dual_objective"] = problem.dual_objective(x, dual)
            # At a corner of the loss, one subgradient says nothing of the shortest.
            if "kkt" in self.log and problem.loss.smooth:
                point["kkt"] = problem.kkt(x)
            point |= self.measure(x)
        self._last = point
        self.on_point(point, x)
        if not sound:
            return Status.DIVERGED
        known = point | (self.reference or self._own_bounds(point))
        done = meets_rule(self._rules, known) or is_below(self.bottom, known)
        return Status.CONVERGED if done else None

    def _own_bounds(self, point: Point) -> dict[str, float]:
        """What the point's own duality gap says of F*."""
        best = min(point["objective"], self.initial)
        gap = best - point["dual_objective"]
        return {"optimum": best, "optimum_gap": gap, "certified": gap <= AIM * abs(best)}
