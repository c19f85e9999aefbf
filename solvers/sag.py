"""SAG (Schmidt, Le Roux and Bach, Math. Program. 2017)."""

from collections.abc import Iterator
from typing import Self

import numpy as np
from pydantic import PositiveFloat, PositiveInt

from adsg_bench.problems import Problem
from adsg_bench.problems.gradient import Linearisation
from adsg_bench.solvers.base import Step
from adsg_bench.solvers.epoch_log import EpochLog
from adsg_bench.solvers.kernels.variance_reduced.loop import InnerLoop
from adsg_bench.solvers.parameters import Unaccelerated
from adsg_bench.solvers.sampling import Samples, subsets


class Sag(Unaccelerated):
    """Stochastic average gradient, which keeps the last gradient tᵢ of every sample, at first 0.

    A step draws a row i:

        tᵢ⁺ = ∇fᵢ(x),    x⁺ = prox(x - η·mean t⁺)

    The first table costs no pass. Its theory has η = 1/16L, but its authors use our default, 1/L.

    Reference: Schmidt, Le Roux and Bach, Minimizing finite sums with the stochastic average
    gradient, Math. Program. 2017, https://arxiv.org/abs/1309.2388.
    """

    name = "sag"
    paper = "Schmidt, Le Roux and Bach 2017"
    cost = "the nonzeros of b rows (lazy), plus d (dense)"
    accepts = ("nonconvex", "smooth_penalty")
    refreshes = True

    step_scale: PositiveFloat = 1.0
    """The step, in units of 1/L."""
    batch: PositiveInt = 1
    """b: the rows of a step, which are all different. At most n."""

    def resolve(self, problem: Problem) -> Self:
        return super(Sag, self.with_values(batch=min(self.batch, problem.n))).resolve(problem)

    def samples(self, problem: Problem, rng: np.random.Generator) -> Iterator[Samples]:
        for rows in subsets(rng, problem.n, self.epoch_length(problem), self.batch):
            yield Samples(rows, np.zeros(len(rows), np.int32))

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        """It is SAGA's step, with the weight 1/n in place of 1/b on each new difference."""
        n, passes = problem.n, self.passes(problem, self.epoch_length(problem) * self.batch)
        log = EpochLog(problem, self)
        loop = InnerLoop(problem, x, self.layout(problem), self.kernel, self.refreshes, log)
        loop.set_step(self.step_size(problem))
        loop.set_snapshot(Linearisation(x, np.zeros(n), np.zeros(n), problem.zeros()))
        loop.weigh_rows(np.full(n, self.batch / n))
        while True:
            x = yield from loop.run(self.samples(problem, rng))
            yield log.end(Step(x, passes))
