"""A proximal Newton method on growing working sets."""

import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...native.matrix import times, transpose_times
from ..penalty import least_subgradient, penalty
from ..problem import Problem
from ..subsets import take_columns, working_set
from . import gram
from .hessian import Hessian
from .quadratic import minimise_model

_ROUNDING = 8 * np.finfo(float).eps
_STEPS_PER_SET = 4


class SmoothLoss(NamedTuple):
    """Each sample's loss and its two derivatives, as functions of the margins."""

    value: Callable[[np.ndarray], np.ndarray]
    slope: Callable[[np.ndarray], np.ndarray]
    curvature: Callable[[np.ndarray], np.ndarray]


def iterates(
    problem: Problem, loss: SmoothLoss, x: np.ndarray, deadline: float
) -> Iterator[tuple[np.ndarray, float]]:
    """Ever better points, each with the violation of optimality at the point before it."""
    x = x.copy()
    while True:
        margins = problem.margins(x)
        gradient = problem.mean_row(loss.slope(margins))
        residual = least_subgradient(x, gradient, problem.l1, problem.l2)
        violation = float(np.abs(residual).max())
        if problem.l1 > 0 and (chosen := gram.affordable_set(problem, x, residual)) is not None:
            block = gram.form(problem.rows, chosen, loss.curvature(margins) / problem.n)
            start, move = x[chosen], problem.zeros()
            # Each coordinate is damped by its own violation: rare columns have far less of it.
            mu = np.abs(residual[chosen]) / _reach(problem, x)
            model = block, start, gradient[chosen] - mu * start, problem.l1, problem.l2 + mu
            move[chosen] = gram.minimise(*model, violation / 1000, deadline) - start
            x = _line_search(problem, loss, x, move, margins, problem.margins(move), gradient)
        elif problem.l1 > 0:
            chosen = working_set(x, residual)
            x[chosen] = _solve_on(problem, loss, chosen, x[chosen], violation / 100, deadline)
        else:
            weights = loss.curvature(margins) / problem.n
            hessian = Hessian(problem.rows, weights, problem.l2, by_rows=True)
            move = hessian.solve(-residual, 1e-3, deadline)
            x = _line_search(problem, loss, x, move, margins, problem.margins(move), gradient)
        yield x, violation


def _solve_on(
    problem: Problem,
    loss: SmoothLoss,
    chosen: np.ndarray,
    x: np.ndarray,
    tolerance: float,
    deadline: float,
) -> np.ndarray:
    columns = take_columns(problem.rows, chosen)
    for _ in range(_STEPS_PER_SET):
        margins = transpose_times(columns, x)
        gradient = times(columns, loss.slope(margins)) / problem.n
        violation = np.abs(least_subgradient(x, gradient, problem.l1, problem.l2)).max(initial=0)
        if violation <= tolerance or time.monotonic() > deadline:
            break
        mu = violation / _reach(problem, x)
        hessian = Hessian(columns, loss.curvature(margins) / problem.n, problem.l2 + mu)
        linear = gradient - mu * x
        target = minimise_model(hessian, x, linear, problem.l1, violation / 100, deadline)
        shift = transpose_times(columns, target - x)
        x = _line_search(problem, loss, x, target - x, margins, shift, gradient)
    return x


def _reach(problem: Problem, x: np.ndarray) -> float:
    """How far to trust the model. Damping it by the violation over this keeps a move that short.

    A loss's curvature can vanish where its slope does not, and a rare column would then be thrown
    far out. The model of the squared loss is exact.
    """
    return 2 * np.abs(x).max() if x.any() and problem.loss != "squared" else np.inf


def _line_search(
    problem: Problem,
    loss: SmoothLoss,
    x: np.ndarray,
    move: np.ndarray,
    margins: np.ndarray,
    shift: np.ndarray,
    gradient: np.ndarray,
) -> np.ndarray:
    """Armijo's rule. A change lost in rounding passes, or the last digits would never come."""

    def cost(t: float) -> float:
        return penalty(x + t * move, problem.l1, problem.l2)

    start = loss.value(margins).mean() + cost(0)
    promised = min(gradient @ move + cost(1) - cost(0), 0)
    for t in 0.5 ** np.arange(50):
        value = loss.value(margins + t * shift).mean() + cost(t)
        if value <= start + 1e-4 * t * promised + _ROUNDING * abs(start):
            return x + t * move
    return x
