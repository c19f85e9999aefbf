"""The duality gap of an iterate."""

import math

import numpy as np

from adsg_bench.problems import duality
from adsg_bench.problems.measures.base import Setting, StandardMeasure
from adsg_bench.problems.problem import Problem


class DualityGap(StandardMeasure):
    """F(x) less the `dual_objective`, which is logged too. F(x) − F* is at most this."""

    name = "gap"
    evaluations = 5

    def caveat_as_a_rule(self, problem: Problem) -> str | None:
        if problem.loss.conjugate is None:
            return f"the loss {problem.loss.name} has no conjugate, so gap cannot stop the run"
        return None

    def value(self, x: np.ndarray, setting: Setting) -> float:
        return setting.problem.objective(x) - duality.dual_objective(setting.problem, x, None)

    def columns(
        self, x: np.ndarray, setting: Setting, dual: np.ndarray | None, wanted: bool
    ) -> dict[str, float]:
        """Results derive the gap from the dual objective. A dual method's is always logged."""
        if not wanted and dual is None:
            return {"dual_objective": math.nan}
        return {"dual_objective": duality.dual_objective(setting.problem, x, dual)}
