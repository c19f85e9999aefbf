"""APCG: accelerated proximal coordinate gradient (Lin, Lu and Xiao, NIPS 2014)."""

import math
from collections.abc import Iterator

import numpy as np

from ..problems import Problem
from .base import Step
from .kernels.coordinate import CONSTANT, VANISHING
from .kernels.descent import Descent
from .parameters import BlockCoordinatewise
from .sampling import independent
from .separable import Separable


class Apcg(BlockCoordinatewise):
    name = "apcg"
    paper = "Lin, Lu and Xiao 2014"
    cost = "the nonzeros of one block's columns"

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        """l2 belongs to the smooth part. Without it this is serial APPROX."""
        B, width = self.layout(problem)
        L = self.step_constants(problem.block_smoothness(width) + problem.l2)
        descent = Descent(Separable(problem), L, width, CONSTANT if problem.l2 else VANISHING)
        # With one block, μ = 1 would make the weight of u zero.
        descent.start(x, math.sqrt(min(problem.l2 / L.max(), 0.99)) / B if problem.l2 else None)
        steps = math.ceil(self.epoch * B)
        while True:
            # The weight of u falls by up to e⁶ a pass, and is folded in after every chunk.
            descent.advance(independent(rng, B, steps, 1, most=50 * B))
            yield descent.point(steps / B)
