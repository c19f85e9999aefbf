"""ASBCD: SAGA's estimate on one block, with optimal sampling (Zhang and Gu, KDD 2016)."""

from collections.abc import Iterator

import numpy as np

from adsg_bench.native.matrix import squared_norms
from adsg_bench.problems import Problem
from adsg_bench.solvers.base import Step
from adsg_bench.solvers.epoch_log import EpochLog
from adsg_bench.solvers.kernels.variance_reduced.loop import InnerLoop
from adsg_bench.solvers.parameters import Blockwise
from adsg_bench.solvers.sampling import batches, weighted_rows


class Asbcd(Blockwise):
    """SAGA's estimate on one block, with rows drawn by their importance.

    A step draws a block, and a row i with probability pᵢ in proportion to n·l2 + Lᵢ:

        x⁺ = prox(x - η((∇fᵢ(x) - tᵢ)/(npᵢ) + mean t)) on the block,    tᵢ⁺ = ∇fᵢ(x)

    The step is η = 1/(2(n·l2 + mean Lᵢ)). The first table of the tᵢ is charged one pass.

    Reference: Zhang and Gu, Accelerated stochastic block coordinate descent with optimal sampling,
    KDD 2016.
    """

    name = "asbcd"
    paper = "Zhang and Gu 2016"
    cost = "the nonzeros of b rows (lazy), plus d/B (dense)"
    accepts = ("nonconvex",)
    refreshes = True

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        blocks, m, b = self.layout(problem), self.epoch_length(problem), self.batch
        B = len(blocks)
        importance = problem.curvatures() * squared_norms(problem.rows)
        importance += problem.n * problem.strong_convexity
        if not importance.any():
            importance += 1
        draw_rows = weighted_rows(rng, importance)

        log = EpochLog(problem, self)
        loop = InnerLoop(problem, x, blocks, self.kernel, self.refreshes, log)
        loop.set_step(self.step or self.step_scale / (2 * importance.mean()))
        loop.weigh_rows(importance.mean() / np.where(importance > 0, importance, np.inf))
        loop.set_snapshot(problem.linearise(x))
        yield from log.full_gradient(x)
        table = 1
        while True:
            x = yield from loop.run(batches(rng, problem, m, b, np.arange(B), draw_rows))
            yield log.end(Step(x, table + self.passes(problem, m * b)))
            table = 0
