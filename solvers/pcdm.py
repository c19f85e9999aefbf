"""PCDM: parallel coordinate descent (Richtárik and Takáč 2016). Smoothed, it is SPCDM."""

import math
from collections.abc import Iterator
from typing import Literal, Self

import numpy as np
from pydantic import Field, PositiveInt

from ..problems import Problem
from .base import Step
from .kernels.descent import Descent
from .parameters import Coordinatewise, Smoothing, svm_refusal
from .sampling import independent, subsets
from .separable import Eso, Separable


class Pcdm(Coordinatewise, Smoothing):
    name = "pcdm"
    paper = "Richtárik and Takáč 2016; Fercoq and Richtárik 2013 (SPCDM)"
    cost = "the nonzeros of τ columns (rows, for the SVM)"
    losses = ("logistic", "squared", "absolute", "hinge")

    tau: PositiveInt = 1
    """τ: the coordinates of a step, all moved from the same point. At most all of them."""
    eso: Eso = "fr"
    """The step sizes v of APPROX's Table 5: its own, Richtárik-Takáč's or Necoara-Clipici's."""
    sampling: Literal["nice", "independent"] = "nice"
    """τ different coordinates, as in the theory, or τ independent ones, as in the experiments."""
    threads: int = Field(1, ge=1, le=256)
    """More than one run asynchronously, with τ at least their number. That is not repeatable."""

    @property
    def repeatable(self) -> bool:
        return self.threads == 1

    @property
    def cores(self) -> int:
        return self.threads

    def refusal(self, loss: str, l1: float, l2: float) -> str | None:
        return super().refusal(loss, l1, l2) or svm_refusal(loss, l1, l2)

    def resolve(self, problem: Problem) -> Self:
        tau = min(max(self.tau, self.threads), Separable(problem).size)
        return super().resolve(problem).but(tau=tau)

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        form = Separable(self.smoothed(problem))
        descent = Descent(form, self.step_constants(form.eso(self.tau, self.eso)))
        descent.start(x)
        while True:
            yield descent.point(self._epoch(descent, form.size, rng))

    def _epoch(self, descent: Descent, n: int, rng: np.random.Generator) -> float:
        """Take an epoch's steps, and return their passes."""
        steps = math.ceil(self.epoch * n / self.tau)
        draw = subsets if self.sampling == "nice" else independent
        if self.threads == 1:
            descent.advance(draw(rng, n, steps, self.tau))
        else:
            descent.advance_on_threads(draw(rng, n, steps, self.tau), self.threads)
        return steps * self.tau / n
