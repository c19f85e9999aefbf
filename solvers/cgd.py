"""CGD: greedy coordinate descent with the GS-q rule (Tseng and Yun, Math. Program. 2009)."""

from collections.abc import Iterator

import numpy as np

from ..native.jit import kernel
from ..problems import Problem
from ..problems.penalty import soft
from .base import Step
from .parameters import Scaled


class Cgd(Scaled):
    name = "cgd"
    paper = "Tseng and Yun 2009; Nutini et al. 2015"
    cost = "all nonzeros, plus d"

    @property
    def random(self) -> bool:
        return False

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        eta = self.step or self.step_scale / problem.smoothness(width=1)
        while True:
            _move_best(x, problem.gradient(x), eta, problem.l1, problem.l2)
            yield Step(x, 1)


@kernel
def _move_best(x: np.ndarray, gradient: np.ndarray, eta: float, l1: float, l2: float) -> None:
    """Take the coordinate's proximal step that lowers the quadratic model most."""
    best, chosen, target, shrink = 0.0, 0, x[0], 1 / (1 + eta * l2)
    for i in range(len(x)):
        new = shrink * soft(x[i] - eta * gradient[i], eta * l1)
        h = new - x[i]
        model = h * (gradient[i] + h * (0.5 / eta) + l2 * (x[i] + h / 2))
        model += l1 * (abs(new) - abs(x[i]))
        if model < best:
            best, chosen, target = model, i, new
    x[chosen] = target
