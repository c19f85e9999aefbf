"""λ_max is the least l1 at which every penalised coordinate of the optimum is 0.

The intercept and any columns or groups of weight 0 are fitted first, and λ_max is the dual norm of
the gradient at that model. It is 0 if no column lowers the loss. If F is not convex, it is the l1
from which that model is stationary.

At that model, a row can lie at a corner of the hinge or the absolute loss, where it has an interval
of slopes. A linear program finds the slopes that give the least dual norm. Under another penalty
than `l1`, that takes a few searches for an optimum instead, which is slow on large data.
"""

from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .composite import Composite
from .deadline import Deadline
from .errors import ProblemError

_ROUNDING = 1e-12
"""Two values of λ_max that differ by this share are the same."""
_FIT_ERRORS = 1e-11, 1e-9, 1e-7, 1e-5
"""The relative errors that a fitted model is taken to have, each if the last proves too small."""
_LEAST_ADDED = 50
"""The linear program starts with so many of the columns, and gains at least as many in a round."""


class _Slopes(NamedTuple):
    """For each row, the least and the greatest slope of the loss, and one between them."""

    least: np.ndarray
    greatest: np.ndarray
    usual: np.ndarray

    @property
    def at_corners(self) -> np.ndarray:
        """The rows whose slopes differ by more than a change in the margin's last digits gives."""
        size = max(np.abs(self.least).max(), np.abs(self.greatest).max())
        return np.flatnonzero(self.greatest - self.least > 1e-4 * size)


def lambda_max(problem: Composite) -> float:
    """The least l1 at which every penalised coordinate stays at 0, or as near as bounds allow."""
    penalty, x = problem.penalty, problem.origin()
    if penalty.dual_norm is None:
        raise ProblemError(f"λ_max is unknown, as the penalty {penalty.name} has no dual_norm")
    if problem.K > 1:
        return _of_classes(problem)
    weights = penalty.l1_weights(problem.features)
    of_groups = penalty.norm_weights(problem.features)
    if of_groups is not None and not of_groups.all():
        unweighted = np.repeat(of_groups == 0, np.diff(penalty.edges(problem.features)))
        return _with_free_columns(problem, np.append(unweighted, [True] * problem.intercept) > 0)
    if problem.intercept:
        x[-1], slopes = _fit_intercept(problem, problem.margins(x))
        value = _dual_norm(problem, x, slopes.usual)
    else:
        margins = problem.margins(x)
        slopes = _slopes_near(problem, margins, 4 * np.spacing(np.abs(margins)) + 1e-300)
        value = float(penalty.dual_norm(-problem.gradient(x) - problem.l2 * x))
    if problem.loss.smooth or not problem.convex:
        return value
    # The slopes add up to 0 if there is an intercept, which decides that of one row.
    if len(slopes.at_corners) <= problem.intercept or not value:
        return value
    least: float | None
    if weights is None:
        least = _by_optima(problem, x, value)
    else:
        free = np.arange(problem.d) >= problem.features
        least = _by_linear_program(problem, x, slopes, free, 0.0)
    return least if least is not None and least < value * (1 - _ROUNDING) else value


def _of_classes(problem: Composite) -> float:
    """λ_max under a loss with a margin for each class."""
    if not problem.loss.smooth:
        raise ProblemError(f"λ_max is unknown, as the loss {problem.loss.name} is not smooth")
    x, penalty, d = problem.origin(), problem.penalty, problem.features
    free, weights = np.arange(problem.d) >= d, penalty.norm_weights(d)
    if weights is not None:
        free[:d] = np.repeat(weights == 0, np.diff(penalty.edges(d)))
    if free.any():
        # Imported by name, for the reason that `_optimum` gives.
        x = import_module(".duality.multiclass", __package__).fitted(problem, x, free, Deadline())
    return _dual_norm(problem, x, problem.slopes(problem.margins(x)))


def _dual_norm(problem: Composite, x: np.ndarray, slopes: np.ndarray) -> float:
    pull = -problem.mean_row(slopes) - problem.l2 * x
    return float(problem.penalty.dual_norm(pull[: problem.features]))


def _slopes_near(problem: Composite, margins: np.ndarray, reach: np.ndarray | float) -> _Slopes:
    return _Slopes(*(problem.slopes(margins + side * reach) for side in (-1, 1, 0)))


def _fit_intercept(problem: Composite, margins: np.ndarray) -> tuple[float, _Slopes]:
    """The best intercept, by bisection, and the slopes there. The usual ones add up to 0."""

    def total(intercept: float) -> float:
        return problem.slopes(margins + intercept).sum()

    high = float(np.abs(problem.y).max() + np.abs(margins).max()) or 1.0
    for _ in range(60):
        if total(-high) <= 0 <= total(high):
            break
        high *= 2
    low = -high
    # A corner must be told from its neighbours, however small they are beside the largest label.
    for _ in range(64 if problem.loss.smooth else 200):
        middle = (low + high) / 2
        low, high = (middle, high) if total(middle) < 0 else (low, middle)
    # At a corner of the loss the slopes jump, and the right ones lie between the two sides.
    below, above = problem.slopes(margins + low), problem.slopes(margins + high)
    jump = above.sum() - below.sum()
    usual = below + np.clip(-below.sum() / jump if jump > 0 else 0.0, 0, 1) * (above - below)
    reach = high - low + 4 * np.spacing(np.abs(margins) + abs(high))
    return high, _slopes_near(problem, margins + high, reach)._replace(usual=usual)


