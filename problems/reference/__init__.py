"""The optimum F*, from solvers that draw no curve, with the duality gap that certifies it."""

import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...native.matrix import transpose_times
from ..losses import LOSSES
from ..problem import Problem
from . import newton, piecewise
from .optimum import Ending, Optimum

__all__ = ["AIM", "Ending", "Optimum", "certify"]

AIM = 1e-10
"""A gap of at most this much of F(0) is a certificate."""

_ENOUGH = 1e-14
_PATIENCE = 12


def certify(
    problem: Problem, seconds: float | None = None, start: np.ndarray | None = None
) -> Optimum:
    """Solve until the gap stops falling, for about `seconds` at most.

    Without a penalty no certificate exists unless F* = 0, and the gap is F(x) itself.
    """
    deadline = time.monotonic() + (90 + 3e-6 * problem.A.nnz if seconds is None else seconds)
    used = np.flatnonzero(transpose_times(problem.rows, np.ones(problem.n), squared=True))
    if not 0 < len(used) < problem.d / 2 or problem.A.nnz > 20 * problem.d:
        return _search(problem, start, deadline)
    # Vectors of mostly empty columns would cost more than the data.
    narrow = Problem(problem.A[:, used], problem.y, problem.loss, problem.l1, problem.l2)
    optimum, x = _search(narrow, None if start is None else start[used], deadline), problem.zeros()
    x[used] = optimum.x
    return replace(optimum, x=x)


def _search(problem: Problem, start: np.ndarray | None, deadline: float) -> Optimum:
    best = problem.zeros()
    value = scale = problem.objective(best)
    bound = max(problem.dual_objective(best), 0.0)  # no loss is negative
    # On large data the last two digits are mostly rounding, and cost several passes.
    enough = _ENOUGH * (100 if problem.A.nnz > 1e7 else 1)
    idle = 0
    for x, dual in _candidates(problem, best if start is None else start, deadline):
        old_value, old_gap = value, value - bound
        if (objective := problem.objective(x)) <= value:
            best, value = x.copy(), objective
        bound = max(bound, problem.dual_objective(x, dual))
        gap = value - bound
        slow = gap > old_gap / 2
        idle = idle + 1 if slow and old_value - value <= _ENOUGH * value else 0
        if gap <= (AIM if slow else enough) * scale:
            break
        if idle > _PATIENCE or time.monotonic() > deadline:
            break
    # Both ends of the interval are rounded.
    gap = max(value - bound, 4 * float(np.spacing(value)) if value else 0.0)
    if gap <= AIM * scale:
        return Optimum(best, value, gap, True)
    ending = Ending.OUT_OF_TIME if time.monotonic() > deadline else Ending.STALLED
    return Optimum(best, value, gap, False, ending)


def _candidates(
    problem: Problem, x: np.ndarray, deadline: float
) -> Iterator[tuple[np.ndarray, np.ndarray | None]]:
    loss = LOSSES[problem.loss]
    if (curvature := loss.curvature) is not None:
        smooth = newton.SmoothLoss(
            lambda m: loss.value(m, problem.y), problem.slopes, lambda m: curvature(m, problem.y)
        )
        return ((point, None) for point, _ in newton.iterates(problem, smooth, x, deadline))
    if problem.l2 > 0:
        return piecewise.augmented_lagrangian(problem, x, deadline)
    return piecewise.linear_programme(problem, deadline)
