"""Lower bounds on F*, from points of the dual problem."""

import math
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from .problem import Problem


def dual_objective(problem: "Problem", x: np.ndarray, dual: np.ndarray | None = None) -> float:
    """A lower bound on F*, from the slopes at x or from `dual`, an estimate of those at x*."""
    loss, y, l1, l2 = problem.loss, problem.y, problem.l1, problem.l2
    if loss.conjugate is None or problem.intercept or not problem.penalty.plain:
        return -math.inf
    u = problem.slopes(problem.margins(x)) if dual is None else np.clip(dual, *loss.slopes(y))
    correlation = np.abs(problem.mean_row(u))
    # Scaled into the l1 ball u costs nothing; outside it, only l2 makes the cost finite.
    largest = correlation.max()
    scale = l1 / largest if largest > l1 else 1.0
    bound = -loss.conjugate(scale * u, y).mean()
    if l2 > 0 and scale < 1:
        excess = np.maximum(correlation - l1, 0)
        bound = max(bound, -loss.conjugate(u, y).mean() - excess @ excess / (2 * l2))
    return float(bound)