def _optimum(problem: Composite) -> np.ndarray:
    # Imported by name, or an edit to the search for F* would change the stamp of every method.
    return import_module(".reference", __package__).certify(problem).x


def _with_free_columns(problem: Composite, free: np.ndarray) -> float:
    """λ_max under a penalty that gives the columns `free` no weight."""
    x, (lower, upper) = problem.origin(), problem.bounds()
    columns = np.flatnonzero((free | (x != 0))[: problem.features])
    held = {"lower": np.where(free, lower, x)[columns], "upper": np.where(free, upper, x)[columns]}
    keywords: dict[str, Any] = {"penalty": {"name": "l1"} | held, "intercept": problem.intercept}
    null = type(problem)(
        problem.A[:, columns], problem.y, problem.loss, 0.0, problem.l2, **keywords
    )
    fitted = _optimum(null)
    x[columns], x[problem.features :] = fitted[: len(columns)], fitted[len(columns) :]
    margins = problem.margins(x)
    if problem.loss.smooth:
        return _dual_norm(problem, x, problem.slopes(margins))
    if not problem.penalty.separable:
        return _by_optima(problem, x, _dual_norm(problem, x, problem.slopes(margins)))
    sizes = abs(problem.A) @ np.abs(x) + np.abs(problem.y)
    for error in _FIT_ERRORS:
        slopes = _slopes_near(problem, margins, error * (sizes + (np.median(sizes) or 1.0)))
        least = _by_linear_program(problem, x, slopes, free, error)
        if least is not None:
            return least
    raise ProblemError("λ_max is unknown, as the columns of weight 0 could not be fitted exactly")


def _by_linear_program(
    problem: Composite, x: np.ndarray, slopes: _Slopes, free: np.ndarray, error: float
) -> float | None:
    """The least t for which some slopes pull at no column j by more than t·wⱼ.

    They may not pull at a `free` column, but for the `error` of x, or else the result is None. Few
    of the other columns decide t, so the program takes in only those that have broken their limit.
    """
    from scipy.optimize import linprog  # slow to import, and rarely needed

    rows, u = slopes.at_corners, slopes.usual.copy()
    start = _dual_norm(problem, x, u)
    size = float(max(np.abs(slopes.least).max(), np.abs(slopes.greatest).max())) or 1.0
    u[rows] = 0
    fixed = -problem.mean_row(u) - problem.l2 * x * (np.arange(problem.d) < problem.features)
    # The unknowns are the slopes at the corners over `size`, and t over `unit`.
    pulls = sparse.csr_array(problem.A[rows].T) * (-size / problem.n)
    most = abs(problem.A).sum(axis=0) * size / problem.n + np.abs(fixed)
    weights = problem.with_weights(l1=1.0).l1_weights()
    unit = start or 1.0
    # A bound that x has reached takes any pull toward it.
    lower, upper = problem.bounds()
    margin = error * np.abs(x).max() * free
    is_limited = np.array([x + margin < upper, x - margin > lower]) & (most > 0)
    signs = np.array([[1.0], [-1.0]])
    bounds = np.column_stack([slopes.least[rows], slopes.greatest[rows]]) / size
    bounds = np.vstack([bounds, [0, np.inf]])

    chosen, t, u[rows] = is_limited & free, 0.0, slopes.usual[rows]
    for attempt in range(2 * problem.d + 2):
        ratios = signs * (fixed + pulls @ (u[rows] / size)) / np.where(free, np.inf, weights)
        ratios[chosen | ~is_limited] = 0
        broken = np.flatnonzero(ratios > t * (1 + _ROUNDING) + _ROUNDING * unit)
        if attempt and not len(broken):
            break
        worst = np.argsort(-ratios.flat[broken])[: max(_LEAST_ADDED, chosen.sum() // 2)]
        chosen.flat[broken[worst]] = True
        sides, j = np.nonzero(chosen)
        # HiGHS drops entries under 1e-9, so those of a column are scaled to about 1.
        factors = signs[sides, 0] * problem.n / most[j]
        of_t = -np.abs(factors) * weights[j] * unit
        matrix = sparse.hstack([sparse.diags_array(factors) @ pulls[j], of_t[:, None]])
        limits = -factors * fixed[j] + error * problem.n * free[j]
        cost = np.append(np.zeros(len(rows)), 1.0)
        exact = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
        found = linprog(cost * problem.n, matrix, limits, bounds=bounds, options=exact)
        if not found.success:
            return None
        u[rows], t = size * found.x[:-1], unit * found.x[-1]
    return t if t > _ROUNDING * unit else 0.0


def _by_optima(problem: Composite, null: np.ndarray, at_most: float) -> float:
    """λ_max as the most that the loss can gain on the `null` model for each unit of any penalty.

    The optimum at an l1 below λ_max has a ratio between the two, which is the next l1. This is
    Dinkelbach's method, and it ends after a few optima if the loss is piecewise linear.
    """
    # Where x is 0, l2 has no slope, and would only slow the method down.
    rest = problem.with_weights(0.0, problem.l2 if null[: problem.features].any() else 0.0)
    penalty_of = problem.with_weights(1.0, 0.0).regularisation
    start, ratio, l1 = rest.objective(null), 0.0, at_most / 2
    while True:
        x = _optimum(rest.with_weights(l1))
        gain, cost = start - rest.objective(x), penalty_of(x) - penalty_of(null)
        if cost > 0 and gain - l1 * cost > 1e-14 * abs(start):
            ratio = l1 = gain / cost
        elif ratio or not l1:
            return ratio
        else:
            l1 = 0.0
