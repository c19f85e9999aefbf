"""SAGA (Defazio, Bach and Lacoste-Julien, NIPS 2014)."""

from collections.abc import Iterator

import numpy as np
from pydantic import PositiveFloat

from ..problems import Problem
from .base import Step
from .kernels.inner import InnerLoop
from .parameters import Unaccelerated


class Saga(Unaccelerated):
    name = "saga"
    paper = "Defazio, Bach and Lacoste-Julien 2014"
    cost = "the nonzeros of b rows (lazy), plus d (dense)"

    step_scale: PositiveFloat = 1 / 3
    """The step, in units of 1/L."""

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        passes = self.passes(problem, self.epoch_length(problem) * self.batch)
        loop = InnerLoop(problem, x, problem.d, self.kernel, refresh=True)
        loop.set_step(self.step_size(problem))
        loop.set_snapshot(problem.linearise(x))
        yield Step(loop.last(self.samples(problem, rng)), 1 + passes)
        while True:
            yield Step(loop.last(self.samples(problem, rng)), passes)
