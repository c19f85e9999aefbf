"""Consecutive rows of a data set: what readers and generators yield, and the cache stores."""

import hashlib
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

LIMIT = 2**31 - 1
"""The most rows, columns or nonzeros: kernels use 32-bit indices."""


class Rows(NamedTuple):
    """Compressed sparse rows, with sorted indices and no stored zero."""

    labels: np.ndarray
    pointers: np.ndarray
    indices: np.ndarray
    values: np.ndarray
    columns: int
    """The width, so far as it is known."""
    shift: int = 0
    """To be added to every index of the set. Any line of a file can show it to be zero-based."""

    @classmethod
    def from_dense(cls, labels: np.ndarray, matrix: np.ndarray) -> "Rows":
        row, column = np.nonzero(matrix)
        pointers = np.searchsorted(row, np.arange(len(matrix) + 1))
        return cls(labels, pointers, column, matrix[row, column], matrix.shape[1])

    def head(self, count: int) -> "Rows":
        """The first `count` rows, as views of these arrays."""
        pointers = self.pointers[: count + 1]
        indices, values = self.indices[: pointers[-1]], self.values[: pointers[-1]]
        return Rows(self.labels[:count], pointers, indices, values, *self[4:])


def first(pieces: Iterable[Rows], count: int | None) -> Iterator[Rows]:
    """The first `count` rows, or all if it is None. No piece past them is asked for."""
    left = count or LIMIT + 1
    for piece in pieces:
        yield piece.head(left)
        if (left := left - len(piece.labels)) <= 0:
            return


def checksum(columns: int, arrays: Iterable[np.ndarray]) -> str:
    """A hash of the numbers, so the same for every way to spell or compress a file."""
    digest = hashlib.sha256(f"{columns}".encode())
    for array in arrays:
        digest.update(f",{len(array)}:".encode())
        digest.update(array.data)
    return digest.hexdigest()
