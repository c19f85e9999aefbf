"""The length of a proximal gradient step, over its step size."""

import math
from weakref import WeakKeyDictionary

import numpy as np

from adsg_bench.problems.measures.base import Measure, Setting
from adsg_bench.problems.penalties import ConcavePenalty
from adsg_bench.problems.problem import Problem

_SMOOTHNESS: WeakKeyDictionary[Problem, float] = WeakKeyDictionary()
"""L_F of each problem that is being measured, since it costs as much as many gradients."""


class GradientMapping(Measure):
    """L_F·‖x - prox(x - ∇f(x)/L_F)‖, which is 0 exactly at an optimum if F is convex.

    f is all that is smooth: the mean loss, the l2 term and a smooth penalty. The prox is that of
    any other l1·P, with the step 1/L_F. As in formulas, L_F leaves out l2. Unlike `kkt`, the
    measure does not jump where an entry of x is tiny and not exactly 0. It needs a smooth loss.
    """

    name = "gradient_mapping"
    label = "gradient mapping"
    scale = "log"

    def caveat(self, problem: Problem) -> str | None:
        if not problem.loss.smooth:
            return "the loss is not smooth, so it stays empty"
        penalty = problem.penalty
        if isinstance(penalty, ConcavePenalty) and problem.smoothness() <= penalty.concavity:
            return (
                f"at the step 1/L_F the prox of {penalty.name} jumps, so the measure can stay "
                "above 0 at a stationary point; kkt does not"
            )
        return None

    def value(self, x: np.ndarray, setting: Setting) -> float:
        problem = setting.problem
        if not problem.loss.smooth:
            return math.nan
        if problem not in _SMOOTHNESS:
            _SMOOTHNESS[problem] = problem.smoothness()
        L_F = _SMOOTHNESS[problem]
        gradient = problem.smooth_gradient(x)
        gradient[: problem.features] += problem.l2 * x[: problem.features]
        moved = problem.with_weights(l2=0.0).prox(x - gradient / L_F, 1 / L_F)
        return L_F * float(np.linalg.norm(x - moved))
