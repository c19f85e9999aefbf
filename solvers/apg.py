"""APG: FISTA (Beck and Teboulle 2009), using l2's strong convexity (Chambolle and Pock 2016)."""

import math
from collections.abc import Iterator

import numpy as np

from ..problems import Problem
from .base import Step
from .parameters import FullGradient


class Apg(FullGradient):
    name = "apg"
    paper = "Beck and Teboulle 2009; Chambolle and Pock 2016, Algorithm 5"

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        problem = self.smoothed(problem)
        tau = self.step_size(problem)
        tau_mu = float(np.min(tau)) * problem.l2
        q = tau_mu / (1 + tau_mu)
        y, t = x, 1.0
        while True:
            last, x = x, problem.prox(y - tau * problem.gradient(y), tau)
            yield Step(x, 1)
            previous, t = t, (1 - q * t**2 + math.sqrt((1 - q * t**2) ** 2 + 4 * t**2)) / 2
            y = x + (previous - 1) / t * (1 + tau_mu * (1 - t)) * (x - last)
