"""Varag (Lan, Li and Zhou, NeurIPS 2019)."""

import itertools
import math
from collections.abc import Iterator
from typing import ClassVar, Literal

import numpy as np

from adsg_bench.problems import Problem
from adsg_bench.solvers.base import Step
from adsg_bench.solvers.epoch_log import EpochLog
from adsg_bench.solvers.kernels.variance_reduced.loop import InnerLoop
from adsg_bench.solvers.parameters import Steps, VarianceReduced
from adsg_bench.solvers.sampling import batches


class Varag(VarianceReduced):
    """The variance-reduced accelerated gradient method, whose epochs double at first.

    Epoch s has T = 2^(min(s, s₀) - 1) steps, where s₀ = ⌊log₂m⌋ + 1, and starts from x̄ = w:

        u  = (½ - α)x̄ + αx + w/2,    x⁺ = prox(x - γG(u)),    x̄⁺ = u + α(x⁺ - x),    γ = 1/(3Lα)

    α is ½ up to s₀, and then 2/(s - s₀ + 4). The next w is the mean of the x̄, with the weights
    α + ½ and, for the last, 1. Once α has fallen to min(√(mμ/3L), ½), with μ = l2, it stays there,
    and with Γ = 1 + μγ the weights are Γᵗ(1 - (½ - α)Γ) and, for the last, Γᵀ.

    `step` stands for 1/3L. The first log₂m epochs are short and still cost a pass each, so give it
    a budget well above that.

    Reference: Lan, Li and Zhou, A unified variance-reduced accelerated gradient method for convex
    optimization, NeurIPS 2019, https://arxiv.org/abs/1905.12412.
    """

    name = "varag"
    paper = "Lan, Li and Zhou 2019"
    cost = "the nonzeros of b rows (lazy), plus d (dense)"
    momentum: ClassVar[bool] = True
    accepts = ("multiclass",)

    steps: Steps | None = None
    """m: the most steps of an epoch, a number or such as `2n`. By default n/b."""
    schedule: Literal["auto", "convex"] = "auto"
    """`auto` uses the strong convexity of l2, and `convex` takes μ = 0 whatever l2 is."""

    @property
    def averages(self) -> bool:
        return True

    def iterate(self, problem: Problem, w: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        m, L = self.epoch_length(problem), problem.sample_smoothness()
        mu = problem.strong_convexity if self.schedule == "auto" else 0.0
        s0, strong = m.bit_length(), min(math.sqrt(m * mu / (3 * L)), 1 / 2)
        log = EpochLog(problem, self)
        loop = InnerLoop(problem, w, self.layout(problem), self.kernel, log=log)
        for s in itertools.count(1):
            T, plain = 2 ** (min(s, s0) - 1), 2 / (max(s - s0, 0) + 4)
            alpha = max(plain, strong)
            gamma = (self.step or self.step_scale / (3 * L)) / alpha
            growth = mu * gamma if strong > plain else 0.0
            loop.set_step(gamma)
            loop.set_momentum(alpha, 1 / 2, w)
            loop.move_x_to(w)
            loop.set_snapshot(problem.linearise(w))
            yield from log.full_gradient(w)
            draws = batches(rng, problem, T, self.batch, np.arange(1))
            mean = yield from loop.run_and_average(T, draws, math.log1p(growth))

            # In units of the last weight, all x̄ weigh `total` and the last weighs `extra` more.
            # Only a step far beyond the paper's could make the other weights negative.
            extra = min((1 / 2 - alpha) * (1 + growth), 1.0)
            total = (1 - extra) * _sum_of_powers(growth, T)
            w = problem.project(mean + extra / (total + extra) * (loop.x - mean))
            yield log.end(Step(w, 1 + self.passes(problem, T * self.batch), kernel=loop.kernel))


def _sum_of_powers(growth: float, T: int) -> float:
    """The sum of (1 + growth)⁻ᵗ for t from 0 to T - 1."""
    return -math.expm1(-T * math.log1p(growth)) * (1 + growth) / growth if growth else T
