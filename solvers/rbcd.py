"""RBCD: randomised block coordinate descent (Richtárik and Takáč, Math. Program. 2014)."""

import math
from collections.abc import Iterator
from typing import Literal

import numpy as np

from ..problems import Problem
from .base import Step
from .kernels.descent import Descent
from .parameters import BlockCoordinatewise, occupied_blocks
from .sampling import in_order, independent
from .separable import Separable


class Rbcd(BlockCoordinatewise):
    name = "rbcd"
    paper = "Richtárik and Takáč 2014; BRBCD in the MRBCD paper"
    cost = "the nonzeros of one block's columns"

    constants: Literal["own", "largest"] = "own"
    """A block's step is 1/L with its own constant, or with the largest, as in the MRBCD paper."""
    active_set: bool = False
    """Sweep all blocks in order before each epoch, and draw only those left nonzero."""

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        B, width = self.layout(problem)
        L, steps = problem.block_smoothness(width), math.ceil(self.epoch * B)
        if self.constants == "largest":
            L[:] = L.max()
        descent = Descent(Separable(problem), L / self.step_scale, width)
        descent.start(x)
        while not self.active_set:
            descent.advance(independent(rng, B, steps, 1))
            yield descent.point(steps / B)
        while True:
            descent.advance([in_order(B)])
            active = occupied_blocks(descent.point(1).x, width).astype(np.int32)
            taken = steps if len(active) else 0
            descent.advance(active[sets] for sets in independent(rng, len(active), taken, 1))
            yield descent.point(1 + taken / B)
