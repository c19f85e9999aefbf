"""A dual point for a loss with a margin for each class.

Its correlation with a coordinate that has no penalty must be 0. The slopes of a row cannot be moved
one by one to that end, since they may have to sum to 0. So those coordinates are fitted, and the
slopes are taken there.
"""

from typing import NamedTuple

import numpy as np

from ..composite import Composite
from ..deadline import Deadline
from .class_newton import ClassNewton
from .norms import EPSILON, Norms
from .products import accurate_times, accurate_transpose_times

_FITTING_PASSES = 100
"""Without a deadline, coordinates are fitted only if a Hessian of them costs so many passes."""


class ClassDualPoint(NamedTuple):
    """n × K slopes u, their correlations v = -Aᵀu/n, and an allowance for the rounding of both."""

    u: np.ndarray
    v: np.ndarray
    rounding: float


def accurate_margins(problem: Composite, x: np.ndarray) -> np.ndarray:
    """The n × K margins at x, which lose no digits to cancellation."""
    classes = np.reshape(x, (-1, problem.K)).T
    return np.column_stack([accurate_times(problem.rows, weights) for weights in classes])


def fitted(problem: Composite, x: np.ndarray, free: np.ndarray, deadline: Deadline) -> np.ndarray:
    """The minimum of the mean loss and l2 over the coordinates `free`, with the others as in x."""
    lower, upper = problem.bounds()
    l2 = problem.l2 * (np.arange(problem.d) < problem.features)
    norms = Norms(problem.zeros(), l2, np.where(free, lower, x), np.where(free, upper, x))
    return ClassNewton.on(problem, norms, x, free).minimum(x, deadline)


def dual_point(
    problem: Composite,
    norms: Norms | None,
    x: np.ndarray,
    dual: np.ndarray | None,
    deadline: Deadline | None,
) -> ClassDualPoint:
    """The point of the slopes `dual`, or else of those at x once its free coordinates are fitted.

    A correlation with a free coordinate counts as 0 if it is only the rounding of its own sum.
    """
    if norms is None:
        norms = Norms.of_intercept(problem.d, problem.K)
    unpenalised = (norms.l1 == 0) & (norms.l2 == 0)
    free = unpenalised & (norms.lower < x) & (x < norms.upper)
    newton = None
    if unpenalised.any():
        newton = ClassNewton.on(problem, Norms.freeing(free, x), x, unpenalised)
        work = problem.n * problem.K * newton.A.width**2
        is_affordable = work <= _FITTING_PASSES * problem.K * max(problem.A.nnz, 1e5)
        if dual is None and (deadline or is_affordable):
            x = newton.minimum(x, deadline or Deadline())
    margins = problem.margins(x)
    u = problem.slopes(margins) if dual is None else dual
    tail = np.zeros(problem.n)
    sums = [accurate_transpose_times(problem.rows, slopes.copy(), tail) for slopes in u.T]
    v = np.column_stack(sums).ravel() / -problem.n
    rounding = 2 * EPSILON * float((np.abs(u) * (1 + np.abs(margins))).sum()) / problem.n
    if newton:
        noise = problem.zeros()
        noise[newton.coordinates] = 2 * newton.noise(margins, u)
        is_negligible = unpenalised & (np.abs(v) <= noise)
        rounding += 2 * float(np.abs(v * x)[is_negligible].sum())
        v[is_negligible] = 0
    return ClassDualPoint(u, v, rounding)
