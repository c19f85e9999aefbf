"""Keeps the best point and the best lower bound that the methods give, and judges when to stop."""

from collections.abc import Callable, Iterable

import numpy as np

from ..composite import Composite
from ..deadline import Deadline
from ..duality import fault, has_conjugates, lower_bound, upper_bound
from ..duality.norms import Norms
from ..rank import Dependence
from .optimum import AIM, Ending, Optimum

Candidates = Iterable[tuple[np.ndarray, np.ndarray | None]]
"""Points, each with an estimate of the slopes at the optimum, or None for its own slopes."""

Goal = Callable[[float], float]
"""Given F at the best point so far, the gap that will do."""

_ENOUGH = 1e-14
_PATIENCE = 12
_LARGE = 10**6


class Search:
    """The interval that holds F*. `norms` stands for the regularisation, unless it is None.

    Where unpenalised columns are `dependent`, it keeps the shortest point with the same margins.
    """

    def __init__(
        self,
        problem: Composite,
        norms: Norms | None,
        deadline: Deadline,
        goal: Goal | None = None,
        bound: float = -np.inf,
        dependent: Dependence | None = None,
    ) -> None:
        self.problem, self.norms, self.deadline, self.goal = problem, norms, deadline, goal
        self.dependent = dependent
        self.x = problem.origin() if norms is None else norms.origin()
        self.value, self.rounding = upper_bound(problem, norms, self.x)
        self.scale, self.provable = abs(self.value), has_conjugates(problem)
        # Slopes of 0 bound F* by the least values of the loss and the penalty.
        duals = np.zeros(problem.margin_shape), None
        self.bound = max(bound, *(lower_bound(problem, norms, self.x, dual) for dual in duals))
        # On large data the last two digits are mostly rounding, and cost several passes.
        self.enough = _ENOUGH * (100 if problem.A.nnz > 1e7 else 1)

    @property
    def gap(self) -> float:
        rounded = 4 * float(np.spacing(abs(self.value))) if self.value else 0.0
        return max(self.value + self.rounding - self.bound, rounded)

    @property
    def certified(self) -> bool:
        return self.gap <= AIM * self.scale + 1e-300 < np.inf

    @property
    def out_of_time(self) -> bool:
        return self.deadline.passed

    def within(self, share: float) -> bool:
        """Whether the gap is at most this share of F*, or of a trace of F(0) if F* is near 0."""
        size = min(max(abs(self.value), 1e-8 * self.scale), self.scale)
        return self.gap <= max(share * size, min(32 * self.rounding, AIM * self.scale))

    def finished(self, falling: bool = True) -> bool:
        """Whether the gap meets the goal. Without one, a `falling` gap is followed to rounding."""
        if self.goal:
            return self.gap <= self.goal(self.value)
        return self.within(self.enough if falling else AIM)

    def offer(self, x: np.ndarray) -> None:
        """Keep x if it is no worse, as far as rounding can tell: later points are more exact."""
        if self.dependent:
            x = self.dependent.shortest(x)
        value, rounding = upper_bound(self.problem, self.norms, x)
        if value + rounding <= self.value + 1.5 * self.rounding:
            self.x, self.value, self.rounding = x.copy(), value, rounding

    def follow(self, candidates: Candidates, most_slow: float = np.inf) -> None:
        """Take a method's points until the gap is small, time is up, or the method has stalled.

        It is also given up after `most_slow` points that do not halve the gap.
        """
        problem, norms = self.problem, self.norms
        idle = slow = wait = failures = 0
        for x, dual in candidates:
            if not np.isfinite(x).all():
                return
            old_value, old_gap = self.value, self.gap
            self.offer(x)
            self.bound = max(self.bound, lower_bound(problem, norms, x, dual))
            gain = old_value - self.value
            # If F has settled and the gap has not, the fault lies with the dual point.
            stuck = self.gap > old_gap / 2 and self._settled(gain) and not self.within(AIM / 100)
            if stuck and (wait := wait - 1) < 0:
                self.bound = max(self.bound, lower_bound(problem, norms, x, dual, self.deadline))
                failures = failures + 1 if self.gap > old_gap / 2 else 0
                wait = min(2**failures // 4, 8 if problem.A.nnz > 1e4 else 0)
            halved = self.gap < old_gap / 2
            idle = 0 if halved or gain > _ENOUGH * abs(self.value) else idle + 1
            slow += not halved
            # While the gap falls fast, a certificate costs only a few more points.
            is_worth_more = halved and not self.certified
            if (self.finished(halved) and not is_worth_more) or self.out_of_time:
                return
            if idle > (2 if self.certified else _PATIENCE) or slow > most_slow:
                return

    def _settled(self, gain: float) -> bool:
        """On large data a repair costs many steps, so it waits until those gain next to nothing."""
        large = self.problem.A.nnz > _LARGE
        return gain < self.gap / 1e3 and not (large and gain > 1e-8 * self.scale)

    def result(self) -> Optimum:
        if self.certified:
            ending = Ending.CERTIFIED
        elif fault(self.problem):
            ending = Ending.NOT_CONVEX
        elif not self.provable:
            ending = Ending.NO_CONJUGATE
        elif self.goal and self.finished():
            ending = Ending.SUFFICIENT
        else:
            ending = Ending.OUT_OF_TIME if self.out_of_time else Ending.STALLED
        extra_seconds = self.deadline.reserve_spent
        return Optimum(self.x, self.value, self.gap, self.certified, ending, extra_seconds)
