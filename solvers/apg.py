"""APG: FISTA (Beck and Teboulle 2009), using l2's strong convexity (Chambolle and Pock 2016)."""

import math
from collections.abc import Iterator

import numpy as np

from adsg_bench.problems import Problem
from adsg_bench.solvers.base import Step
from adsg_bench.solvers.parameters import FullGradient, one_iteration


class Apg(FullGradient):
    """Accelerated proximal gradient, also known as FISTA, which uses l2's strong convexity.

    With τ = 1/L_F and q = τ·l2/(1 + τ·l2):

        x⁺ = prox(y - τ∇f(y)),    t⁺ = (1 - qt² + √((1 - qt²)² + 4t²))/2
        y⁺ = x⁺ + (t - 1)/t⁺·(1 + τ·l2·(1 - t⁺))·(x⁺ - x)

    Reference: Beck and Teboulle, A fast iterative shrinkage-thresholding algorithm for linear
    inverse problems, SIAM J. Imaging Sci. 2009; Chambolle and Pock, An introduction to continuous
    optimization for imaging, Acta Numerica 2016.
    """

    name = "apg"
    paper = "Beck and Teboulle 2009; Chambolle and Pock 2016, Algorithm 5"
    aliases = ("fista",)
    accepts = ("nonconvex", "smooth_penalty", "multiclass")

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        problem = self.smoothed(problem)
        tau = self.step_size(problem)
        tau_mu = float(np.min(tau)) * problem.strong_convexity
        q = tau_mu / (1 + tau_mu)
        y, t = x, 1.0
        while True:
            last, x = x, problem.prox(y - tau * problem.smooth_gradient(y), tau)
            yield Step(x, 1, info=one_iteration(tau))
            previous, t = t, (1 - q * t**2 + math.sqrt((1 - q * t**2) ** 2 + 4 * t**2)) / 2
            y = x + (previous - 1) / t * (1 + tau_mu * (1 - t)) * (x - last)
