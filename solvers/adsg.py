"""ADSG: accelerated doubly stochastic gradient (Shen, Qian, Mu and Zhang, IJCAI 2017)."""

import itertools
import math
from collections.abc import Iterator
from typing import Literal

import numpy as np
from pydantic import NonNegativeFloat

from adsg_bench.problems import Formulation, Problem
from adsg_bench.solvers.base import Step
from adsg_bench.solvers.epoch_log import EpochLog
from adsg_bench.solvers.kernels.variance_reduced.loop import InnerLoop
from adsg_bench.solvers.parameters import ROUGH, Accelerated, Blockwise
from adsg_bench.solvers.sampling import geometric_index


class Adsg(Accelerated, Blockwise):
    """Accelerated doubly stochastic gradient: momentum, variance reduction and random blocks.

    With the snapshot x̃, G the variance-reduced gradient on b rows, and one random block of B:

        y  = α₁x + α₂z + α₃x̃
        z⁺ = prox(z - ηG(y)) on the block,    η = 1/(L̄α₂B),    L̄ = L/(bBα₃) + L_B
        x⁺ = y + α₂B(z⁺ - z)

    The next snapshot is one of the epoch's x's, drawn at random. `step` stands for 1/L̄.

    Reference: Shen, Qian, Mu and Zhang, Accelerated doubly stochastic gradient algorithm for
    large-scale empirical risk minimization, IJCAI 2017.
    """

    name = "adsg"
    paper = "Shen, Qian, Mu and Zhang 2017, Algorithm 1"
    cost = "the nonzeros of b rows (lazy), plus d/B (dense)"
    accepts = ("multiclass",)

    schedule: Literal["auto", "strongly_convex", "convex", "smooth"] = "auto"
    """The α₂ and α₃ of Theorem 1, 2 or 3. `auto` takes the larger α₂ of the first two.
    `strongly_convex` needs l2 > 0 and no intercept, and `smooth` takes no bounds."""
    perturbation: NonNegativeFloat = 0.0
    """The ε/D of the paper's indirect method. It is added to l2 in the steps, but not in the
    reported objective, so the curve levels off."""

    def refusal(self, loss: str, l1: float, l2: float) -> str | None:
        if self.schedule == "strongly_convex" and l2 + self.perturbation == 0:
            return "its schedule strongly_convex needs l2 > 0 or a perturbation"
        return super().refusal(loss, l1, l2)

    def further_needs(self, asked: Formulation) -> tuple[str, ...]:
        # l2 does not reach the intercept, and under `smooth` x is no mean of the z's.
        needs = {"strongly_convex": ("no_intercept",), "smooth": ("no_bounds",)}
        return needs.get(self.schedule, ())

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        problem = problem.with_weights(l2=problem.l2 + self.perturbation)
        blocks, m, b = self.layout(problem), self.epoch_length(problem), self.batch
        B = len(blocks)
        L, L_B = problem.sample_smoothness(), problem.smoothness(blocks, ROUGH)
        log = EpochLog(problem, self)
        loop = InnerLoop(problem, x, blocks, self.kernel, log=log)
        for s in itertools.count():
            alpha2, alpha3, mu = self._weights(
                s, B, problem.strong_convexity, problem.n / (L + L_B)
            )
            L_bar = L / (self.variance_divisor * B * alpha3) + L_B
            L_bar = 1 / self.step if self.step else L_bar / self.step_scale
            log_theta = math.log1p(mu / (L_bar * B**2 * alpha2 + (B - 1) * mu))
            loop.set_step(1 / (L_bar * alpha2 * B))
            loop.set_momentum(alpha2, alpha3, x)
            loop.set_snapshot(problem.linearise(x))
            yield from log.full_gradient(x)
            sigma = geometric_index(rng, m, log_theta)
            x = yield from loop.run_and_pick(sigma, self.samples(problem, rng))
            yield log.end(Step(x, 1 + self.passes(problem, m * b), kernel=loop.kernel))

    def _weights(self, s: int, B: int, mu: float, n_over_L: float) -> tuple[float, float, float]:
        """α₂, α₃, and the μ that goes with them."""
        if self.schedule == "smooth":
            return 2 / (s + 4), 1 / 2, 0.0
        strong, plain = min(1, math.sqrt(n_over_L * mu)) / (2 * B), 2 / (s + 4 * B)
        if self.schedule == "strongly_convex" or (self.schedule == "auto" and strong >= plain):
            return strong, 1 / (2 * B), mu
        return plain, 1 / (2 * B), 0.0
