"""RBCD: randomised block coordinate descent (Richtárik and Takáč, Math. Program. 2014)."""

import math
from collections.abc import Iterator
from typing import Literal

import numpy as np

from adsg_bench.problems import Problem
from adsg_bench.solvers.base import Step
from adsg_bench.solvers.epoch_log import EpochLog
from adsg_bench.solvers.kernels.coordinate.descent import CoordinateDescent
from adsg_bench.solvers.parameters import BlockCoordinatewise
from adsg_bench.solvers.sampling import in_order, independent
from adsg_bench.solvers.separable import Separable


class Rbcd(BlockCoordinatewise):
    """Randomised block coordinate descent.

    A step draws one block j, whose smoothness constant is Lⱼ:

        xⱼ⁺ = prox(xⱼ - ∇ⱼf(x)/Lⱼ)

    Reference: Richtárik and Takáč, Iteration complexity of randomized block-coordinate descent
    methods for minimizing a composite function, Math. Program. 2014,
    https://arxiv.org/abs/1107.2848.
    """

    name = "rbcd"
    paper = "Richtárik and Takáč 2014; BRBCD in the MRBCD paper"
    cost = "the nonzeros of one block's columns"
    accepts = ("nonconvex", "smooth_penalty")

    constants: Literal["own", "largest", "column"] = "own"
    """The Lⱼ of a step is the block's own, the largest of any block, or the largest of any column.
    """
    active_set: bool = False
    """Sweep all blocks in order before each epoch, and draw only those left nonzero."""
    charge_stopping_test: bool = False
    """Charge each epoch one more pass, for the full gradient that a KKT test would need."""

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        blocks = self.layout(problem)
        B = len(blocks)
        L, steps = problem.block_smoothness(blocks), math.ceil(self.epoch * B)
        if self.constants != "own":
            L[:] = L.max() if self.constants == "largest" else problem.smoothness(width=1)
        descent = CoordinateDescent(Separable(problem), self.step_constants(L), blocks)
        descent.start(x)
        log, test = EpochLog(problem, self), int(self.charge_stopping_test)
        while True:
            if self.active_set:
                yield from descent.run([in_order(B)], log)
                active = blocks.occupied(descent.point().x).astype(np.int32)
                taken = steps if len(active) else 0
                draws = independent(rng, len(active), taken, 1)
                yield from descent.run(map(active.take, draws), log)
                passes = 1 + taken / B
            else:
                yield from descent.run(independent(rng, B, steps, 1), log)
                passes = steps / B
            yield from log.standstill(test, descent.point, ends_epoch=True)
            yield log.end(descent.point(passes + test))
