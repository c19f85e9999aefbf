"""Newton's model: a quadratic plus the l1 norm.

Coordinate descent finds the support, and a linear solve on it gives the digits that coordinate
descent would crawl toward on ill-conditioned data.
"""

import time

import numpy as np

from ..jit import kernel
from ..matrix import Matrix, dot, extent, times
from ..penalty import soft
from .hessian import Hessian, solve_dense

_SWEEPS = 10
_ROUNDS = 30


def minimise_model(
    hessian: Hessian,
    start: np.ndarray,
    gradient: np.ndarray,
    l1: float,
    tolerance: float,
    deadline: float,
) -> np.ndarray:
    """Minimise the penalty plus the loss's expansion around `start`."""
    x = start.copy()
    for attempt in range(_ROUNDS):
        if attempt == 1:  # the first round is enough for an easy model
            hessian = hessian.condensed()
        A, weights = hessian.A, hessian.weights
        pull = weights * hessian.margins(x - start)
        for _ in range(_SWEEPS):
            if _sweep(A, weights, hessian.diagonal, gradient, l1, hessian.l2, x, pull) <= tolerance:
                return x
        if time.monotonic() > deadline:
            break
        if attempt == 0:
            continue
        slope = gradient + times(A, pull) + hessian.l2 * x + l1 * np.sign(x)
        support = np.flatnonzero(x)
        # Factorising costs most, so a large support gets conjugate gradients first.
        if hessian.is_small(len(support)) and len(support) <= 250 * attempt:
            x[support] = _exact_descent(hessian.block(support), x[support], slope[support])
        else:
            move, _ = hessian.conjugate_gradients(-slope, x != 0, 1e-2, deadline, steps=2000)
            x = _projected_descent(hessian, x, slope, move)
    return x


def _exact_descent(block: np.ndarray, x: np.ndarray, slope: np.ndarray) -> np.ndarray:
    """The minimum without a change of sign: each coordinate that reaches 0 stays there."""
    while len(free := np.flatnonzero(x)):
        move = solve_dense(block[np.ix_(free, free)], -slope[free])
        shrinking = -move / x[free]
        first = shrinking.argmax()
        move /= max(shrinking[first], 1)
        x[free] += move
        if shrinking[first] <= 1:
            break
        x[free[first]] = 0
        slope += block[:, free] @ move
    return x


def _projected_descent(
    hessian: Hessian, x: np.ndarray, slope: np.ndarray, move: np.ndarray
) -> np.ndarray:
    for t in 0.5 ** np.arange(20):
        change = np.where((x + t * move) * x > 0, t * move, -x)
        if change @ (slope + (hessian @ change) / 2) < 0:
            return x + change
    return x


@kernel
def _sweep(
    A: Matrix,
    weights: np.ndarray,
    diagonal: np.ndarray,
    gradient: np.ndarray,
    l1: float,
    l2: float,
    x: np.ndarray,
    pull: np.ndarray,
) -> float:
    """One cyclic sweep, keeping pull = weights·A(x - start). Returns the largest violation."""
    violation = 0.0
    for j in range(len(x)):
        start, stop = extent(A, j)
        slope = gradient[j] + l2 * x[j] + dot(A, start, stop, pull)
        curvature = diagonal[j] + l2 + 1e-200
        change = soft(x[j] - slope / curvature, l1 / curvature) - x[j]
        if change != 0:
            x[j] += change
            violation = max(violation, abs(change) * curvature)
            for k in range(A.indptr[j], A.indptr[j + 1]):
                pull[A.indices[k]] += change * weights[A.indices[k]] * A.data[k]
    return violation
