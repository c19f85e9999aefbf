"""PCDM: parallel coordinate descent (Richtárik and Takáč 2016). Smoothed, it is SPCDM."""

import math
from collections.abc import Generator, Iterator
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, PositiveInt

from adsg_bench.problems import Formulation, Problem
from adsg_bench.solvers.base import Step
from adsg_bench.solvers.epoch_log import EpochLog
from adsg_bench.solvers.kernels.coordinate.descent import CoordinateDescent
from adsg_bench.solvers.parameters import SVM_NEEDS, Coordinatewise, Smoothing, svm_refusal
from adsg_bench.solvers.sampling import independent, subsets
from adsg_bench.solvers.separable import Eso, Separable


class Pcdm(Coordinatewise, Smoothing):
    """Parallel coordinate descent. On a smoothed loss it is SPCDM.

    A step draws a set S of τ coordinates or groups, and moves them all from the same point:

        xᵢ⁺ = prox(xᵢ - ∇ᵢf(x)/vᵢ) for i in S

    The constants v allow for the coordinates that share a row.

    Reference: Richtárik and Takáč, Parallel coordinate descent methods for big data optimization,
    Math. Program. 2016, https://arxiv.org/abs/1212.0873.
    """

    name = "pcdm"
    paper = "Richtárik and Takáč 2016; Fercoq and Richtárik 2013 (SPCDM)"
    cost = "the nonzeros of τ columns (rows, for the SVM)"
    needs = ("smoothable_or_svm_loss",)
    accepts: ClassVar[Any] = ("nonconvex", "smooth_penalty")

    tau: PositiveInt = 1
    """τ: the coordinates, or groups, that a step moves from the same point. At most all."""
    eso: Eso = "fr"
    """The rule for the constants v, from Table 5 of the APPROX paper: that of Fercoq and Richtárik,
    of Richtárik and Takáč, or of Necoara and Clipici."""
    sampling: Literal["nice", "independent"] = "nice"
    """A step draws τ different coordinates, as in the theory, or τ independent ones."""
    threads: int = Field(1, ge=1, le=256)
    """Several threads run asynchronously, and τ is then at least their number. Such a curve is not
    repeatable, which the results say. They take no penalty on groups."""

    @property
    def repeatable(self) -> bool:
        return self.threads == 1

    @property
    def cores(self) -> int:
        return self.threads

    def refusal(self, loss: str, l1: float, l2: float) -> str | None:
        return super().refusal(loss, l1, l2) or svm_refusal(loss, l1, l2)

    def further_needs(self, asked: Formulation) -> tuple[str, ...]:
        if asked.loss.has_box_dual:
            return SVM_NEEDS
        return ("separable_penalty",) if self.threads > 1 else ()

    def resolve(self, problem: Problem) -> Self:
        tau = min(max(self.tau, self.threads), len(Separable(problem).groups))
        return super().resolve(problem).with_values(tau=tau)

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        form = Separable(self.smoothed(problem))
        descent = CoordinateDescent(
            form, self.step_constants(form.eso(self.tau, self.eso)), tau=self.tau
        )
        descent.start(x)
        log = EpochLog(problem, self)
        while True:
            passes = yield from self._epoch(descent, len(form.groups), rng, log)
            yield log.end(descent.point(passes))

    def _epoch(
        self, descent: CoordinateDescent, n: int, rng: np.random.Generator, log: EpochLog
    ) -> Generator[Step, None, float]:
        """Take an epoch's steps, and return their passes."""
        steps = math.ceil(self.epoch * n / self.tau)
        draw = subsets if self.sampling == "nice" else independent
        yield from descent.run(draw(rng, n, steps, self.tau), log, self.threads)
        return steps * self.tau / n
