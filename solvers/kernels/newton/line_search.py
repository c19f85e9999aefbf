"""How far `adsg_plus` goes along the move that a model proposes, and then along x itself."""

import numpy as np

from ....problems import Problem
from .working_set import WorkingSet

_LONGEST = 16.0


class Line:
    """F at x + t·move on the working set, where the margins are `margins` + t·`shift`.

    g is the gradient of the mean loss at x.
    """

    def __init__(
        self,
        problem: Problem,
        working: WorkingSet,
        x: np.ndarray,
        g: np.ndarray,
        move: np.ndarray,
        margins: np.ndarray,
        shift: np.ndarray,
    ) -> None:
        self._problem, self._working = problem, working
        self._x, self._move, self._margins, self._shift = x, move, margins, shift
        self._g, self._first_penalty = g, self._penalty(0)
        self._slopes: dict[float, np.ndarray] = {}
        self.promised = min(g @ move + self._penalty(1) - self._first_penalty, 0)
        """The change in F at t = 1 if the loss were linear."""

    def slopes(self, t: float) -> np.ndarray:
        """The derivative of every sample's loss at t."""
        if t not in self._slopes:
            self._slopes[t] = self._problem.slopes(self._margins + t * self._shift)
        return self._slopes[t]

    def search(self) -> float:
        """The first of t, t/2, t/4, … that gains a tenth of what the slope promises, or else 0.

        t is 1, unless F is smooth and still falls steeply there.
        """
        at_zero, promised = self._first_penalty, self.promised
        t = self._near_minimum() if self._working.smooth else 1.0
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

    def _near_minimum(self) -> float:
        """A few secant steps on F's slope. Newton's step is too short on separable classes."""
        ridge = self._working.l2 * self._move
        offset, growth = ridge @ self._x, ridge @ self._move
        last, t, last_slope = 0.0, 1.0, self._g @ self._move + offset
        flat = last_slope / 20
        while t < _LONGEST and last_slope < (slope := self._slope(t) + offset + t * growth) < flat:
            secant = t + (t - last) * slope / (last_slope - slope)
            last, t, last_slope = t, min(secant, 2 * t), slope
        return t

    def _slope(self, t: float) -> float:
        """The slope of the mean loss alone."""
        return float(self.slopes(t) @ self._shift) / self._problem.n

    def _penalty(self, t: float) -> float:
        return self._working.regularisation(self._x + t * self._move)

    def _objective(self, t: float) -> float:
        losses = self._problem.loss.value(self._margins + t * self._shift, self._problem.y)
        return losses.mean() + self._penalty(t)


def stretch(
    problem: Problem,
    working: WorkingSet,
    x: np.ndarray,
    margins: np.ndarray,
    slopes: np.ndarray,
    w: np.ndarray,
    least_gain: float,
) -> tuple[float, np.ndarray]:
    """A factor c ≥ 1 with F(c·x) ≤ F(x), and the samples' slopes at c·x.

    Where a loss flattens as the margins grow, each Newton step falls short in the length of x.
    Scaling x keeps its support and reads no data. c grows by secant steps for as long as F falls,
    unless the curvatures `w` promise less than `least_gain`. The problem must have no bounds.
    """
    l1_term, l2_term = working.l1 @ np.abs(x), working.l2 @ x**2
    c, slope = 1.0, slopes @ margins / problem.n + l1_term + l2_term
    curvature, flat = (w * margins) @ margins + l2_term, slope / 5
    if not slope**2 > 2 * least_gain * curvature:
        return c, slopes
    while slope < flat and curvature > 0 and c < _LONGEST:
        further = min(c - slope / curvature, 2 * c)
        new_slopes = problem.slopes(further * margins)
        new_slope = new_slopes @ margins / problem.n + l1_term + further * l2_term
        # F is convex, so it has fallen all the way to a point where it still falls.
        if not slope < new_slope <= 0:
            break
        curvature = (new_slope - slope) / (further - c)
        c, slope, slopes = further, new_slope, new_slopes
    return c, slopes
