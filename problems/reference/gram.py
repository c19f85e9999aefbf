"""Newton's model on very many short rows.

One sweep over the rows forms the working set's Hessian as a dense matrix. However badly that is
conditioned, minimising the model then costs no further pass over the data.
"""

import time

import numpy as np

from ...native.jit import kernel
from ...native.matrix import Matrix
from ..penalty import soft
from ..problem import Problem
from ..subsets import working_set
from .quadratic import exact_descent

FEWEST_ROWS = 100_000
_FIRST = 1000
_LARGEST = 10_000
_LONGEST_ROWS = 200
_SWEEPS = 20
_ROUNDS = 20


def affordable_set(problem: Problem, x: np.ndarray, residual: np.ndarray) -> np.ndarray | None:
    """A working set, unless its Hessian would be large or cost many passes to form."""
    if problem.n < FEWEST_ROWS or problem.A.nnz > _LONGEST_ROWS * problem.n:
        return None
    chosen = working_set(x, residual, least=_FIRST)
    return chosen if len(chosen) ** 2 <= min(10 * problem.A.nnz, _LARGEST**2) else None


def form(A: Matrix, chosen: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Aᵀ·diag(weights)·A on the chosen columns."""
    size = len(chosen)
    place = np.full(A.width, -1, np.int32)
    place[chosen] = np.arange(size)
    gram = np.zeros((size, size))
    _add_rows(A, place, weights, gram, np.empty(size + 1, np.uint32), np.empty(size + 1))
    gram += np.tril(gram, -1).T
    return gram


def minimise(
    gram: np.ndarray,
    start: np.ndarray,
    gradient: np.ndarray,
    l1: float,
    l2: np.ndarray,
    tolerance: float,
    deadline: float,
) -> np.ndarray:
    """As `minimise_model`, for a Hessian that is `gram` + diag(l2). It overwrites `gram`."""
    gram[np.diag_indices_from(gram)] += l2 + 1e-11 * gram.diagonal() + 1e-200
    x = start.copy()
    for _ in range(_ROUNDS):
        slope = gradient + l2 * start + gram @ (x - start)
        for _ in range(_SWEEPS):
            if _sweep(gram, l1, x, slope) <= tolerance:
                return x
        if time.monotonic() > deadline:
            break
        support = np.flatnonzero(x)
        slope += l1 * np.sign(x)
        x[support] = exact_descent(gram[np.ix_(support, support)], x[support], slope[support])
    return x


@kernel
def _add_rows(
    A: Matrix,
    place: np.ndarray,
    weights: np.ndarray,
    gram: np.ndarray,
    indices: np.ndarray,
    values: np.ndarray,
) -> None:
    """Fill the lower triangle."""
    for i in range(len(weights)):
        length = 0
        for k in range(A.indptr[i], A.indptr[i + 1]):
            j = place[A.indices[k]]
            indices[length], values[length] = j, A.data[k]
            length += j >= 0
        for a in range(length):
            weighted = weights[i] * values[a]
            for b in range(a + 1):
                gram[indices[a], indices[b]] += weighted * values[b]


@kernel
def _sweep(gram: np.ndarray, l1: float, x: np.ndarray, slope: np.ndarray) -> float:
    """One cyclic sweep, keeping the smooth part's slope. Returns the largest violation."""
    violation = 0.0
    for j in range(len(x)):
        change = soft(x[j] - slope[j] / gram[j, j], l1 / gram[j, j]) - x[j]
        if change != 0:
            x[j] += change
            violation = max(violation, abs(change) * gram[j, j])
            for k in range(len(x)):
                slope[k] += change * gram[j, k]
    return violation
