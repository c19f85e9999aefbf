"""Proximal gradient descent. BPG in the MRBCD paper."""

from collections.abc import Iterator

import numpy as np

from adsg_bench.problems import Problem
from adsg_bench.solvers.base import Step
from adsg_bench.solvers.parameters import FullGradient, one_iteration


class Pg(FullGradient):
    """Proximal gradient descent, also known as ISTA.

    With η = 1/L_F, a step is

        x⁺ = prox(x - η∇f(x))

    Reference: Nesterov, Gradient methods for minimizing composite functions, Math. Program. 2013.
    """

    name = "pg"
    paper = "Nesterov 2013, Gradient methods for minimizing composite functions"
    aliases = ("gd", "ista")
    accepts = ("nonconvex", "smooth_penalty", "multiclass")

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        problem = self.smoothed(problem)
        eta = self.step_size(problem)
        while True:
            x = problem.prox(x - eta * problem.smooth_gradient(x), eta)
            yield Step(x, 1, info=one_iteration(eta))
