"""The variance-reduced gradient as a whole vector, for the methods that cannot avoid forming it."""

from typing import Any, NamedTuple

import numpy as np

from ....native.jit import inline
from ....native.matrix import Matrix, add, dot, extent, prefetch_row
from ....native.parts import slope
from ....problems import Problem
from ....problems.gradient import Linearisation


class Estimator(NamedTuple):
    """The data, and the snapshot from which the gradient is estimated."""

    A: Matrix
    loss: Any
    y: np.ndarray
    snapshot: Linearisation


def estimator(problem: Problem, snapshot: np.ndarray, reduced: bool = True) -> Estimator:
    """Unless `reduced`, the estimate is the batch's plain gradient."""
    if reduced:
        at = problem.linearise(snapshot)
    else:
        at = Linearisation(snapshot, np.zeros(problem.n), np.zeros(problem.n), problem.zeros())
    return Estimator(problem.rows, problem.compiled_loss, problem.y, at)


@inline
def estimate(source: Estimator, rows: np.ndarray, k: int, x: np.ndarray, v: np.ndarray) -> None:
    """Set v to the estimate at x from the batch rows[k]."""
    A, loss, y, snapshot = source
    for j in range(len(v)):
        v[j] = snapshot.gradient[j]
    prefetch_row(A, rows[min(k + 1, len(rows) - 1), 0])
    for i in rows[k]:
        start, stop = extent(A, i)
        difference = slope(loss, dot(A, start, stop, x), y[i]) - snapshot.slopes[i]
        add(A, start, stop, difference / rows.shape[1], v)
