"""The linear system of a Newton step: D·x + Aᵀu = -g and u = W·A·x + h, for a diagonal W ≥ 0.

Eliminating u leaves the matrix D + AᵀWA. A small system is solved by QR, which keeps the digits
that forming this matrix would lose on nearly parallel columns, such as Unix times and an
intercept. A large one is solved by conjugate gradients, and where they are slow the columns that
the data dominates are factorised as a preconditioner.
"""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np
import scipy
from scipy import sparse

from ...native.matrix import Matrix, times, transpose_times
from ..conjugate_gradients import conjugate_gradients
from ..deadline import Deadline
from ..subsets import as_scipy
from . import panels
from .curvature import Curvature
from .products import gram_matrix
from .qr import QR

_QR_WORK = 3e7
_CAREFUL_QR_WORK = 5e9
_QR_ENTRIES = 3e7
LARGEST_FACTOR = 6000
DOMINATED = 30.0
"""The data dominates a column whose diagonal entry in AᵀWA is this many times that in D."""
_CHEAP_FACTOR = 2000
"""A factor is filled up to this size with columns that the data nearly dominates."""
_SPARSE_COST = 40
"""An operation of a sparse product costs this many of a dense one's."""
_MOST_STEPS = 3000


def is_small(rows: int, columns: int, careful: bool = False) -> bool:
    """Whether a system with a matrix A of this shape is solved by QR."""
    entries = (rows + columns) * columns
    work = _CAREFUL_QR_WORK if careful else _QR_WORK
    return entries <= _QR_ENTRIES and entries * columns <= work


def dominance(A: Matrix, W: np.ndarray, D: np.ndarray) -> np.ndarray:
    """The diagonal of AᵀWA over D."""
    return transpose_times(A, W, squared=True) / (D + 1e-200)


