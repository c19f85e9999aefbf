"""Loopless Katyusha (Kovalev, Horváth and Richtárik, ALT 2020)."""

import itertools
import math
from collections.abc import Iterator
from typing import ClassVar, Literal

import numpy as np

from adsg_bench.problems import Problem
from adsg_bench.solvers.base import Step
from adsg_bench.solvers.epoch_log import EpochLog
from adsg_bench.solvers.kernels.variance_reduced.loop import InnerLoop
from adsg_bench.solvers.loopless import Loopless


class Lkatyusha(Loopless):
    """Katyusha without the outer loop.

    With G the variance-reduced gradient, σ = l2/L, θ₁ = min(√(2σ/3p), ½) and θ₂ = ½:

        u  = θ₁z + θ₂w + (1 - θ₁ - θ₂)x,    z⁺ = prox(z - G(u)/(3θ₁L))
        x⁺ = u + θ₁(z⁺ - z),                w⁺ = x with probability p

    `step` stands for 1/3L. Passes are charged as for `lsvrg`.

    Reference: Kovalev, Horváth and Richtárik, Don't jump through hoops and remove those loops: SVRG
    and Katyusha are better without the outer loop, ALT 2020, https://arxiv.org/abs/1901.08689.
    """

    name = "lkatyusha"
    paper = "Kovalev, Horváth and Richtárik 2020, L-Katyusha"
    cost = "the nonzeros of b rows (lazy), plus d (dense)"
    momentum: ClassVar[bool] = True
    accepts = ("multiclass",)

    schedule: Literal["auto", "convex"] = "auto"
    """`auto` has the paper's θ₁ if σ > 0. Otherwise θ₁ is 2/(s + 4) at snapshot s."""

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        L, snapshots = problem.sample_smoothness(), itertools.count()
        sigma = 0.0 if self.schedule == "convex" else problem.strong_convexity / L
        strong = min(math.sqrt(2 * sigma / (3 * self.chance(problem))), 1 / 2)
        loop = InnerLoop(problem, x, self.layout(problem), self.kernel, log=EpochLog(problem, self))

        # The paper has l2 in G, and cancels it there with a term ησu. What is left is our prox.
        def prepare(w: np.ndarray) -> None:
            theta1 = strong or 2 / (next(snapshots) + 4)
            loop.set_step((self.step or self.step_scale / (3 * L)) / theta1)
            loop.set_momentum(theta1, 1 / 2, w)

        yield from self.follow(problem, loop, rng, prepare)
