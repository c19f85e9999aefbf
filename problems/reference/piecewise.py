"""The hinge and the absolute loss. Both are the largest u·(m - y) for u between two slopes."""

import time
from collections.abc import Iterator

import numpy as np
from scipy import optimize, sparse

from ..losses import LOSSES
from ..problem import Problem
from . import newton

_NEWTON_STEPS = 30


def linear_programme(problem: Problem, deadline: float) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """With l2 = 0: HiGHS's solution of Ax - above + below = y, if it ends in time."""
    # No slope exceeds 1, so a column this light stays at zero.
    heavy = np.flatnonzero(abs(problem.A).sum(axis=0) > problem.n * problem.l1)
    A, n, d = problem.A[:, heavy], problem.n, len(heavy)
    least, greatest = LOSSES[problem.loss].slopes(problem.y)
    costs = [np.full(2 * d, n * problem.l1), greatest + np.zeros(n), np.zeros(n) - least]
    identity = sparse.eye_array(n)
    result = optimize.linprog(
        np.concatenate(costs),
        A_eq=sparse.hstack([A, -A, -identity, identity]),
        b_eq=problem.y,
        method="highs-ipm",
        options={
            "time_limit": max(deadline - time.monotonic(), 1e-3),
            "primal_feasibility_tolerance": 1e-10,
            "dual_feasibility_tolerance": 1e-10,
        },
    )
    if result.success:
        x = problem.zeros()
        x[heavy] = result.x[:d] - result.x[d : 2 * d]
        yield x, -result.eqlin.marginals


def augmented_lagrangian(
    problem: Problem, x: np.ndarray, deadline: float
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """With l2 > 0: Newton's method on ever sharper smoothings, centred at the last slopes."""
    u, steepness = np.zeros(problem.n), 1 / (np.abs(problem.y).mean() or 1.0)
    sharpest = 1e3 * steepness
    while True:
        smooth = _smoothed(problem, u, steepness)
        first = None
        for step, (point, violation) in enumerate(newton.iterates(problem, smooth, x, deadline)):
            x, first = point, first or violation
            if violation <= first / 100 or step == _NEWTON_STEPS or time.monotonic() > deadline:
                break
        u = smooth.slope(problem.margins(x))
        yield x, u
        steepness = min(3 * steepness, sharpest)


def _smoothed(problem: Problem, centre: np.ndarray, steepness: float) -> newton.SmoothLoss:
    """The largest u·(m - y) - (u - centre)²/(2·steepness)."""
    least, greatest = LOSSES[problem.loss].slopes(problem.y)

    def slope(m: np.ndarray) -> np.ndarray:
        return np.clip(centre + steepness * (m - problem.y), least, greatest)

    def value(m: np.ndarray) -> np.ndarray:
        u = slope(m)
        return u * (m - problem.y) - (u - centre) ** 2 / (2 * steepness)

    def curvature(m: np.ndarray) -> np.ndarray:
        u = slope(m)
        return steepness * ((least < u) & (u < greatest))

    return newton.SmoothLoss(value, slope, curvature)
