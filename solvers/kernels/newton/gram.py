"""The matrix Aᵀ·diag(w)·A, formed row by row or by BLAS, whichever is cheaper."""

import numpy as np
from scipy.linalg.blas import dsyrk

from ....native.jit import kernel
from ....native.matrix import Matrix, row_add, row_entries

BLAS = 10
"""BLAS does about this many multiplications in the time that a sparse loop takes for one."""
_ROWS = 256
"""So many rows are made dense at a time."""


def gram_cost(A: Matrix) -> float:
    """What forming the matrix takes, in the time of visiting one nonzero."""
    return min(_costs(A))


def gram(A: Matrix, w: np.ndarray) -> np.ndarray:
    """The whole symmetric matrix, for weights that are not negative."""
    H, (by_rows, by_blas) = np.zeros((A.width, A.width)), _costs(A)
    if by_rows <= by_blas:
        _add_lower_triangles(A, w, H)
    else:
        roots, dense = np.sqrt(w), np.empty((_ROWS, A.width))
        for first in range(0, len(w), _ROWS):
            part = dense[: len(w) - first]
            _unpack(A, first, roots, part)
            dsyrk(1.0, part.T, beta=1.0, c=H.T, overwrite_c=True)
    _mirror(H)
    return H


def _costs(A: Matrix) -> tuple[float, float]:
    lengths = np.diff(A.indptr).astype(float)
    by_rows = lengths @ lengths / 2 + 3 * len(A.data)
    return by_rows, len(lengths) * A.width * (A.width / 2 / BLAS + 0.25) + len(A.data)


@kernel
def _add_lower_triangles(A: Matrix, w: np.ndarray, H: np.ndarray) -> None:
    for i in range(len(w)):
        columns, values = row_entries(A, i)
        for s in range(len(columns)):
            line, factor = H[columns[s]], w[i] * values[s]
            for t in range(s + 1):
                line[columns[t]] += factor * values[t]


@kernel
def _unpack(A: Matrix, first: int, scales: np.ndarray, dense: np.ndarray) -> None:
    for t in range(len(dense)):
        for j in range(A.width):
            dense[t, j] = 0.0
        row_add(A, first + t, scales[first + t], dense[t])


@kernel
def _mirror(H: np.ndarray) -> None:
    for i in range(len(H)):
        for j in range(i):
            H[j, i] = H[i, j]
