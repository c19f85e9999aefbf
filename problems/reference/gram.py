"""Newton's model on very many short rows.

One sweep over the rows forms the working set's Hessian as a dense matrix. However badly that is
conditioned, minimising the model then costs no further pass over the data.
"""

import numpy as np

from ...native.jit import kernel
from ...native.proximal import soft
from ..composite import Composite
from ..deadline import Deadline
from ..duality.norms import Norms
from ..subsets import working_set
from .quadratic import exact_descent, free_intervals

FEWEST_ROWS = 100_000
_FIRST = 1000
_LARGEST = 10_000
_LONGEST_ROWS = 200
_SWEEPS = 20
_ROUNDS = 20


def affordable_set(problem: Composite, x: np.ndarray, residual: np.ndarray) -> np.ndarray | None:
    """A working set, unless its Hessian would be large or cost many passes to form."""
    if problem.n < FEWEST_ROWS or problem.A.nnz > _LONGEST_ROWS * problem.n:
        return None
    chosen = working_set(x, residual, least=_FIRST)
    return chosen if len(chosen) ** 2 <= min(10 * problem.A.nnz, _LARGEST**2) else None


def minimise(
    gram: np.ndarray,
    start: np.ndarray,
    gradient: np.ndarray,
    norms: Norms,
    tolerances: np.ndarray,
    deadline: Deadline,
) -> np.ndarray:
    """As `minimise_model`, where `gram` is the Hessian of the loss. It overwrites `gram`."""
    gram[np.diag_indices_from(gram)] += norms.l2 + 1e-11 * gram.diagonal() + 1e-200
    x = start.copy()
    for _ in range(_ROUNDS):
        slope = gradient + norms.l2 * start + gram @ (x - start)
        for _ in range(_SWEEPS):
            if _sweep(gram, norms, tolerances, x, slope):
                return x
        if deadline.passed:
            break
        free, low, high = free_intervals(norms, x)
        slope += norms.l1 * np.sign(x)
        x[free] = exact_descent(gram[np.ix_(free, free)], x[free], slope[free], low, high)
    return x


@kernel
def _sweep(
    gram: np.ndarray, norms: Norms, tolerances: np.ndarray, x: np.ndarray, slope: np.ndarray
) -> bool:
    """One cyclic sweep that keeps the smooth part's slope. Says if all was within tolerance."""
    solved = True
    for j in range(len(x)):
        new = soft(x[j] - slope[j] / gram[j, j], norms.l1[j] / gram[j, j])
        new = min(max(new, norms.lower[j]), norms.upper[j])
        change = new - x[j]
        if change != 0:
            x[j] = new
            solved &= abs(change) * gram[j, j] <= tolerances[j]
            for k in range(len(x)):
                slope[k] += change * gram[j, k]
    return solved
