"""The Hessian of Newton's model on a working set, and linear solves with it."""

from functools import cached_property

import numpy as np
import scipy
from scipy import sparse

from ...native.matrix import Matrix, compress, times, transpose_times
from ..conjugate_gradients import conjugate_gradients
from ..deadline import Deadline
from ..subsets import as_scipy

_DIRECT_SIZE = 1000
_FACTORISED_SIZE = 8000
_SPARSE_COST = 50
"""An operation of a sparse product costs this many of a dense one's."""
_DIRECT_WORK = 5e10


class Hessian:
    """Aᵀ·diag(weights)·A + diag(l2), for a matrix A that is stored by columns."""

    def __init__(self, A: Matrix, weights: np.ndarray, l2: np.ndarray) -> None:
        self.A, self.weights, self.l2 = A, weights, l2
        self.diagonal = times(A, weights, squared=True)

    def margins(self, v: np.ndarray) -> np.ndarray:
        return transpose_times(self.A, v)

    def __matmul__(self, v: np.ndarray) -> np.ndarray:
        return times(self.A, self.weights * self.margins(v)) + self.l2 * v

    def is_small(self, size: int) -> bool:
        return size <= _DIRECT_SIZE and len(self.weights) * size**2 <= _DIRECT_WORK

    def can_factorise(self, size: int) -> bool:
        """Whether a block of this size is affordable, when nothing else helps."""
        work = min(len(self.weights) * size**2, self._sparse_work)
        return size <= _FACTORISED_SIZE and work <= _DIRECT_WORK

    def block(self, free: np.ndarray) -> np.ndarray:
        """The rows and columns `free` as a dense matrix, nudged to be positive definite."""
        A = self._root[:, free].tocsr()
        if self._sparse_work < A.shape[0] * len(free) ** 2:
            block = (A.T @ A).toarray(order="C")
        else:
            block = np.zeros((len(free), len(free)))
            for start in range(0, A.shape[0], 4096):
                part = A[start : start + 4096].toarray()
                block += part.T @ part
        block[np.diag_indices_from(block)] += self.l2[free] + 1e-12 * self.diagonal[free] + 1e-200
        return block

    def condensed(self) -> "Hessian":
        """The same matrix from its Cholesky factor, where that is far smaller than the data."""
        size = len(self.diagonal)
        if not (self.is_small(size) and 2 * size**2 < len(self.A.data)):
            return self
        block = self.block(np.arange(size)) + np.diag(1e-11 * self.diagonal - self.l2 + 1e-200)
        lower, failed = scipy.linalg.lapack.dpotrf(block, lower=True)
        return (
            self if failed else Hessian(compress(sparse.csr_array(lower)), np.ones(size), self.l2)
        )

    def conjugate_gradients(
        self,
        b: np.ndarray,
        free: np.ndarray,
        tolerance: float,
        deadline: Deadline,
        steps: int = 50_000,
    ) -> tuple[np.ndarray, bool]:
        """Solve on the coordinates `free`, and say if that met the tolerance or the deadline."""
        inverse = free / (self.diagonal + self.l2 + 1e-200)
        if np.count_nonzero(free & (self.diagonal > 0)) > np.count_nonzero(self.weights):
            # A preconditioner would lead out of the row space, where only l2 gives curvature.
            inverse = free * 1.0
        start = np.zeros_like(b)
        solution, solved = conjugate_gradients(
            self.__matmul__, lambda v: inverse * v, b * free, start, tolerance, steps, deadline
        )
        return solution, solved or deadline.passed

    @property
    def _sparse_work(self) -> float:
        """The work of forming the whole matrix, if all samples were equally long."""
        return _SPARSE_COST * len(self.A.data) ** 2 / max(len(self.weights), 1)

    @cached_property
    def _root(self) -> sparse.sparray:
        A = as_scipy(self.A)
        scale = sparse.diags_array(np.sqrt(self.weights))
        return (A @ scale).T
