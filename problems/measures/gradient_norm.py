"""The length of the gradient, or of the shortest subgradient where there is a penalty."""

import math

import numpy as np

from ..problem import Problem
from .base import Measure, Setting


class GradientNorm(Measure):
    """The same number as `kkt`, under the name that papers on smooth problems use."""

    name = "gradient_norm"
    label = "gradient norm"
    scale = "log"

    def caveat(self, problem: Problem) -> str | None:
        return None if problem.loss.smooth else "the loss is not smooth, so it stays empty"

    def value(self, x: np.ndarray, setting: Setting) -> float:
        return setting.problem.kkt(x) if setting.problem.loss.smooth else math.nan