class System:
    """The system for one A, W and D, to be solved for several g and h.

    With `factorise`, conjugate gradients are not first tried on their own. With `careful`, QR is
    used even where it costs far more than they do. With `once`, this is the only system of its
    search, and so is worth a far larger factor.
    """

    def __init__(
        self,
        A: Matrix,
        W: np.ndarray,
        D: Curvature,
        deadline: Deadline,
        factorise: bool = False,
        careful: bool = False,
        once: bool = False,
    ) -> None:
        self.A, self.W, self.deadline, self.factorise = A, W, deadline, factorise
        self.once = once and D.Z is None
        self.apart, self.near = np.empty(0, int), W
        self.small = is_small(int(np.count_nonzero(W)), A.width, careful)
        self.squares = transpose_times(A, W, squared=True)
        # Columns can depend on each other exactly.
        self.D = D._replace(diagonal=D.diagonal + 1e-28 * self.squares + 1e-200)

    def set_apart(self, rows: np.ndarray) -> None:
        """Have the preconditioner treat a few long rows of A exactly, by Woodbury's identity."""
        if not self.small:
            self.apart, self.near = rows, self.W.copy()
            self.near[rows] = 0
            self.squares = transpose_times(self.A, self.near, squared=True)

    def solve(
        self, g: np.ndarray, h: np.ndarray, tolerance: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """x and u. The relative `tolerance` is that of conjugate gradients, if they are used."""
        if self.small:
            return self._qr.solve(g, h)
        b, x, solved = -g - transpose_times(self.A, h), np.zeros(len(g)), False
        if not self.factorise:
            x, solved = self._conjugate_gradients(b, x, tolerance, self._factor_cost)
        if not solved and not self.deadline.passed:
            self.factorise = True
            vars(self).pop("_woodbury", None)
            x = self._conjugate_gradients(b, x, tolerance, _MOST_STEPS)[0]
        return x, self.W * times(self.A, x) + h

    @cached_property
    def _qr(self) -> QR:
        return QR(self.A, self.W, self.D, self.squares)

    def _conjugate_gradients(
        self, b: np.ndarray, x: np.ndarray, tolerance: float, steps: int
    ) -> tuple[np.ndarray, bool]:
        return conjugate_gradients(
            self._times, self._precondition, b, x, tolerance, steps, self.deadline
        )

    def _times(self, v: np.ndarray) -> np.ndarray:
        return transpose_times(self.A, self.W * times(self.A, v)) + self.D @ v

    def _precondition(self, v: np.ndarray) -> np.ndarray:
        if not len(self.apart):
            return self._by_factor(v)
        return self._by_factor(v) - (self._woodbury @ v) @ self._woodbury

    @cached_property
    def _woodbury(self) -> np.ndarray:
        rows = as_scipy(self.A)[self.apart].toarray() * np.sqrt(self.W[self.apart])[:, None]
        solved = np.array([self._by_factor(row) for row in rows])
        values, vectors = scipy.linalg.eigh(rows @ solved.T)
        # The factor keeps the difference positive definite in spite of rounding.
        return (vectors / np.sqrt((1 + np.abs(values)) * (1 + 1e-11))).T @ solved

    def _by_factor(self, v: np.ndarray) -> np.ndarray:
        if not (self.factorise and len(self._dominated)) or self._factor is None:
            return self._by_groups(v)
        chosen, others = self._dominated, v.copy()
        others[chosen] = 0
        result = self._by_groups(others)
        result[chosen] = self._factor(v[chosen])
        return result

    def _by_groups(self, v: np.ndarray) -> np.ndarray:
        """Solve with D plus the diagonal of AᵀWA."""
        result = v / (self.D.diagonal + self.squares)
        return result if self.D.Z is None else result + self._inverse @ (v @ self._inverse)

    @cached_property
    def _inverse(self) -> sparse.csr_array:
        return Curvature(self.D.diagonal + self.squares, self.D.Z).inverse_factor()

    @cached_property
    def _dominated(self) -> np.ndarray:
        ratios = self.squares / self.D.least()
        chosen = np.flatnonzero(ratios > 2)
        if self.once and len(chosen) <= panels.LARGEST:
            return chosen
        size = min(max(np.count_nonzero(ratios > DOMINATED), _CHEAP_FACTOR), LARGEST_FACTOR)
        return np.sort(chosen[np.argsort(-ratios[chosen], kind="stable")[:size]])

    @property
    def _factor_cost(self) -> int:
        """In steps of conjugate gradients."""
        size, entries = len(self._dominated), len(self.A.data) + 1
        forming = min(size, entries / len(self.W)) / 4
        if size > LARGEST_FACTOR:  # only a part is waited for: they rarely end soon after
            return int(300 + size**3 / (150 * _SPARSE_COST * entries))
        steps = int(50 + forming + size**3 / (_SPARSE_COST * 2 * entries))
        # A factor of only some of the dominated columns helps little.
        return steps if size < LARGEST_FACTOR else max(steps, _MOST_STEPS)

    @cached_property
    def _factor(self) -> Callable[[np.ndarray], np.ndarray] | None:
        """Solves with the matrix on the dominated columns."""
        chosen, shift = self._dominated, 1e-14
        if len(chosen) > LARGEST_FACTOR:
            D = self.D.diagonal
            factor = panels.Panels(self.A, self.W, D, D + self.squares, chosen)
            return factor.solve if factor.factorise(self.deadline) else None
        while True:
            matrix = self._gram(chosen)
            if self.D.Z is not None:
                part = (self.D.Z[chosen] @ self.D.Z[chosen].T).tocoo()
                matrix[part.row, part.col] -= part.data
            diagonal = self.D.diagonal[chosen]
            matrix[np.diag_indices_from(matrix)] += diagonal + shift * (
                diagonal + self.squares[chosen]
            )
            lower, failed = scipy.linalg.lapack.dpotrf(
                matrix.T, lower=True, overwrite_a=True, clean=False
            )
            if not failed or shift > 1:
                return partial(_substitute, lower)
            shift *= 1e3

    def _gram(self, chosen: np.ndarray) -> np.ndarray:
        if _SPARSE_COST * (len(self.A.data) / (len(self.W) * self.A.width)) ** 2 < 1:
            return gram_matrix(self.A, chosen, self.near)
        A, gram = as_scipy(self.A), np.zeros((len(chosen), len(chosen)))
        for start in range(0, len(self.W), 4096):
            rows = slice(start, start + 4096)
            part = A[rows][:, chosen].toarray() * np.sqrt(self.near[rows])[:, None]
            gram += part.T @ part
        return gram


def _substitute(lower: np.ndarray, b: np.ndarray) -> np.ndarray:
    halfway = scipy.linalg.blas.dtrsv(lower, b, lower=True)
    return scipy.linalg.blas.dtrsv(lower, halfway, lower=True, trans=True)
