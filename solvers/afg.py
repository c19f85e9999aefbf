"""AFG: accelerated full gradient, by linear coupling (Allen-Zhu and Orecchia, ITCS 2017)."""

import itertools
from collections.abc import Iterator

import numpy as np

from adsg_bench.problems import Problem
from adsg_bench.solvers.base import Step
from adsg_bench.solvers.parameters import FullGradient, one_iteration


class Afg(FullGradient):
    """Accelerated full gradient, which couples a gradient step with a mirror step.

    With η = 1/L_F and τ = 2/(k + 2) at step k:

        x = τz + (1 - τ)y,    y⁺ = prox(x - η∇f(x)),    z⁺ = prox(z - (η/τ)∇f(x))

    Reference: Allen-Zhu and Orecchia, Linear coupling: an ultimate unification of gradient and
    mirror descent, ITCS 2017, https://arxiv.org/abs/1407.1537.
    """

    name = "afg"
    paper = "Allen-Zhu and Orecchia 2017, as the ASGCD paper uses it"
    accepts = ("nonconvex", "smooth_penalty", "multiclass")

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        problem = self.smoothed(problem)
        eta = self.step_size(problem)
        y = z = x
        for k in itertools.count():
            tau = 2 / (k + 2)
            x = tau * z + (1 - tau) * y
            gradient = problem.smooth_gradient(x)
            y = problem.prox(x - eta * gradient, eta)
            z = problem.prox(z - eta / tau * gradient, eta / tau)
            yield Step(y, 1, info=one_iteration(eta))
