"""The columns that matter now, copied into a small matrix of their own."""

import numpy as np

from ....native.jit import kernel
from ....native.matrix import Matrix, wrap
from ....problems import Problem


class WorkingSet:
    """Some columns of a problem: their numbers, their matrix A, and their weights l1 and l2."""

    def __init__(self, problem: Problem, x: np.ndarray) -> None:
        self._problem = problem
        self._place = np.full(problem.d, -1, np.int32)
        # Room for everything, of which only the part in use ever takes memory.
        room = len(problem.rows.data) + 1
        self._arrays = np.zeros(problem.n + 1, np.int32), np.empty(room, np.int32), np.empty(room)
        self.columns = np.flatnonzero(x)
        self.A = wrap(*self._arrays, 0)
        self.penalty, self._l1 = problem.compiled_penalty, problem.l1_weights()
        self.l1: np.ndarray = np.empty(0)
        self.l2: np.ndarray = np.empty(0)

    def renew(self, x: np.ndarray, gradient: np.ndarray) -> None:
        """Keep the support, and add at most as many of the zeros that violate optimality most."""
        problem, support = self._problem, self.columns[x[self.columns] != 0]
        # A coordinate at zero violates optimality by as much as a proximal step moves it.
        violation = problem.prox(-gradient, 1.0)
        np.abs(violation, out=violation)
        violation[support] = 0
        violators = np.flatnonzero(violation > 0)
        # With many rows, some more columns cost less than another full gradient.
        room = max(len(support), problem.n // 25, 100)
        if len(violators) > room and problem.l1 > 0:
            violators = violators[np.argpartition(-violation[violators], room)[:room]]
        wanted = np.sort(np.concatenate([support, violators]))
        if len(wanted) > 0.8 * self.A.width and (self._place[wanted] >= 0).all():
            return
        self._place[self.columns] = -1
        self._place[wanted], self.columns = np.arange(len(wanted)), wanted
        indptr, indices, data = self._arrays
        _copy(problem.rows, self._place, indptr, indices, data)
        self.A = wrap(indptr, indices[: indptr[-1]], data[: indptr[-1]], len(wanted))
        self.l1, self.l2 = self._l1[wanted], problem.l2 * (wanted < problem.features)

    def regularisation(self, x: np.ndarray) -> float:
        """Both penalties, given the values x of the set's coordinates."""
        return float(self.l1 @ np.abs(x) + self.l2 @ x**2 / 2)


@kernel
def _copy(
    A: Matrix, place: np.ndarray, indptr: np.ndarray, indices: np.ndarray, data: np.ndarray
) -> None:
    """Every entry is written, and one that is not wanted is then overwritten: no branch."""
    filled = np.uint64(0)
    for i in range(len(indptr) - 1):
        for k in range(A.indptr[i], A.indptr[i + 1]):
            j = place[A.indices[k]]
            indices[filled], data[filled] = j, A.data[k]
            filled += np.uint64(j >= 0)
        indptr[i + 1] = filled
