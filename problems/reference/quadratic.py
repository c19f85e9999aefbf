"""Newton's model: a quadratic plus the l1 norm.

Coordinate descent finds the support, and a linear solve on it gives the digits that coordinate
descent would crawl toward on ill-conditioned data.
"""

import time

import numpy as np
from scipy import linalg

from ..jit import kernel
from ..matrix import Matrix, compress, dot, extent, times, transpose_times
from ..penalty import soft
from ..subsets import as_scipy

_SWEEPS = 10
_ROUNDS = 30
_DIRECT_SIZE = 1000
_DIRECT_WORK = 5e10


class Hessian:
    """Aᵀ·diag(weights)·A + l2·I, from A by columns or by rows."""

    def __init__(self, A: Matrix, weights: np.ndarray, l2: float, by_rows: bool = False) -> None:
        if by_rows and 0 < np.count_nonzero(weights) < len(weights) / 2:
            A, weights = compress(as_scipy(A)[weights > 0]), weights[weights > 0]
        self.A, self.weights, self.l2, self.by_rows = A, weights, l2, by_rows
        self.diagonal = (transpose_times if by_rows else times)(A, weights, squared=True)

    def margins(self, v: np.ndarray) -> np.ndarray:
        return times(self.A, v) if self.by_rows else transpose_times(self.A, v)

    def __matmul__(self, v: np.ndarray) -> np.ndarray:
        weighted = self.weights * self.margins(v)
        return (transpose_times if self.by_rows else times)(self.A, weighted) + self.l2 * v

    def is_small(self, size: int) -> bool:
        return size <= _DIRECT_SIZE and len(self.weights) * size**2 <= _DIRECT_WORK

    def block(self, free: np.ndarray) -> np.ndarray:
        """The rows and columns `free` as a dense matrix, nudged to be positive definite."""
        A = as_scipy(self.A)
        A = A[:, free] if self.by_rows else A[free].T.tocsr()
        block = np.zeros((len(free), len(free)))
        for start in range(0, A.shape[0], 4096):
            rows = slice(start, start + 4096)
            part = A[rows].toarray() * np.sqrt(self.weights[rows, None])
            block += part.T @ part
        return block + np.diag(self.l2 + 1e-12 * self.diagonal[free] + 1e-200)

    def solve(self, b: np.ndarray, tolerance: float, deadline: float) -> np.ndarray:
        if self.is_small(len(b)):
            return _solve_dense(self.block(np.arange(len(b))), b)
        return self.conjugate_gradients(b, np.ones(len(b), bool), tolerance, deadline)

    def conjugate_gradients(
        self, b: np.ndarray, free: np.ndarray, tolerance: float, deadline: float
    ) -> np.ndarray:
        """Solve on the coordinates `free`. SciPy's `cg` cannot be given a deadline."""
        inverse = free / (self.diagonal + self.l2 + 1e-200)
        if np.count_nonzero(free & (self.diagonal > 0)) > np.count_nonzero(self.weights):
            # A preconditioner would lead out of the row space, where only l2 gives curvature.
            inverse = free * 1.0
        solution, residual = np.zeros_like(b), b * free
        direction = inverse * residual
        size = first = residual @ direction
        for _ in range(5000):
            if size <= tolerance**2 * first or time.monotonic() > deadline:
                break
            product = self @ direction
            if (curvature := direction @ product) <= 0:
                break
            solution += size / curvature * direction
            residual -= size / curvature * product
            last, size = size, residual @ (inverse * residual)
            direction = inverse * residual + size / last * direction
        return solution


def minimise_model(
    hessian: Hessian,
    start: np.ndarray,
    gradient: np.ndarray,
    l1: float,
    tolerance: float,
    deadline: float,
) -> np.ndarray:
    """Minimise the penalty plus the loss's expansion around `start`."""
    x, A, weights = start.copy(), hessian.A, hessian.weights
    for attempt in range(_ROUNDS):
        pull = weights * hessian.margins(x - start)
        for _ in range(_SWEEPS):
            if _sweep(A, weights, hessian.diagonal, gradient, l1, hessian.l2, x, pull) <= tolerance:
                return x
        if time.monotonic() > deadline:
            break
        slope = gradient + times(A, pull) + hessian.l2 * x + l1 * np.sign(x)
        support = np.flatnonzero(x)
        # Factorising costs most, so a large support gets conjugate gradients first.
        if hessian.is_small(len(support)) and len(support) <= 200 * (attempt + 1):
            x[support] = _exact_descent(hessian.block(support), x[support], slope[support])
        else:
            move = hessian.conjugate_gradients(-slope, x != 0, 1e-2, deadline)
            x = _projected_descent(hessian, x, slope, move)
    return x


def _solve_dense(matrix: np.ndarray, b: np.ndarray) -> np.ndarray:
    try:
        return linalg.cho_solve(linalg.cho_factor(matrix, check_finite=False), b)
    except linalg.LinAlgError:
        return linalg.lstsq(matrix, b)[0]


def _exact_descent(block: np.ndarray, x: np.ndarray, slope: np.ndarray) -> np.ndarray:
    """The minimum without a change of sign: each coordinate that reaches 0 stays there."""
    while len(free := np.flatnonzero(x)):
        move = _solve_dense(block[np.ix_(free, free)], -slope[free])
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
