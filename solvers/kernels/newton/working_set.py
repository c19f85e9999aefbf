"""The columns that matter now, copied into a small matrix of their own."""

from typing import NamedTuple

import numpy as np

from ....native.jit import kernel
from ....native.matrix import Matrix, times, transpose_times, wrap
from ....native.proximal import Regulariser, prox_coordinate
from ....problems import Problem
from . import submatrix

_LEAST_ZEROS = 200
"""A set may always take in this many zeros."""
_NEAR = 0.85
"""A zero whose gradient is this share of its l1 weight may soon be needed, so it is a candidate."""
_SAMPLE = np.arange(500) * (5**0.5 - 1) / 2 % 1
"""Points that spread evenly from 0 to 1, and have no period that a matrix's rows could share."""


class InnerSolution(NamedTuple):
    """What an inner solver makes of a quadratic model on a working set."""

    x: np.ndarray
    sweeps: float
    """Its work, in visits to the set's matrix."""
    residual: float
    """The length of a proximal step from where it started, in a norm of its own."""
    shift: np.ndarray | None = None
    """How far the margins have moved, if the solver knows."""


def sweep_cost(A: Matrix) -> int:
    """About what it takes to visit A, in nonzeros. Starting a row costs as much as ten."""
    return len(A.data) + 10 * (len(A.indptr) - 1) + A.width


class WorkingSet:
    """Some columns of a problem: their numbers, matrix A, weights l1 and l2, and bounds."""

    def __init__(self, problem: Problem, x: np.ndarray) -> None:
        self._problem = problem
        self._room = submatrix.room_for(problem.rows)
        self._candidates = np.empty(problem.d, np.int64)
        self._by_columns: Matrix | None = None
        self.columns = np.flatnonzero(x != 0)
        self.A = wrap(np.zeros(problem.n + 1, np.int32), np.empty(0, np.int32), np.empty(0), 0)
        self.penalty = problem.compiled_penalty
        self.smooth = not (problem.l1 or problem.penalty.bounded)
        empty: np.ndarray = np.empty(0)
        self.l1 = self.l2 = self.lower = self.upper = empty

    @property
    def by_columns(self) -> Matrix:
        """A, stored by columns. It is copied at its first use."""
        if self._by_columns is None:
            self._by_columns = submatrix.transposed(self.A)
        return self._by_columns

    def renew(self, x: np.ndarray, gradient: np.ndarray) -> None:
        """Keep the support, and add the zeros that are farthest from optimal.

        A copy is made only if the set lacks one that violates optimality, or would shrink much.
        A set that has nearly all entries takes every column, which needs no copy.
        """
        problem, support = self._problem, self.columns[x[self.columns] != 0]
        if self.smooth and self.A.width == problem.d:
            return
        zeros, violators = self._best_zeros(x, gradient, len(support))
        wanted = np.sort(np.concatenate([support, zeros]))
        share = self._share_of_entries(wanted)
        if self.A.width and np.isin(violators, self.columns, assume_unique=True).all():
            entries = len(self.A.data)
            is_sparser = share * len(problem.rows.data) < 0.7 * entries
            # The width counts only where a formed Hessian would be larger than the matrix.
            is_narrower = len(wanted) < self.A.width / 2 and self.A.width**2 > entries
            if not is_sparser and not is_narrower:
                return
        if share > 0.8 and len(wanted) > problem.d / 2:
            wanted = np.arange(problem.d)
        self._hold(wanted)

    def gradient(self, slopes: np.ndarray) -> np.ndarray:
        """The gradient of the mean loss on the set, given the samples' slopes."""
        if self._by_columns is None:
            return transpose_times(self.A, slopes) / len(slopes)
        return times(self._by_columns, slopes) / len(slopes)

    def regularisation(self, x: np.ndarray) -> float:
        """Both penalties, given the values x of the set's coordinates."""
        return float(self.l1 @ np.abs(x) + self.l2 @ x**2 / 2)

    def _best_zeros(
        self, x: np.ndarray, gradient: np.ndarray, support: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """The zeros that violate optimality most, or nearly do, and those among them that do."""
        problem = self._problem
        relaxed = self.penalty._replace(l1=_NEAR * problem.l1)
        zeros = self._candidates[: _find_violators(relaxed, x, gradient, self._candidates)]
        violations = np.abs(gradient[zeros]) - self._l1_weights(zeros)
        # With many rows, some more columns cost less than another full gradient.
        most = max(2 * support, problem.n // 25, _LEAST_ZEROS)
        if len(zeros) > most and problem.l1 > 0:
            best = np.argpartition(-violations, most)[:most]
            zeros, violations = zeros[best], violations[best]
        return zeros, zeros[violations > 0]

    def _share_of_entries(self, columns: np.ndarray) -> float:
        """About the share of the matrix's entries that lie in these columns, from a sample."""
        A = self._problem.rows
        if len(A.data) in (0, self._problem.n * A.width):
            return len(columns) / A.width
        is_chosen = np.zeros(A.width, bool)
        is_chosen[columns] = True
        return float(is_chosen[A.indices[(_SAMPLE * len(A.data)).astype(int)]].mean())

    def _hold(self, columns: np.ndarray) -> None:
        problem = self._problem
        self.columns, self.A, self._by_columns = columns, problem.rows, None
        if len(columns) < problem.d:
            self.A = submatrix.select(problem.rows, columns, self._room)
        self.l1, self.l2 = self._l1_weights(columns), problem.l2 * (columns < problem.features)
        self.lower, self.upper = np.full(len(columns), -np.inf), np.full(len(columns), np.inf)
        if problem.penalty.bounded:
            self.lower, self.upper = (ends[columns] for ends in problem.bounds())

    def _l1_weights(self, columns: np.ndarray) -> np.ndarray:
        if self._problem.penalty.plain:
            return self._problem.l1 * (columns < self._problem.features)
        return self._problem.l1_weights()[columns]


@kernel
def _find_violators(penalty: Regulariser, x: np.ndarray, g: np.ndarray, columns: np.ndarray) -> int:
    """List in `columns` the zeros that a proximal step would move, and return their number."""
    found = 0
    for j in range(len(x)):
        if abs(prox_coordinate(penalty, -g[j], 1.0, j)) > 0 and x[j] == 0:
            columns[found] = j
            found += 1
    return found
