"""The loss of logistic regression."""

from typing import ClassVar

import numpy as np
import scipy

from adsg_bench.native.exp_log import exp
from adsg_bench.native.lanes import Lanes
from adsg_bench.problems.losses.base import DerivativeRange, Loss, opposite_to


class Logistic(Loss):
    """log(1 + exp(-y·m)), for two classes. φ″ is at most ¼."""

    name = "logistic"
    binary = True
    smoothness = 0.25
    _on_lanes: ClassVar[bool] = True

    def value(self, m: np.ndarray, y: np.ndarray) -> np.ndarray:
        return np.log1p(np.exp(-np.abs(m))) + np.maximum(-y * m, 0)

    def derivative(self, m: Lanes, y: Lanes) -> Lanes:
        return (0 - y) / (1 + exp(y * m))

    def curvature(self, m: np.ndarray, y: np.ndarray) -> np.ndarray:
        return scipy.special.expit(m) * scipy.special.expit(-m)

    def curvature_near(self, m: np.ndarray, y: np.ndarray, reach: np.ndarray) -> np.ndarray:
        odds = np.exp(np.minimum(reach - np.abs(m), 0))
        return odds / (1 + odds) ** 2

    def conjugate(self, u: np.ndarray, y: np.ndarray) -> np.ndarray:
        return scipy.special.xlogy(-y * u, -y * u) + scipy.special.xlog1py(1 + y * u, y * u)

    def derivative_range(self, y: np.ndarray) -> DerivativeRange:
        return opposite_to(y)
