"""The variance-reduced gradient as a whole vector, for the methods that cannot avoid forming it."""

from typing import NamedTuple

import numpy as np

from ...native.jit import inline
from ...native.matrix import Matrix, add, dot, extent, prefetch_row
from ...problems import LOSSES, Problem
from ...problems.gradient import Linearisation
from ...problems.losses import slope


class Estimator(NamedTuple):
    A: Matrix
    loss: int
    y: np.ndarray
    snapshot: Linearisation


def estimator(problem: Problem, snapshot: np.ndarray, reduced: bool = True) -> Estimator:
    """Unless `reduced`, the estimate is the batch's plain gradient."""
    if reduced:
        at = problem.linearise(snapshot)
    else:
        at = Linearisation(snapshot, np.zeros(problem.n), np.zeros(problem.n), problem.zeros())
    return Estimator(problem.rows, LOSSES[problem.loss].code, problem.y, at)


@inline
def estimate(source: Estimator, rows: np.ndarray, k: int, x: np.ndarray, v: np.ndarray) -> None:
    """Set v to the estimate at x from the batch rows[k]."""
    A, loss, y, snapshot = source
    for j in range(len(v)):
        v[j] = snapshot.gradient[j]
    prefetch_row(A, rows[min(k + 1, len(rows) - 1), 0])
    for i in rows[k]:
        start, stop = extent(A, i)
        difference = slope(loss, dot(A, start, stop, x), y[i], 0.0) - snapshot.slopes[i]
        add(A, start, stop, difference / rows.shape[1], v)
