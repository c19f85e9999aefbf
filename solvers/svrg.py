"""Prox-SVRG (Xiao and Zhang, SIAM J. Optim. 2014)."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from ..problems import Problem
from .base import Step
from .kernels.variance_reduced.loop import InnerLoop
from .parameters import Unaccelerated


class Svrg(Unaccelerated):
    """Proximal stochastic variance reduced gradient.

    An epoch starts from the snapshot w, and takes m steps, each on a batch of b rows:

        x⁺ = prox(x - ηG(x)),    G(x) = ∇f_b(x) - ∇f_b(w) + ∇f(w)

    Reference: Xiao and Zhang, A proximal stochastic gradient method with progressive variance
    reduction, SIAM J. Optim. 2014, https://arxiv.org/abs/1403.4699.
    """

    name = "svrg"
    paper = "Xiao and Zhang 2014, Prox-SVRG"
    cost = "the nonzeros of b rows (lazy), plus d (dense)"

    snapshot: Literal["average", "last"] = "average"
    """The next snapshot: the mean of an epoch's iterates, as in the theory, or the last."""

    @property
    def averages(self) -> bool:
        return self.snapshot == "average"

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        m = self.epoch_length(problem)
        loop = InnerLoop(problem, x, self.layout(problem), self.kernel)
        loop.set_step(self.step_size(problem))
        while True:
            loop.set_snapshot(problem.linearise(x))
            loop.move_to(x)
            epoch = self.samples(problem, rng)
            x = loop.mean(m, epoch) if self.averages else loop.last(epoch)
            yield Step(x, 1 + self.passes(problem, m * self.batch))
