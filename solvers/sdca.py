"""SDCA: stochastic dual coordinate ascent (Shalev-Shwartz and Zhang, JMLR 2013)."""

import math
from collections.abc import Iterator

import numpy as np

from ..problems import Problem
from .base import Step
from .kernels.descent import Descent
from .parameters import Coordinatewise, svm_refusal
from .sampling import independent
from .separable import Separable


class Sdca(Coordinatewise):
    name = "sdca"
    paper = "Shalev-Shwartz and Zhang 2013"
    cost = "the nonzeros of one row"
    losses = ("hinge",)

    def refusal(self, loss: str, l1: float, l2: float) -> str | None:
        return super().refusal(loss, l1, l2) or svm_refusal(loss, l1, l2)

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        """The dual is quadratic, so a step with the coordinate's own constant is the exact one."""
        dual, steps = Separable(problem), math.ceil(self.epoch * problem.n)
        descent = Descent(dual, self.step_constants(dual.eso(1)))
        descent.start(x)
        while True:
            descent.advance(independent(rng, problem.n, steps, 1))
            yield descent.point(steps / problem.n)
