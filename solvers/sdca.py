"""SDCA: stochastic dual coordinate ascent (Shalev-Shwartz and Zhang, JMLR 2013)."""

import math
from collections.abc import Iterator

import numpy as np

from ..problems import Problem
from .base import Step
from .kernels.coordinate.descent import CoordinateDescent
from .parameters import SVM_NEEDS, Coordinatewise, svm_refusal
from .sampling import independent
from .separable import Separable


class Sdca(Coordinatewise):
    """Stochastic dual coordinate ascent for the SVM.

    With x = Σβᵢyᵢaᵢ/(l2·n), a step draws one row i:

        βᵢ⁺ = clip(βᵢ + (1 - yᵢaᵢᵀx)·l2·n/‖aᵢ‖², 0, 1)

    Reference: Shalev-Shwartz and Zhang, Stochastic dual coordinate ascent methods for regularized
    loss minimization, JMLR 2013, https://arxiv.org/abs/1209.1873.
    """

    name = "sdca"
    paper = "Shalev-Shwartz and Zhang 2013"
    cost = "the nonzeros of one row"
    needs = ("svm_loss", *SVM_NEEDS)

    def refusal(self, loss: str, l1: float, l2: float) -> str | None:
        return super().refusal(loss, l1, l2) or svm_refusal(loss, l1, l2)

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        """The dual is quadratic, so a step with the coordinate's own constant is the exact one."""
        dual, steps = Separable(problem), math.ceil(self.epoch * problem.n)
        descent = CoordinateDescent(dual, self.step_constants(dual.eso(1)))
        descent.start(x)
        while True:
            descent.advance(independent(rng, problem.n, steps, 1))
            yield descent.point(steps / problem.n)
