"""How far `adsg_plus` goes along the move that a model proposes."""

import numpy as np

from ....problems import Problem
from .working_set import WorkingSet

_LONGEST = 16.0


class Line:
    """F at x + t·move on the working set, where the margins are `margins` + t·`shift`."""

    def __init__(
        self,
        problem: Problem,
        working: WorkingSet,
        x: np.ndarray,
        move: np.ndarray,
        margins: np.ndarray,
        shift: np.ndarray,
    ) -> None:
        self._problem, self._working = problem, working
        self._x, self._move, self._margins, self._shift = x, move, margins, shift

    def search(self, g: np.ndarray) -> float:
        """The first of t, t/2, t/4, … that gains a tenth of what the slope promises, or else 0.

        t is 1, unless F is smooth and still falls steeply there.
        """
        at_zero = self._penalty(0)
        promised = min(g @ self._move + self._penalty(1) - at_zero, 0)
        t = self._near_minimum(g) if self._working.smooth else 1.0
        # By convexity two slopes bound the change in the loss, and they cost less than its value.
        bound = t * (self._slope(t / 2) + self._slope(t)) / 2 + self._penalty(t) - at_zero
        if bound < promised / 10:
            return t
        start = self._objective(0)
        for length in t * 0.5 ** np.arange(30):
            allowed = start + 4 * np.spacing(start) + min(length, 1) * promised / 10
            if self._objective(length) <= allowed:
                return length
        return 0.0

    def _near_minimum(self, g: np.ndarray) -> float:
        """A few secant steps on F's slope. Newton's step is too short on separable classes."""
        ridge = self._working.l2 * self._move
        offset, growth = ridge @ self._x, ridge @ self._move
        last, t, last_slope = 0.0, 1.0, g @ self._move + offset
        flat = last_slope / 20
        while t < _LONGEST and last_slope < (slope := self._slope(t) + offset + t * growth) < flat:
            secant = t + (t - last) * slope / (last_slope - slope)
            last, t, last_slope = t, min(secant, 2 * t), slope
        return t

    def _slope(self, t: float) -> float:
        """The slope of the mean loss alone."""
        slopes = self._problem.slopes(self._margins + t * self._shift)
        return float(slopes @ self._shift) / len(slopes)

    def _penalty(self, t: float) -> float:
        return self._working.regularisation(self._x + t * self._move)

    def _objective(self, t: float) -> float:
        losses = self._problem.loss.value(self._margins + t * self._shift, self._problem.y)
        return losses.mean() + self._penalty(t)
