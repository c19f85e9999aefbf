"""Newton's model: a quadratic plus the l1 norm.

Coordinate descent finds the support, and a linear solve on it gives the digits that coordinate
descent would crawl toward on ill-conditioned data.
"""

import time

import numpy as np
from scipy import linalg

from ...native.jit import kernel
from ...native.matrix import Matrix, dot, extent, times
from ..penalty import soft
from .hessian import Hessian

_SWEEPS = 10
_ROUNDS = 30
_ROUNDS_PER_SOLVE = 10
_MOST_PINNED = 300


def minimise_model(
    hessian: Hessian,
    start: np.ndarray,
    gradient: np.ndarray,
    l1: float,
    tolerance: float,
    deadline: float,
) -> np.ndarray:
    """Minimise the penalty plus the loss's expansion around `start`."""
    x, stalled = start.copy(), False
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
        support = np.flatnonzero(x)
        direct = hessian.can_factorise(len(support))
        # An undamped model, the Lasso's, is often singular on a large support. Conjugate gradients
        # then lead nowhere, so they get only as much work as the sweeps, which always gain.
        rationed = not direct and hessian.l2 == 0
        if attempt == 0 or (rationed and attempt % _ROUNDS_PER_SOLVE != 1):
            continue
        slope = gradient + times(A, pull) + hessian.l2 * x + l1 * np.sign(x)
        # Factorising costs most, so a large support gets conjugate gradients first.
        if direct and (stalled or len(support) <= 250 * attempt):
            x[support] = exact_descent(hessian.block(support), x[support], slope[support])
        else:
            most = _ROUNDS_PER_SOLVE * _SWEEPS if rationed else 2000
            steps = max(len(support) // 10, 100) if direct else most
            move, solved = hessian.conjugate_gradients(-slope, x != 0, 1e-2, deadline, steps)
            x = _projected_descent(hessian, x, slope, move)
            stalled = not solved or attempt >= _ROUNDS // 3
    return x


def exact_descent(block: np.ndarray, x: np.ndarray, slope: np.ndarray) -> np.ndarray:
    """Toward the minimum without a change of sign: each coordinate that reaches 0 stays there."""
    lower, failed = linalg.lapack.dpotrf(block.T, lower=True, overwrite_a=True)
    if failed or not len(x):
        return x
    move = linalg.cho_solve((lower, True), -slope, check_finite=False)
    # The inverse on the coordinates left is the whole inverse less pinsᵀ·pins.
    pins = np.zeros((_MOST_PINNED, len(x)))
    for count in range(_MOST_PINNED):
        shrinking = np.divide(-move, x, out=np.zeros_like(x), where=x != 0)
        first = shrinking.argmax()
        share = 1 / max(shrinking[first], 1)
        x += share * move
        if share == 1:
            break
        column = linalg.cho_solve((lower, True), np.eye(1, len(x), first)[0], check_finite=False)
        column -= pins[:count, first] @ pins[:count]
        x[first] = 0
        if column[first] <= 0:
            break
        pins[count] = column / np.sqrt(column[first])
        move = (1 - share) * (move - move[first] / column[first] * column) * (x != 0)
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
