"""ADSG+, this project's own method and in none of the papers."""

from collections.abc import Iterator

import numpy as np

from ..native.matrix import times, transpose_times
from ..problems import Problem
from .base import Solver, Step
from .kernels.newton.quadratic_model import minimise, sweep_cost
from .kernels.newton.working_set import WorkingSet

_CAUTION = 0.3
"""A sample gets the largest curvature within this share of its margin's last move."""


class AdsgPlus(Solver):
    """ADSG's inner step on one Newton model after another, on a working set.

    With g the gradient and H a cautious Hessian of the loss on the working set:

        h ≈ the minimiser of ⟨g, h⟩ + hᵀHh/2 + the penalties at x + h,    x⁺ = x + t·h

    ADSG finds h, with a step for each coordinate, importance sampling and restarts. A line search
    on F finds t, so F never rises by more than rounding.

    The method is this project's own, and is in no paper. docs/methods.md describes it.
    """

    name = "adsg_plus"
    paper = "ours, not a paper's: ADSG's inner step on Newton models of a working set"
    cost = "the nonzeros of b rows in the working set, plus the set's size"
    needs = ("smooth_loss", "weighted_l1")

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
                target, sweeps, residual = minimise(working, w, here, g, rng)
                shift = times(A, target - here)
                t = _line_search(problem, working, here, target - here, g, margins, shift)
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
    near = problem.loss.curvature_near(margins, problem.y, _CAUTION * np.abs(shift))
    return np.maximum(near, max(damping, 1e-12) * problem.loss.smoothness)


def _line_search(
    problem: Problem,
    working: WorkingSet,
    x: np.ndarray,
    move: np.ndarray,
    g: np.ndarray,
    margins: np.ndarray,
    shift: np.ndarray,
) -> float:
    """The first of 1, ½, ¼, … that gains a tenth of what the slope promises, or else 0."""

    def cost(t: float) -> float:
        return working.regularisation(x + t * move)

    def objective(t: float) -> float:
        return problem.loss.value(margins + t * shift, problem.y).mean() + cost(t)

    start, promised = objective(0), min(g @ move + cost(1) - cost(0), 0)
    allowed = start + 4 * np.spacing(start)
    return next((t for t in 0.5 ** np.arange(30) if objective(t) <= allowed + t * promised / 10), 0)
