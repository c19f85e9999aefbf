"""CGD: greedy coordinate descent with the GS-q rule (Tseng and Yun, Math. Program. 2009)."""

from collections.abc import Iterator

import numpy as np

from adsg_bench.native.jit import kernel
from adsg_bench.native.proximal import Regulariser, prox_coordinate
from adsg_bench.problems import Problem
from adsg_bench.problems.blocks import Blocks
from adsg_bench.solvers.base import Step
from adsg_bench.solvers.parameters import Scaled, one_iteration


class Cgd(Scaled):
    """Greedy coordinate descent with the GS-q rule.

    A step moves the one coordinate or group i whose proximal step lowers this model most:

        ⟨∇ᵢf(x), h⟩ + ‖h‖²/2η + the penalties at x + h

    η is 1 over the largest smoothness constant of f in one coordinate or group.

    Reference: Tseng and Yun, A coordinate gradient descent method for nonsmooth separable
    minimization, Math. Program. 2009.
    """

    name = "cgd"
    paper = "Tseng and Yun 2009; Nutini et al. 2015"
    cost = "all nonzeros, plus d"
    accepts = ("nonconvex",)
    counts = ("iterations",)
    reports = ("step_size",)

    @property
    def random(self) -> bool:
        return False

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        groups = problem.blocks()
        eta = self.step or self.step_scale / problem.smoothness(groups)
        while True:
            if problem.penalty.plain and not problem.intercept:
                _move_best_coordinate(problem.compiled_penalty, x, problem.gradient(x), eta)
            else:
                _move_best_group(problem, groups, x, eta)
            yield Step(x, 1, info=one_iteration(eta))


def _move_best_group(problem: Problem, groups: Blocks, x: np.ndarray, eta: float) -> None:
    """Take the group's proximal step that lowers the quadratic model most."""
    gradient, features, value = problem.gradient(x), problem.features, problem.penalty.value
    new = problem.prox(x - eta * gradient, eta)
    h = new - x
    gradient[:features] += problem.l2 * (x + h / 2)[:features]
    model = groups.sums(h * (gradient + h * (0.5 / eta)))
    growth = value(new[:features]) - value(x[:features])
    model[: len(growth)] += problem.l1 * growth
    best = slice(*groups.edges[model.argmin() :][:2])
    x[best] = new[best]


@kernel
def _move_best_coordinate(
    penalty: Regulariser, x: np.ndarray, gradient: np.ndarray, eta: float
) -> None:
    """The same for the plain penalty, in one sweep."""
    best, chosen, target = 0.0, 0, x[0]
    for i in range(len(x)):
        new = prox_coordinate(penalty, x[i] - eta * gradient[i], eta, i)
        h = new - x[i]
        model = h * (gradient[i] + h * (0.5 / eta) + penalty.l2 * (x[i] + h / 2))
        model += penalty.l1 * (abs(new) - abs(x[i]))
        if model < best:
            best, chosen, target = model, i, new
    x[chosen] = target
