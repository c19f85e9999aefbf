"""Columns that depend on others, which leave a problem without l2 more than one optimum."""

from typing import NamedTuple

import numpy as np
import scipy
from scipy import sparse

from .duality.systems import is_small

_ROUNDING = 1e-14
"""A column of length 1 that is this near to the span of the others counts as within it."""


class Dependence(NamedTuple):
    """Some columns of a matrix, which span fewer directions than their number."""

    columns: np.ndarray
    redundant: np.ndarray
    """Those of them without which the others are independent."""
    lengths: np.ndarray
    basis: np.ndarray
    """An orthonormal basis of their row space, once each has the length 1."""

    def shortest(self, x: np.ndarray) -> np.ndarray:
        """The point with the margins of x that is shortest, in units of the columns' lengths."""
        x, scaled = x.copy(), x[self.columns] * self.lengths
        x[self.columns] = self.basis @ (scaled @ self.basis) / self.lengths
        return x


def dependence(A: sparse.csr_array, among: np.ndarray) -> Dependence | None:
    """How the nonempty columns `among` depend on each other, if they do and are few enough."""
    if np.count_nonzero(among) < 2:
        return None
    columns = np.flatnonzero(among & _nonempty(A))
    shape = A.shape[0], len(columns)
    if len(columns) < 2 or not is_small(max(shape), min(shape), careful=True):
        return None
    dense = A[:, columns].toarray()
    largest = np.abs(dense).max(axis=0)  # Their own squares could overflow.
    lengths = largest * np.linalg.norm(dense / largest, axis=0)
    _, R, order = scipy.linalg.qr(dense / lengths, mode="raw", pivoting=True, check_finite=False)
    rank = np.count_nonzero(np.abs(R.diagonal()) > _ROUNDING)
    if rank == len(columns):
        return None
    basis = scipy.linalg.qr(R[:rank].T, mode="economic")[0]
    return Dependence(columns[order], columns[order[rank:]], lengths[order], basis)


def has_dependent_columns(A: sparse.csr_array) -> bool:
    """Whether a nonempty column is a combination of others. In large data only a copy is seen."""
    sums = (np.random.default_rng(0).normal(size=A.shape[0]) @ A)[_nonempty(A)]
    if len(np.unique(np.abs(sums))) < len(sums):
        return True
    return dependence(A, np.ones(A.shape[1], bool)) is not None


def _nonempty(A: sparse.csr_array) -> np.ndarray:
    return np.bincount(A.indices[A.data != 0], minlength=A.shape[1]) > 0
