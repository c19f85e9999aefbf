"""Proximal stochastic gradient descent (Robbins and Monro 1951; Duchi and Singer 2009)."""

from collections.abc import Iterator
from typing import Literal, Self

import numpy as np
from pydantic import Field, PositiveFloat, model_validator

from adsg_bench.plugins import Origin
from adsg_bench.problems import Formulation, Problem
from adsg_bench.solvers.kernels.stochastic_gradient.step import GradientRule
from adsg_bench.solvers.stochastic_gradient import SparseGradient, decay, largest_constant


class Sgd(SparseGradient):
    """Proximal stochastic gradient descent, with optional momentum.

    With g the mean gradient of a batch, step k is

        v⁺ = βv + g,    x⁺ = prox(x - ηₖv⁺),    η₀ = (1 - β)/L

    Nesterov's momentum steps along g + βv⁺ in place of v⁺. The prox has the step ηₖ/(1 - β), since
    both tend to g/(1 - β). With ηₖ alone, momentum would weaken the penalties. A loss with corners
    gives a subgradient, and L is then the largest ‖aᵢ‖².

    Reference: Duchi and Singer, Efficient online and batch learning using forward backward
    splitting, JMLR 2009; for the orders, Mishchenko, Khaled and Richtárik, Random reshuffling:
    simple analysis with vast improvements, NeurIPS 2020, https://arxiv.org/abs/2006.05988.
    """

    name = "sgd"
    paper = "Robbins and Monro 1951; Duchi and Singer 2009"
    cost = "the nonzeros of b rows (lazy, without momentum), plus d (dense)"
    accepts = ("nonconvex", "smooth_penalty", "multiclass")

    step_scale: PositiveFloat = 1.0
    """The first step, in units of (1 - β)/L."""
    schedule: Literal["constant", "inverse", "inverse_sqrt", "strongly_convex"] = "inverse_sqrt"
    """ηₖ/η₀ is 1 under `constant`, 1/(1 + passes) under `inverse`, and 1/√(1 + passes) under
    `inverse_sqrt`. Under `strongly_convex`, which needs l2 > 0 and no intercept, it is min(1,
    L/(l2·(1 + k/2))). With a constant step, the curve levels off."""
    momentum: float = Field(0.0, ge=0, lt=1)
    """β: the weight of the last direction in the next."""
    nesterov: bool = False
    """Whether the momentum is Nesterov's, as in PyTorch, and not the heavy ball's."""

    @model_validator(mode="after")
    def _momentum_is_dense(self) -> Self:
        if self.momentum and self.kernel == "lazy":
            raise ValueError("momentum has no lazy kernel; leave out one of the two")
        return self

    @model_validator(mode="after")
    def _nesterov_has_momentum(self) -> Self:
        # A user's subclass may have a `nesterov` that needs none.
        is_ours = Origin.is_built_in(type(self))
        if is_ours and self.nesterov and "momentum" not in self.model_fields_set:
            raise ValueError("nesterov needs a momentum, such as `momentum: 0.9`")
        return self

    def refusal(self, loss: str, l1: float, l2: float) -> str | None:
        if self.schedule == "strongly_convex" and l2 == 0:
            return "its schedule strongly_convex needs l2 > 0"
        return super().refusal(loss, l1, l2)

    def further_needs(self, asked: Formulation) -> tuple[str, ...]:
        return ("no_intercept",) if self.schedule == "strongly_convex" else ()

    def lazy_cost(self, problem: Problem) -> float:
        return np.inf if self.momentum else 10.0

    def rule(self, problem: Problem) -> GradientRule:
        loss, b = problem.compiled_loss, self.batch_rows(problem)
        return GradientRule(loss, b, self.momentum, False, 0.0, 1.0, bool(self.nesterov))

    def factors(self, problem: Problem) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        L, unused = largest_constant(problem), np.empty(0)

        def factor(k: np.ndarray, passes: np.ndarray) -> np.ndarray:
            if self.schedule == "strongly_convex":
                return np.minimum(1, L / (problem.l2 * (1 + k / 2)))
            return decay(self.schedule, passes)

        first = self.step_scale * (1 - self.momentum) / L
        for eta in self.step_sizes(problem, first, factor):
            yield eta, unused, unused
