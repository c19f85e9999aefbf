"""The matrix Aᵀ·diag(w)·A, formed row by row or by BLAS, whichever is cheaper."""

import numpy as np
from scipy.linalg.blas import dsyrk

from ....native.jit import kernel
from ....native.matrix import Matrix, row_add, row_entries

BLAS = 25
"""BLAS does about this many multiplications in the time that a sparse loop takes for one."""
_ROWS = 256
"""So many rows are made dense at a time."""


def gram_cost(A: Matrix) -> float:
    """What forming the matrix takes, in the time of visiting one nonzero."""
    return min(_costs(A))


def gram(A: Matrix, w: np.ndarray) -> np.ndarray:
    """The whole symmetric matrix. A row whose weight is 0 costs nothing."""
    H, (by_rows, by_blas) = np.zeros((A.width, A.width)), _costs(A)
    if by_rows <= by_blas:
        _add_lower_triangles(A, np.flatnonzero(w != 0), w, H)
    else:
        roots, dense = np.sqrt(np.abs(w)), np.empty((_ROWS, A.width))
        for sign in 1.0, -1.0:
            rows = np.flatnonzero(sign * w > 0)
            for first in range(0, len(rows), _ROWS):
                part = dense[: len(rows) - first]
                _unpack(A, rows[first:], roots, part)
                dsyrk(sign, part.T, beta=1.0, c=H.T, overwrite_c=True)
    _mirror(H)
    return H


def _costs(A: Matrix) -> tuple[float, float]:
    lengths = np.diff(A.indptr).astype(float)
    by_rows = lengths @ lengths / 2 + 3 * len(A.data)
    return by_rows, len(lengths) * A.width * (A.width / 2 / BLAS + 0.25) + len(A.data)


@kernel
def _add_lower_triangles(A: Matrix, rows: np.ndarray, w: np.ndarray, H: np.ndarray) -> None:
    """Four lines of H share a loop, which also spoils some entries above the diagonal."""
    for i in rows:
        columns, values = row_entries(A, i)
        rest = len(columns) % 4
        for s in range(rest):
            line, factor = H[columns[s]], w[i] * values[s]
            for t in range(s + 1):
                line[columns[t]] += factor * values[t]
        for s in range(rest, len(columns), 4):
            a, b, c, d = H[columns[s]], H[columns[s + 1]], H[columns[s + 2]], H[columns[s + 3]]
            of_a, of_b, of_c, of_d = values[s], values[s + 1], values[s + 2], values[s + 3]
            for t in range(np.uint64(s + 4)):
                j, factor = columns[t], w[i] * values[t]
                a[j] += factor * of_a
                b[j] += factor * of_b
                c[j] += factor * of_c
                d[j] += factor * of_d


@kernel
def _unpack(A: Matrix, rows: np.ndarray, scales: np.ndarray, dense: np.ndarray) -> None:
    for t in range(len(dense)):
        for j in range(A.width):
            dense[t, j] = 0.0
        row_add(A, rows[t], scales[rows[t]], dense[t])


@kernel
def _mirror(H: np.ndarray) -> None:
    for i in range(len(H)):
        for j in range(i):
            H[j, i] = H[i, j]
