"""The augmented Lagrangian method, which turns a loss with corners into a series of smooth ones."""

from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np

from ..composite import Composite
from ..deadline import Deadline
from .samples import SmoothLoss, margin_scale

Method = Callable[[SmoothLoss, np.ndarray], Iterator[tuple[np.ndarray, float]]]
"""Given a loss and a start, it yields ever better points, each with a violation of optimality."""

_STEPS = 30


def iterates(
    problem: Composite, method: Method, x: np.ndarray, deadline: Deadline
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Points with their slopes, from ever sharper smoothings that are centred at the last slopes.

    The smoothed loss is the largest u·m - φ*(u) - (u - centre)²/(2·sigma) over u.
    """
    smoothed = _piecewise if problem.loss.piecewise_linear else _by_bisection
    u = np.zeros(problem.n)
    sigma = (np.abs(problem.slopes(u)).max() or 1.0) / margin_scale(problem)
    sharpest = 1e3 * sigma
    while True:
        loss, first = smoothed(problem, u, sigma), None
        for step, (point, violation) in enumerate(method(loss, x)):
            x, first = point, first or violation
            if violation <= first / 100 or step == _STEPS or deadline.passed:
                break
        u = loss.slope(problem.margins(x))
        yield x, u
        sigma = min(3 * sigma, sharpest)


def _piecewise(problem: Composite, centre: np.ndarray, sigma: float) -> SmoothLoss:
    """The smoothing of a loss that is the largest u·(m - y) for u between two slopes."""
    least, greatest = problem.loss.derivative_range(problem.y)

    def slope(m: np.ndarray) -> np.ndarray:
        return np.clip(centre + sigma * (m - problem.y), least, greatest)

    def value(m: np.ndarray) -> np.ndarray:
        u = slope(m)
        return u * (m - problem.y) - (u - centre) ** 2 / (2 * sigma)

    def curvature(m: np.ndarray) -> np.ndarray:
        u = slope(m)
        return sigma * ((least < u) & (u < greatest))

    return SmoothLoss(value, slope, curvature, sigma)


def _by_bisection(problem: Composite, centre: np.ndarray, sigma: float) -> SmoothLoss:
    """The smoothing of any convex loss, through the p where φ′(p) = centre + sigma·(m - p)."""

    @lru_cache(4)
    def solve(margins: bytes) -> np.ndarray:
        shifted = np.frombuffer(margins) + centre / sigma
        other = shifted - problem.slopes(shifted) / sigma
        low, high = np.minimum(shifted, other), np.maximum(shifted, other)
        for _ in range(55):
            middle = (low + high) / 2
            past = problem.slopes(middle) > sigma * (shifted - middle)
            low, high = np.where(past, low, middle), np.where(past, middle, high)
        return low

    def slope(m: np.ndarray) -> np.ndarray:
        return centre + sigma * (m - solve(m.tobytes()))

    def value(m: np.ndarray) -> np.ndarray:
        loss = problem.loss.value(solve(m.tobytes()), problem.y)
        return loss + (slope(m) ** 2 - centre**2) / (2 * sigma)

    def curvature(m: np.ndarray) -> np.ndarray:
        step = 1e-7 * (np.abs(m) + margin_scale(problem))
        return np.clip((slope(m + step) - slope(m)) / step, 0, sigma)

    return SmoothLoss(value, slope, curvature, sigma)
