"""Copies of some of a matrix's columns, stored by rows or by columns."""

import numpy as np

from ....native.jit import kernel
from ....native.matrix import Matrix, wrap


def used_columns(A: Matrix) -> np.ndarray:
    """The numbers of the columns that have an entry."""
    is_used = np.zeros(A.width, bool)
    _mark(A.indices, is_used)
    return np.flatnonzero(is_used)


def room_for(A: Matrix) -> tuple[np.ndarray, np.ndarray]:
    """Indices and values for any copy of A's columns. Only the part in use ever takes memory."""
    return np.empty(len(A.data) + 1, np.uint32), np.empty(len(A.data) + 1)


def select(A: Matrix, columns: np.ndarray, room: tuple[np.ndarray, np.ndarray]) -> Matrix:
    """The matrix of these columns, whose numbers rise. It may be stored in the `room`."""
    n = len(A.indptr) - 1
    if len(A.data) == n * A.width:
        return _full(A.data.reshape(n, A.width).take(columns, axis=1))
    is_chosen, places = np.zeros(A.width, np.uint8), np.empty(A.width, np.uint32)
    is_chosen[columns], places[columns] = 1, np.arange(len(columns))
    indptr, (indices, data) = np.zeros(n + 1, np.uint32), room
    _copy(A, is_chosen, places, indptr, indices, data)
    return wrap(indptr, indices[: indptr[-1]], data[: indptr[-1]], len(columns))


def transposed(A: Matrix) -> Matrix:
    """A copy of A that is stored by columns."""
    n = len(A.indptr) - 1
    if len(A.data) == n * A.width:
        return _full(A.data.reshape(n, A.width).T)
    indptr = np.zeros(A.width + 2, np.uint32)
    indices, data = np.empty(len(A.data), np.uint32), np.empty(len(A.data))
    _transpose(A, indptr, indices, data)
    return wrap(indptr[:-1], indices, data, n)


def _full(entries: np.ndarray) -> Matrix:
    n, d = entries.shape
    indices = np.empty((n, d), np.int32)
    indices[:] = np.arange(d, dtype=np.int32)
    return wrap(np.arange(n + 1, dtype=np.int32) * d, indices.ravel(), entries.ravel(), d)


@kernel
def _mark(indices: np.ndarray, is_used: np.ndarray) -> None:
    for j in indices:
        is_used[j] = True


@kernel
def _copy(
    A: Matrix,
    is_chosen: np.ndarray,
    places: np.ndarray,
    indptr: np.ndarray,
    indices: np.ndarray,
    data: np.ndarray,
) -> None:
    """First list the positions of the chosen entries, and then fetch only those."""
    # Every position is written, and one that is not chosen is then overwritten: no branch.
    filled = np.uint64(0)
    for i in range(len(indptr) - 1):
        for k in range(A.indptr[i], A.indptr[i + 1]):
            indices[filled] = k
            filled += is_chosen[A.indices[k]]
        indptr[i + 1] = filled
    for t in range(filled):
        k = indices[t]
        indices[t], data[t] = places[A.indices[k]], A.data[k]


@kernel
def _transpose(A: Matrix, indptr: np.ndarray, indices: np.ndarray, data: np.ndarray) -> None:
    """A counting sort. `indptr` starts as zeros, and has a spare place at its end."""
    counts, ends = indptr[2:], indptr[1:]
    for j in A.indices:
        counts[j] += 1
    for j in range(A.width):
        counts[j] += ends[j]
    for i in range(len(A.indptr) - 1):
        for k in range(A.indptr[i], A.indptr[i + 1]):
            end = ends[A.indices[k]]
            indices[end], data[end] = i, A.data[k]
            ends[A.indices[k]] = end + 1
