"""A Cholesky factor in single precision, for a matrix too large to factorise in double.

It serves as a preconditioner, so its few digits are enough. Only the triangle is stored, in panels
of adjacent rows, and the work can stop between two panels.
"""

import numpy as np
import scipy

from ...native.jit import kernel
from ...native.matrix import Matrix, extent
from ..deadline import Deadline
from ..subsets import take_columns

LARGEST = 25_000
"""The factor then takes 1.3 GB."""

_HEIGHT = 1024
_SHIFT = 5e-6
"""This share of the diagonal is added to it, to outweigh the rounding."""


class Panels:
    """The factor U for which UᵀU is about AᵀWA + diag(D), on the chosen columns of A."""

    def __init__(
        self, A: Matrix, W: np.ndarray, D: np.ndarray, diagonal: np.ndarray, chosen: np.ndarray
    ) -> None:
        self.A, self.W, self.chosen = A, W, chosen
        self.scales = 1 / np.sqrt(diagonal[chosen])
        self.shifts = D[chosen] * self.scales**2 + _SHIFT
        self.panels: list[tuple[int, np.ndarray, np.ndarray]] = []
        """The first row of each, its triangle, and the rest of its rows."""

    def factorise(self, deadline: Deadline) -> bool:
        """Compute the factor, and say whether that succeeded in time."""
        deadline.use_reserve()  # A later search would have to begin the factor again.
        size, columns = len(self.chosen), take_columns(self.A, self.chosen)
        place = np.full(self.A.width, -1, np.int32)
        for start in range(0, size, _HEIGHT):
            if deadline.passed:
                return False
            height = min(_HEIGHT, size - start)
            place[: self.chosen[start]] = -2
            place[self.chosen[start:]] = np.arange(size - start)
            panel = np.empty((height, size - start), np.float32)
            row, scales = np.empty(size - start + 1), self.scales[start:]
            _form(self.A, columns, self.W, place, start, scales, row, panel)
            panel[np.diag_indices(height)] += self.shifts[start : start + height]
            for first, triangle, rest in self.panels:
                above = rest[:, start - first - len(triangle) :]
                panel -= above[:, :height].T @ above
            triangle, failed = scipy.linalg.lapack.spotrf(panel[:, :height])
            if failed:
                return False
            rest = scipy.linalg.blas.strsm(1, triangle, panel[:, height:].T, side=1).T
            self.panels.append((start, triangle, rest))
        return True

    def solve(self, b: np.ndarray) -> np.ndarray:
        """The x for which UᵀU·x = b."""
        size = np.abs(self.scales * b).max() or 1.0
        x = (self.scales * b / size).astype(np.float32)
        for start, triangle, rest in self.panels:
            stop = start + len(triangle)
            x[start:stop] = scipy.linalg.blas.strsv(triangle, x[start:stop], trans=True)
            x[stop:] -= x[start:stop] @ rest
        for start, triangle, rest in reversed(self.panels):
            stop = start + len(triangle)
            x[start:stop] = scipy.linalg.blas.strsv(triangle, x[start:stop] - rest @ x[stop:])
        return size * self.scales * x


@kernel
def _form(
    A: Matrix,
    columns: Matrix,
    W: np.ndarray,
    place: np.ndarray,
    start: int,
    scales: np.ndarray,
    row: np.ndarray,
    panel: np.ndarray,
) -> None:
    """Fill the panel with its rows of AᵀWA, scaled. Columns with no place add up in row[0]."""
    for j in range(len(panel)):
        for k in range(len(row)):
            row[k] = 0
        for entry in range(columns.indptr[start + j], columns.indptr[start + j + 1]):
            i = columns.indices[entry]
            weight = W[i] * columns.data[entry]
            # The columns before this panel come first in the row, and are not needed.
            first, stop = extent(A, i)
            at = stop - 1
            while at >= first and place[A.indices[at]] >= -1:
                row[place[A.indices[at]] + 1] += weight * A.data[at]
                at -= 1
        for k in range(len(scales)):
            panel[j, k] = scales[j] * scales[k] * row[k + 1]
