"""SDCA: stochastic dual coordinate ascent (Shalev-Shwartz and Zhang, JMLR 2013)."""

import math
from collections.abc import Iterator

import numpy as np

from adsg_bench.problems import Problem
from adsg_bench.solvers.base import Step
from adsg_bench.solvers.epoch_log import EpochLog
from adsg_bench.solvers.kernels.coordinate.descent import CoordinateDescent
from adsg_bench.solvers.kernels.dual.ascent import Ascent, U, ascend, start
from adsg_bench.solvers.parameters import Coordinatewise
from adsg_bench.solvers.sampling import independent
from adsg_bench.solvers.separable import Separable


class Sdca(Coordinatewise):
    """Stochastic dual coordinate ascent. With l1 it is Prox-SDCA.

    The primal point x is the prox of (l1/l2)·P at -Σuᵢaᵢ/(l2·n). A step draws one row i:

        uᵢ⁺ = argmax of u·aᵢᵀx - φ*(u) - (u - uᵢ)²·‖aᵢ‖²/(2·l2·n)

    For the SVM, with uᵢ = -yᵢβᵢ, that is βᵢ⁺ = clip(βᵢ + (1 - yᵢaᵢᵀx)·l2·n/‖aᵢ‖², 0, 1).

    It needs l2 > 0. For a smooth loss it finds uᵢ⁺ by the secant method on the derivative, so a
    loss of your own needs no conjugate.

    Reference: Shalev-Shwartz and Zhang, Stochastic dual coordinate ascent methods for regularized
    loss minimization, JMLR 2013, https://arxiv.org/abs/1209.1873, and Proximal stochastic dual
    coordinate ascent, https://arxiv.org/abs/1211.2717.
    """

    name = "sdca"
    paper = "Shalev-Shwartz and Zhang 2013"
    cost = "the nonzeros of one row, plus d for a penalty on groups"
    needs = ("smoothable_or_svm_loss", "no_intercept", "zero_start")

    def refusal(self, loss: str, l1: float, l2: float) -> str | None:
        reason = None if l2 > 0 else "it works on the dual, which needs l2 > 0"
        return super().refusal(loss, l1, l2) or reason

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        dual, steps = Separable(problem, dual=True), math.ceil(self.epoch * problem.n)
        constants, log = self.step_constants(dual.eso(1)), EpochLog(problem, self)
        # The plain SVM runs on the kernel of APPROX and PCDM, so that their times compare.
        if problem.loss.has_box_dual and problem.penalty.plain and not problem.l1:
            descent = CoordinateDescent(dual, constants)
            descent.start(x)
            while True:
                yield from descent.run(independent(rng, problem.n, steps, 1), log)
                yield log.end(descent.point(steps / problem.n))
        run = start(problem, problem.n * constants, problem.origin())
        while True:
            for rows in independent(rng, problem.n, steps, 1):
                yield from log.steps(rows.ravel(), 1 / problem.n, run, _advance, _point)
            yield log.end(_point(run, steps / problem.n))


def _advance(rows: np.ndarray, run: Ascent) -> None:
    ascend(run, rows, 0.0)


def _point(run: Ascent, passes: float = 0.0) -> Step:
    return Step(run.x, passes, dual=run.samples[:, U].copy())
