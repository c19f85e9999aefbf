"""AFG: accelerated full gradient, by linear coupling (Allen-Zhu and Orecchia, ITCS 2017)."""

import itertools
from collections.abc import Iterator

import numpy as np

from ..problems import Problem
from .base import Step
from .parameters import FullGradient


class Afg(FullGradient):
    name = "afg"
    paper = "Allen-Zhu and Orecchia 2017, as the ASGCD paper uses it"

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        problem = self.smoothed(problem)
        eta = self.step_size(problem)
        y = z = x
        for k in itertools.count():
            tau = 2 / (k + 2)
            x = tau * z + (1 - tau) * y
            gradient = problem.gradient(x)
            y = problem.prox(x - eta * gradient, eta)
            z = problem.prox(z - eta / tau * gradient, eta / tau)
            yield Step(y, 1)
