"""SAGA (Defazio, Bach and Lacoste-Julien, NIPS 2014)."""

from collections.abc import Iterator

import numpy as np
from pydantic import PositiveFloat

from adsg_bench.problems import Problem
from adsg_bench.solvers.base import Step
from adsg_bench.solvers.epoch_log import EpochLog
from adsg_bench.solvers.kernels.variance_reduced.loop import InnerLoop
from adsg_bench.solvers.parameters import Unaccelerated


class Saga(Unaccelerated):
    """SAGA, which keeps the last gradient tᵢ of every sample.

    A step draws a row i:

        x⁺ = prox(x - η(∇fᵢ(x) - tᵢ + mean t)),    tᵢ⁺ = ∇fᵢ(x)

    The first table of the tᵢ is charged one pass.

    Reference: Defazio, Bach and Lacoste-Julien, SAGA: a fast incremental gradient method with
    support for non-strongly convex composite objectives, NIPS 2014,
    https://arxiv.org/abs/1407.0202.
    """

    name = "saga"
    paper = "Defazio, Bach and Lacoste-Julien 2014"
    cost = "the nonzeros of b rows (lazy), plus d (dense)"
    refreshes = True
    accepts = ("nonconvex", "smooth_penalty", "multiclass")

    step_scale: PositiveFloat = 1 / 3
    """The step, in units of 1/L."""

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        passes = self.passes(problem, self.epoch_length(problem) * self.batch)
        log = EpochLog(problem, self)
        loop = InnerLoop(problem, x, self.layout(problem), self.kernel, self.refreshes, log)
        loop.set_step(self.step_size(problem))
        loop.set_snapshot(problem.linearise(x))
        yield from log.full_gradient(x)
        table = 1
        while True:
            x = yield from loop.run(self.samples(problem, rng))
            yield log.end(Step(x, table + passes))
            table = 0
