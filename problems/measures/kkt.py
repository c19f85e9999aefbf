"""How far an iterate is from meeting the conditions for an optimum."""

import math

import numpy as np

from adsg_bench.problems.measures.base import Setting, StandardMeasure
from adsg_bench.problems.problem import Problem


class KktResidual(StandardMeasure):
    """The length of the shortest subgradient of F. It stays empty if the loss is not smooth."""

    name = "kkt"
    evaluations = 1.5

    def caveat(self, problem: Problem) -> str | None:
        if problem.loss.smooth:
            return None
        return f"the {problem.loss.name} loss is not smooth, so kkt stays empty"

    def caveat_as_a_rule(self, problem: Problem) -> str | None:
        if problem.loss.smooth:
            return None
        return f"{self.caveat(problem)} and cannot stop the run; use gap or tol"

    def value(self, x: np.ndarray, setting: Setting) -> float:
        # At a corner of the loss, one subgradient says nothing of the shortest.
        if not setting.problem.loss.smooth:
            return math.nan
        return setting.problem.kkt(x)
