"""The distance to the optimum."""

import numpy as np

from adsg_bench.problems.measures.base import Measure, Setting
from adsg_bench.problems.problem import Problem
from adsg_bench.problems.rank import has_dependent_columns


class Distance(Measure):
    """‖x − x*‖, the intercept included.

    Where the optimum is not unique, x* is the one that the search for F* found.
    """

    name = "distance"
    label = "distance to x*"
    scale = "log"
    from_optimum = True

    def caveat(self, problem: Problem) -> str | None:
        if problem.l2 == 0 and problem.K > 1:
            return "with a margin for each class and no l2, there may be other optima than our x*"
        if problem.l2 == 0 and problem.d > problem.n:
            return "with more columns than rows and no l2, there may be other optima than our x*"
        if problem.l2 == 0 and has_dependent_columns(problem.A):
            return (
                "some columns are copies or combinations of others and there is no l2, so there "
                "may be other optima than our x*, and the distance to it means little"
            )
        return None

    def value(self, x: np.ndarray, setting: Setting) -> float:
        assert setting.optimum is not None
        return float(np.linalg.norm(x - setting.optimum))
