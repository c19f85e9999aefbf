"""Loopless SVRG (Kovalev, Horváth and Richtárik, ALT 2020)."""

from collections.abc import Iterator

import numpy as np
from pydantic import PositiveFloat

from adsg_bench.problems import Problem
from adsg_bench.solvers.base import Step
from adsg_bench.solvers.epoch_log import EpochLog
from adsg_bench.solvers.kernels.variance_reduced.loop import InnerLoop
from adsg_bench.solvers.loopless import Loopless
from adsg_bench.solvers.parameters import Unaccelerated


class Lsvrg(Loopless, Unaccelerated):
    """SVRG without the outer loop.

    With w the snapshot and η = 1/6L, a step is

        x⁺ = prox(x - ηG(x)),    G(x) = ∇f_b(x) - ∇f_b(w) + ∇f(w),    w⁺ = x with probability p

    A full gradient is charged when it is first used, so the passes between two points differ from
    trial to trial. By default they are 2 on average.

    Reference: Kovalev, Horváth and Richtárik, Don't jump through hoops and remove those loops: SVRG
    and Katyusha are better without the outer loop, ALT 2020, https://arxiv.org/abs/1901.08689.
    """

    name = "lsvrg"
    paper = "Kovalev, Horváth and Richtárik 2020, L-SVRG"
    cost = "the nonzeros of b rows (lazy), plus d (dense)"
    accepts = ("nonconvex", "smooth_penalty", "multiclass")

    step_scale: PositiveFloat = 1 / 6
    """The step, in units of 1/L."""

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        loop = InnerLoop(problem, x, self.layout(problem), self.kernel, log=EpochLog(problem, self))
        loop.set_step(self.step_size(problem))
        yield from self.follow(problem, loop, rng)
