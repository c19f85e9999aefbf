"""Working sets: choosing a few columns, and copying them out."""

import numpy as np
from scipy import sparse

from ..native.jit import kernel
from ..native.matrix import Matrix, wrap


def working_set(x: np.ndarray, residual: np.ndarray, least: int = 100) -> np.ndarray:
    """The support, and as many again of the zeros that violate optimality most. Sorted."""
    support = np.flatnonzero(x)
    violators = np.flatnonzero((residual != 0) & (x == 0))
    room = max(len(support), least)
    if len(violators) > room:
        violators = violators[np.argpartition(-np.abs(residual[violators]), room)[:room]]
    return np.sort(np.concatenate([support, violators]))


def take_columns(A: Matrix, chosen: np.ndarray) -> Matrix:
    """The chosen columns of A, stored by columns, with no other copy along the way."""
    place = np.full(A.width, -1, np.int32)
    place[chosen] = np.arange(len(chosen))
    indptr = np.zeros(len(chosen) + 1, np.int32)
    _count(A, place, indptr)
    np.cumsum(indptr, out=indptr)
    indices, data = np.empty(indptr[-1], np.int32), np.empty(indptr[-1])
    _copy(A, place, indptr.copy(), indices, data)
    return wrap(indptr, indices, data, len(A.indptr) - 1)


def as_scipy(A: Matrix) -> sparse.csr_array:
    arrays = A.data, A.indices.view(np.int32), A.indptr.view(np.int32)
    return sparse.csr_array(arrays, shape=(len(A.indptr) - 1, A.width))


@kernel
def _count(A: Matrix, place: np.ndarray, counts: np.ndarray) -> None:
    for j in A.indices:
        counts[place[j] + 1] += 1
    counts[0] = 0


@kernel
def _copy(
    A: Matrix, place: np.ndarray, ends: np.ndarray, indices: np.ndarray, data: np.ndarray
) -> None:
    for i in range(len(A.indptr) - 1):
        for k in range(A.indptr[i], A.indptr[i + 1]):
            j = place[A.indices[k]]
            if j >= 0:
                indices[ends[j]], data[ends[j]] = i, A.data[k]
                ends[j] += 1
