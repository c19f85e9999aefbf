"""λ_max, and the model that it leaves: the one in which only unpenalised coordinates move."""

from typing import TYPE_CHECKING

import numpy as np

from .errors import ProblemError

if TYPE_CHECKING:
    from .problem import Problem

_SMOOTHING = 1e-4
"""The accuracy, as a share of the loss, to which a corner is rounded off while fitting."""


def lambda_max(problem: "Problem") -> float:
    """The least l1 at which every penalised coordinate stays at 0, or as near as bounds allow."""
    penalty, features, x = problem.penalty, problem.features, problem.origin()
    if penalty.dual_norm is None:
        raise ProblemError(f"λ_max is unknown, as the penalty {penalty.name} has no dual_norm")
    weights = penalty.l1_weights(features)
    if weights is not None and not weights.all():
        free = np.append(np.flatnonzero(weights == 0), np.arange(features, problem.d))
        slopes = _fit_columns(problem, x, free)
    elif problem.intercept:
        slopes = _fit_intercept(problem, problem.margins(x))
    else:
        return float(penalty.dual_norm(-problem.gradient(x) - problem.l2 * x))
    return float(penalty.dual_norm((-problem.mean_row(slopes) - problem.l2 * x)[:features]))


def _fit_intercept(problem: "Problem", margins: np.ndarray) -> np.ndarray:
    """The slopes under the best intercept, which add up to 0. It is found by bisection."""

    def total(intercept: float) -> float:
        return problem.slopes(margins + intercept).sum()

    high = float(np.abs(problem.y).max() + np.abs(margins).max()) or 1.0
    for _ in range(60):
        if total(-high) <= 0 <= total(high):
            break
        high *= 2
    low = -high
    for _ in range(64):
        middle = (low + high) / 2
        low, high = (middle, high) if total(middle) < 0 else (low, middle)
    # At a corner of the loss the slopes jump, and the right ones lie between the two sides.
    below, above = problem.slopes(margins + low), problem.slopes(margins + high)
    jump = above.sum() - below.sum()
    return below + np.clip(-below.sum() / jump if jump > 0 else 0.0, 0, 1) * (above - below)


def _fit_columns(problem: "Problem", x: np.ndarray, free: np.ndarray) -> np.ndarray:
    """The slopes once the free columns are fitted, which L-BFGS does."""
    from scipy.optimize import minimize  # slow to import, and rarely needed

    A, fixed = problem.A[:, free], x.copy()
    fixed[free] = 0
    margins, l2 = problem.margins(fixed), problem.l2 * (free < problem.features)
    start = problem.loss.value(margins, problem.y).mean()
    # In these units each column, and the objective, has a size near 1.
    unit, size = np.sqrt(A.power(2).mean(axis=0) + l2), abs(start) or 1.0
    unit = np.sqrt(size) / np.where(unit > 0, unit, 1)
    smoothed = problem.smoothed(_SMOOTHING * size)

    def objective(w: np.ndarray) -> tuple[float, np.ndarray]:
        z = unit * w
        m = margins + A @ z
        value = problem.loss.value(m, problem.y).mean() + l2 @ z**2 / 2
        return value / size, unit * (A.T @ smoothed.slopes(m) / problem.n + l2 * z) / size

    lower, upper = (bound[free] / unit for bound in problem.bounds())
    options = {"ftol": 0, "gtol": 1e-12, "maxiter": 1000}
    bounds = list(zip(lower, upper, strict=True))
    found = minimize(objective, x[free] / unit, jac=True, bounds=bounds, options=options)
    return smoothed.slopes(margins + A @ (unit * found.x))
