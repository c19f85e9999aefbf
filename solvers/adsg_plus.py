"""ADSG+, this project's own method and in none of the papers.

ADSG's inner step minimises one quadratic model of the loss after another, on a working set, with
a step for each coordinate, importance sampling and restarts. A line search on F accepts each
result, so F never rises by more than rounding.
"""

from collections.abc import Iterator

import numpy as np

from ..native.matrix import times, transpose_times
from ..problems import LOSSES, Problem
from ..problems.penalty import penalty
from .base import Solver, Step
from .quadratic_model import minimise, sweep_cost
from .working_set import WorkingSet

_CAUTION = 0.3
"""A sample's curvature is taken this much of its last move nearer to where it is largest."""


class AdsgPlus(Solver):
    name = "adsg_plus"
    paper = "ours, not a paper's: ADSG's inner step on Newton models of a working set"
    cost = "the nonzeros of b rows in the working set, plus the set's size"

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        working = WorkingSet(problem, x)
        margins = problem.margins(x) if x.any() else np.zeros(problem.n)
        shift, damping = np.zeros(problem.n), 0.0
        while True:
            gradient = problem.mean_row(problem.slopes(margins))
            working.renew(x, gradient)
            A, columns = working.A, working.columns
            if not len(columns):
                yield Step(x, 1)
                continue
            g, passes, work, first = gradient[columns], 1.0, 0.0, 0.0
            while True:
                w = _curvatures(problem, margins, shift, damping) / problem.n
                here = x[columns]
                target, sweeps, residual = minimise(A, w, here, g, (problem.l1, problem.l2), rng)
                shift = times(A, target - here)
                t = _line_search(problem, here, target - here, g, margins, shift)
                damping = damping / 4 if t == 1 else min(max(10 * damping, 1e-3), 1)
                x[columns] = target if t == 1 else here + t * (target - here)
                margins += t * shift
                yield Step(x, passes + sweeps * A.width / problem.d)

                # Stay with a set until it is solved, or has cost as much as looking for a better.
                work, first = work + sweeps * sweep_cost(A), first or residual
                if work > 2 * sweep_cost(problem.rows) or residual <= first / 10:
                    break
                g = transpose_times(A, problem.slopes(margins)) / problem.n
                passes = A.width / problem.d


def _curvatures(
    problem: Problem, margins: np.ndarray, shift: np.ndarray, damping: float
) -> np.ndarray:
    loss = LOSSES[problem.loss]
    assert loss.curvature is not None
    nearer = np.maximum(np.abs(margins) - _CAUTION * np.abs(shift), 0)
    return np.maximum(loss.curvature(nearer, problem.y), max(damping, 1e-12) * loss.smoothness)


def _line_search(
    problem: Problem,
    x: np.ndarray,
    move: np.ndarray,
    g: np.ndarray,
    margins: np.ndarray,
    shift: np.ndarray,
) -> float:
    """The first of 1, ½, ¼, … that gains a tenth of what the slope promises, or else 0."""

    def cost(t: float) -> float:
        return penalty(x + t * move, problem.l1, problem.l2)

    def objective(t: float) -> float:
        return LOSSES[problem.loss].value(margins + t * shift, problem.y).mean() + cost(t)

    start, promised = objective(0), min(g @ move + cost(1) - cost(0), 0)
    allowed = start + 4 * np.spacing(start)
    return next((t for t in 0.5 ** np.arange(30) if objective(t) <= allowed + t * promised / 10), 0)
