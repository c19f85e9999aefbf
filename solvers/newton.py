"""The proximal Newton method (Lee, Sun and Saunders, SIAM J. Optim. 2014)."""

import math
from collections.abc import Iterator
from typing import Literal, Self

import numpy as np

from adsg_bench.problems import Problem
from adsg_bench.solvers.base import Solver, Step
from adsg_bench.solvers.kernels.newton.direction import Model, minimise
from adsg_bench.solvers.parameters import one_iteration

_FORMED_COLUMNS, _FORMED_NONZEROS = 500, 50
"""`auto` forms the Hessian up to so many columns, and so many nonzeros in the average row."""
_LEAST_FLOOR = 1e-10


class Newton(Solver):
    """Proximal Newton with a backtracking line search.

    With g and H the gradient and the Hessian of the mean loss:

        h ≈ the minimiser of ⟨g, h⟩ + hᵀHh/2 + the penalties at x + h,    x⁺ = x + t·h

    A smooth model is solved by Cholesky or by conjugate gradients, and any other by coordinate
    descent. After a shortened step the samples' curvatures get a floor, which then fades: a loss
    such as Huber's may have none where x stands.

    The inner iterations stop at a relative tolerance that falls from 0.1 to 1e-4 as x nears the
    optimum, or after 200 products, 50 sweeps of the data or 1,000 sweeps of a formed H. The line
    search gives t, which is the `step_size`. It reads no data, and is charged nothing. Passes say
    little about the cost of a factorisation, so compare this method by time too.

    Reference: Lee, Sun and Saunders, Proximal Newton-type methods for minimizing composite
    functions, SIAM J. Optim. 2014, https://arxiv.org/abs/1206.1623.
    """

    name = "newton"
    paper = "Lee, Sun and Saunders 2014"
    cost = "a pass, and one for each Hessian product"
    needs = ("smooth_loss",)
    counts = ("iterations",)
    reports = ("step_size",)

    hessian: Literal["auto", "formed", "products"] = "auto"
    """A `formed` H takes 8d² bytes, and is charged as many passes as the average row has nonzeros.
    Under `products`, each product with H is charged a pass, and each sweep its share of the
    columns. `auto` forms H up to 500 columns and 50 nonzeros in the average row."""

    @property
    def random(self) -> bool:
        return False

    def resolve(self, problem: Problem) -> Self:
        if self.hessian != "auto":
            return self
        small = problem.d <= _FORMED_COLUMNS and problem.A.nnz <= _FORMED_NONZEROS * problem.n
        return self.model_copy(update={"hessian": "formed" if small else "products"})

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        margins, floor, first = problem.margins(x), _LEAST_FLOOR, 0.0
        while True:
            g = problem.mean_row(problem.slopes(margins))
            residual = float(np.linalg.norm(problem.least_subgradient(x, g)))
            first = first or residual
            # Solving more exactly as the optimum nears keeps the convergence superlinear.
            tolerance = min(max(math.sqrt(residual / (first or 1.0)), 1e-4), 0.1)
            w = np.maximum(_curvatures(problem, margins), floor * problem.loss.smoothness)
            model = Model(x, g, w / problem.n)
            target, passes = minimise(problem, model, self.hessian == "formed", tolerance)
            shift = problem.margins(target - x)
            t = _line_search(problem, model, target, margins, shift)
            if t:
                x = target if t == 1 else problem.project(x + t * (target - x))
                margins += t * shift
            floor = max(floor / 10, _LEAST_FLOOR) if t == 1 else min(max(10 * floor, 1e-3), 1.0)
            yield Step(x, 1 + passes, info=one_iteration(t))


def _curvatures(problem: Problem, m: np.ndarray) -> np.ndarray:
    """φ″ of every sample, from a central difference if the loss does not give it."""
    if problem.loss.curvature is not None:
        return problem.loss.curvature(m, problem.y)
    h = 1e-6 * (1 + np.abs(m))
    return (problem.slopes(m + h) - problem.slopes(m - h)) / (2 * h)


def _line_search(
    problem: Problem, model: Model, target: np.ndarray, margins: np.ndarray, shift: np.ndarray
) -> float:
    """The first of 1, ½, ¼, … that meets Armijo's condition, or else 0. It reads no data."""
    x, h = model.x, target - model.x

    def objective(t: float) -> float:
        loss = problem.loss.value(margins + t * shift, problem.y).mean()
        return float(loss) + problem.regularisation(problem.project(x + t * h))

    promised = min(model.g @ h + problem.regularisation(target) - problem.regularisation(x), 0)
    start = objective(0)
    allowed = start + 4 * np.spacing(abs(start))
    return next(
        (t for t in 0.5 ** np.arange(60) if objective(t) <= allowed + t * promised / 100), 0
    )
