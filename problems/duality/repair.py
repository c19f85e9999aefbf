"""Moves a dual point until its correlations with chosen columns have the values that they need.

Scaling a dual point down makes it feasible for most penalties. That does nothing for a column
with no penalty, whose correlation must be 0. And it costs too much for a column whose entries are
so large, beside its penalty, that rounding alone breaks its constraint.
"""

import copy
from collections.abc import Iterator

import numpy as np

from ...native.matrix import compress
from ..composite import Composite
from ..deadline import Deadline
from .curvature import Curvature
from .norms import EPSILON, Norms
from .products import accurate_transpose_times, column_units, two_sum
from .systems import System

NEGLIGIBLE = 1e-24
"""A correlation counts as 0 below this share of a column's largest entry times the largest u."""

_ROUNDS = 20
_PATIENCE = 3
_AT_AN_END = 1e-6
"""How far a slope at an end of its range is moved, beside one in the middle."""


class DualPoint:
    """Slopes u + tail within the loss's range, and their correlations v = -Aᵀ(u + tail)/n.

    The tail doubles the precision, without which no u might meet the constraints.
    """

    def __init__(self, problem: Composite, u: np.ndarray, tail: np.ndarray | None = None) -> None:
        least, greatest = problem.loss.derivative_range(problem.y)
        tail = np.zeros(len(u)) if tail is None else tail
        self.clipped = ((u - least) + tail < 0) | ((greatest - u) - tail < 0)
        self.u, self.tail = np.clip(u, least, greatest), np.where(self.clipped, 0.0, tail)
        self.v = accurate_transpose_times(problem.rows, self.u, self.tail) / -problem.n

    def without(self, amounts: np.ndarray) -> "DualPoint":
        """The same point with each correlation taken so much nearer to 0."""
        other = copy.copy(self)
        other.v = self.v - np.clip(self.v, -amounts, amounts)
        return other


def repairs(
    problem: Composite,
    norms: Norms,
    x: np.ndarray,
    point: DualPoint,
    among: np.ndarray,
    deadline: Deadline,
) -> Iterator[DualPoint]:
    """Dual points near `point` whose correlations are ever nearer to a subgradient at x.

    Only the columns `among` are mended. Each round is a least-squares step in which a slope moves
    in proportion to its distance from the ends of its range.
    """
    units, size = column_units(problem.rows), np.abs(point.u).max()
    least, greatest = problem.loss.derivative_range(problem.y)
    # An entry too slight to show in F is no reason to move a correlation that is feasible.
    costs = norms.l1 * norms.lengths(x)
    x = x * ((costs > EPSILON * costs.sum()) | (norms.lengths(point.v) >= 0.999 * norms.l1))
    target = norms.nearest_subgradient(x, point.v)
    lengths, free = norms.lengths(x), np.ones(problem.n, bool)
    held = among & (lengths > 0) & (norms.lower < x) & (x < norms.upper)
    # The correlations of a group may turn, and with l2 they may grow, at little cost.
    shared = norms.sums(np.ones(len(x))) > 1
    give = norms.l2 + np.divide(norms.l1, lengths, out=0 * x, where=shared & (lengths > 0))
    curvature = size / (np.abs(problem.y).mean() or 1.0)
    best, idle, careful = np.inf, 0, False
    for turn in range(_ROUNDS):
        nearest = norms.nearest_subgradient(x, point.v)
        if turn or not held.any():  # mending the support often mends the other columns too
            joining = among & ~held & (np.abs(nearest - point.v) > 4 * EPSILON * np.abs(nearest))
            target, held = np.where(joining, nearest, target), held | joining
        chosen = np.flatnonzero(held)
        error = (target - point.v)[chosen]
        allowed = 4 * EPSILON * np.abs(target[chosen]) + NEGLIGIBLE * size * units[chosen]
        excess = (np.abs(error) / (allowed + 1e-300)).max(initial=0)
        idle = 0 if excess < best / 2 or point.clipped.any() else idle + 1
        best, careful = min(best, excess), careful or idle > 0
        if (turn and excess <= 1) or idle >= _PATIENCE or not size or not len(chosen):
            return
        room = np.minimum(np.minimum(point.u - least, greatest - point.u) / size, 1)
        W = (room + _AT_AN_END * free) * curvature / problem.n
        A = compress(problem.A[:, chosen])
        ridge = 1e-21 * units[chosen] ** 2 * W.sum()
        system = System(A, W, Curvature(give[chosen] + ridge), deadline, careful=careful)
        move = problem.n * system.solve(error, np.zeros(problem.n), 1e-7)[1]
        if not np.isfinite(move).all():
            return
        point = DualPoint(problem, *two_sum(point.u, point.tail + move))
        free &= ~point.clipped
        yield point.without(NEGLIGIBLE * size * units)
