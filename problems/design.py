"""The matrix of a problem, in the layouts that methods ask for."""

import copy
from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import sparse

from ..native.matrix import Matrix, compress
from .inputs import canonical_matrix

Transpose = Callable[[sparse.csr_array], sparse.csr_array]


class Design:
    """A matrix by rows and, once it is asked for, by columns. Copies of a problem share it."""

    def __init__(self, A: object, intercept: bool) -> None:
        self._matrix = canonical_matrix(A)
        if intercept:
            ones = sparse.csr_array(np.ones((self._matrix.shape[0], 1)))
            self._matrix = canonical_matrix(sparse.hstack([self._matrix, ones], format="csr"))
        self.rows = compress(self._matrix)
        self.transpose: Transpose | None = None
        """Gives Aᵀ by rows, where there is a better way than to copy it."""

    def matrix(self) -> sparse.csr_array:
        """A SciPy object of its own, over the same read-only arrays."""
        A = copy.copy(self._matrix)
        A.data, A.indices, A.indptr = A.data.view(), A.indices.view(), A.indptr.view()
        return A

    @cached_property
    def columns(self) -> Matrix:
        A = self._matrix
        return compress(self.transpose(A) if self.transpose else A.tocsc().T)
