"""The four ways in which `newton` minimises its model of F.

With H = Aᵀ·diag(w)·A, the model is ⟨g, h⟩ + hᵀHh/2 plus the penalties at x + h. H is formed or only
multiplied by. A model that is smooth is a linear system, and any other takes coordinate descent.
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import LinearOperator, cg

from ....native.jit import kernel
from ....native.matrix import Matrix, row_add, row_dot, transpose_times, wrap
from ....native.proximal import Regulariser, prox_block
from ....problems import Problem
from .gram import gram

RIDGE = 1e-10
"""This share of H's diagonal is added to it, since columns may depend on each other."""
MOST_PRODUCTS, MOST_SWEEPS, MOST_FORMED_SWEEPS = 200, 50, 1000


class Model(NamedTuple):
    """The point, the gradient of the mean loss there, and each sample's curvature over n."""

    x: np.ndarray
    g: np.ndarray
    w: np.ndarray


def minimise(
    problem: Problem, model: Model, formed: bool, tolerance: float
) -> tuple[np.ndarray, float]:
    """x + h, and the passes that it took. An iteration stops at the relative `tolerance`."""
    diagonal = transpose_times(problem.rows, model.w, squared=True)
    # The loss does not depend on an empty column, so any long step is safe for it.
    ridge = RIDGE * np.where(diagonal > 0, diagonal, diagonal.max() or 1.0)
    H, passes = None, 0.0
    if formed:
        H, passes = gram(problem.rows, model.w) + np.diag(ridge), problem.A.nnz / problem.n
    if problem.l1 or problem.penalty.bounded:
        target, sweeps = _descend(problem, model, H, diagonal + ridge, tolerance)
        return target, passes if formed else sweeps
    l2 = problem.l2 * (np.arange(problem.d) < problem.features)
    residual = model.g + l2 * model.x
    if H is not None:
        return model.x - linalg.cho_solve(linalg.cho_factor(H + np.diag(l2)), residual), passes

    def product(h: np.ndarray) -> np.ndarray:
        nonlocal passes
        passes += 1
        return transpose_times(problem.rows, model.w * problem.margins(h)) + (l2 + ridge) * h

    hessian = LinearOperator((problem.d, problem.d), product, dtype=float)
    jacobi = sparse.diags_array(1 / (diagonal + l2 + ridge))
    h, _ = cg(hessian, -residual, rtol=tolerance, maxiter=MOST_PRODUCTS, M=jacobi)
    return model.x + h, passes


def _descend(
    problem: Problem, model: Model, H: np.ndarray | None, diagonal: np.ndarray, tolerance: float
) -> tuple[np.ndarray, float]:
    """Cyclic descent on the groups that are nonzero or not optimal, and its sweeps in passes."""
    x, groups = model.x, problem.blocks()
    chosen = groups.occupied((x != 0) | (problem.least_subgradient(x, model.g) != 0))
    # The kernel takes the columns of any B with BᵀB = H.
    if H is None:
        indptr, rows, values, n = problem.columns
        B, most = wrap(indptr, rows, values * np.sqrt(model.w)[rows], n), MOST_SWEEPS
    else:
        d, most = problem.d, MOST_FORMED_SWEEPS
        indptr, rows = d * np.arange(d + 1, dtype=np.int32), np.arange(d * d, dtype=np.int32) % d
        B = wrap(indptr, rows, np.linalg.cholesky(H).ravel(), d)
    target, room = x.copy(), (np.zeros(B.width), np.empty(groups.width))
    fixed = B, model.g, problem.compiled_penalty, groups.edges, groups.sums(diagonal), chosen
    sweeps = _sweeps(*fixed, tolerance, most, target, *room)
    return target, sweeps * np.diff(groups.edges)[chosen].sum() / problem.d


@kernel
def _sweeps(
    B: Matrix,
    g: np.ndarray,
    penalty: Regulariser,
    edges: np.ndarray,
    constants: np.ndarray,
    chosen: np.ndarray,
    tolerance: float,
    most: int,
    x: np.ndarray,
    Bh: np.ndarray,
    room: np.ndarray,
) -> int:
    """Sweep until one moves x by `tolerance` times as much as the first did. Returns the count."""
    enough = 0.0
    for sweep in range(most):
        moved = 0.0
        for group in chosen:
            first, step = edges[group], 1 / constants[group]
            new = room[: edges[group + 1] - first]
            for t in range(len(new)):
                new[t] = x[first + t] - step * (g[first + t] + row_dot(B, first + t, Bh))
            prox_block(penalty, new, step, first)
            for t in range(len(new)):
                change = new[t] - x[first + t]
                if change:
                    row_add(B, first + t, change, Bh)
                    x[first + t] = new[t]
                    moved += constants[group] * change * change
        enough = enough or tolerance * tolerance * moved
        if moved <= enough:
            return sweep + 1
    return most
