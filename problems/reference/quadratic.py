"""Newton's model: a quadratic plus a weighted l1 norm, within bounds.

Coordinate descent finds the support, and a linear solve on it gives the digits that coordinate
descent would crawl toward on ill-conditioned data.
"""

import numpy as np
import scipy

from ...native.jit import kernel
from ...native.matrix import Matrix, dot, extent, times
from ...native.proximal import soft
from ..deadline import Deadline
from ..duality.norms import Norms
from .hessian import Hessian

_SWEEPS = 10
_ROUNDS = 30
_ROUNDS_PER_SOLVE = 10
_MOST_PINNED = 300


def minimise_model(
    hessian: Hessian,
    start: np.ndarray,
    gradient: np.ndarray,
    norms: Norms,
    tolerances: np.ndarray,
    deadline: Deadline,
) -> np.ndarray:
    """Minimise `norms` plus the loss's expansion around `start`. `hessian` has the same l2.

    It ends early once no coordinate violates optimality by more than its entry of `tolerances`.
    """
    x, stalled = start.copy(), False
    for attempt in range(_ROUNDS):
        if attempt == 1:  # the first round is enough for an easy model
            hessian = hessian.condensed()
        A, weights = hessian.A, hessian.weights
        change = weights * hessian.margins(x - start)
        for _ in range(_SWEEPS):
            if _sweep(A, weights, hessian.diagonal, gradient, norms, tolerances, x, change):
                return x
        if deadline.passed:
            break
        free, low, high = free_intervals(norms, x)
        direct = hessian.can_factorise(len(free))
        # An undamped model, the Lasso's, is often singular on a large support. Conjugate gradients
        # then lead nowhere, so they get only as much work as the sweeps, which always gain.
        rationed = not direct and not hessian.l2.any()
        if attempt == 0 or (rationed and attempt % _ROUNDS_PER_SOLVE != 1):
            continue
        slope = gradient + times(A, change) + norms.l2 * x + norms.l1 * np.sign(x)
        # Factorising costs most, so a large support gets conjugate gradients first.
        if direct and (stalled or len(free) <= 250 * attempt):
            x[free] = exact_descent(hessian.block(free), x[free], slope[free], low, high)
        else:
            most = _ROUNDS_PER_SOLVE * _SWEEPS if rationed else 2000
            steps = max(len(free) // 10, 100) if direct else most
            among = np.bincount(free, minlength=len(x)) > 0
            move, solved = hessian.conjugate_gradients(-slope, among, 1e-2, deadline, steps)
            for t in 0.5 ** np.arange(20):
                point = x.copy()
                point[free] = np.clip((x + t * move)[free], low, high)
                if (point - x) @ (slope + (hessian @ (point - x)) / 2) < 0:
                    x = point
                    break
            stalled = not solved or attempt >= _ROUNDS // 3
    return x


def free_intervals(norms: Norms, x: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The coordinates where `norms` is smooth at x, and the interval in which it is for each."""
    low = np.where((x >= 0) & (norms.l1 > 0), np.maximum(norms.lower, 0), norms.lower)
    high = np.where((x <= 0) & (norms.l1 > 0), np.minimum(norms.upper, 0), norms.upper)
    free = np.flatnonzero((low < x) & (x < high))
    return free, low[free], high[free]


def exact_descent(
    block: np.ndarray, x: np.ndarray, slope: np.ndarray, low: np.ndarray, high: np.ndarray
) -> np.ndarray:
    """Move toward the model's minimum. A coordinate that reaches `low` or `high` stays there."""
    lower, failed = scipy.linalg.lapack.dpotrf(block.T, lower=True, overwrite_a=True)
    if failed or not len(x):
        return x
    move = scipy.linalg.cho_solve((lower, True), -slope, check_finite=False)
    # The inverse on the coordinates left is the whole inverse less pinsᵀ·pins.
    pins, moving = np.zeros((_MOST_PINNED, len(x))), np.ones(len(x), bool)
    for count in range(_MOST_PINNED):
        ends = np.where(move > 0, high, low)
        shares = np.divide(ends - x, move, out=np.ones_like(x), where=move != 0)
        first = shares.argmin()
        share = min(shares[first], 1)
        x = np.clip(x + share * move, low, high)
        if share == 1:
            break
        unit = np.eye(1, len(x), first)[0]
        column = scipy.linalg.cho_solve((lower, True), unit, check_finite=False)
        column -= pins[:count, first] @ pins[:count]
        x[first], moving[first] = ends[first], False
        if not column[first] > 0:
            break
        pins[count] = column / np.sqrt(column[first])
        move = (1 - share) * (move - move[first] / column[first] * column) * moving
    return x


@kernel
def _sweep(
    A: Matrix,
    weights: np.ndarray,
    diagonal: np.ndarray,
    gradient: np.ndarray,
    norms: Norms,
    tolerances: np.ndarray,
    x: np.ndarray,
    change: np.ndarray,
) -> bool:
    """One cyclic sweep that keeps change = weights·A(x - start). Says if it met the tolerances."""
    solved = True
    for j in range(len(x)):
        start, stop = extent(A, j)
        slope = gradient[j] + norms.l2[j] * x[j] + dot(A, start, stop, change)
        curvature = diagonal[j] + norms.l2[j] + 1e-200
        new = soft(x[j] - slope / curvature, norms.l1[j] / curvature)
        new = min(max(new, norms.lower[j]), norms.upper[j])
        step = new - x[j]
        if step != 0:
            x[j] = new
            solved &= abs(step) * curvature <= tolerances[j]
            for k in range(A.indptr[j], A.indptr[j + 1]):
                change[A.indices[k]] += step * weights[A.indices[k]] * A.data[k]
    return solved
