"""The loss of least absolute deviations."""

from typing import ClassVar

import numpy as np

from adsg_bench.native.lanes import Lanes, copysign, where
from adsg_bench.problems.losses.base import DerivativeRange, Loss


class Absolute(Loss):
    """|m - y|, which is not smooth."""

    name = "absolute"
    of_residual = True
    piecewise_linear = True
    _on_lanes: ClassVar[bool] = True

    def value(self, m: np.ndarray, y: np.ndarray) -> np.ndarray:
        return np.abs(m - y)

    def derivative(self, m: Lanes, y: Lanes) -> Lanes:
        return where(m == y, 0.0, copysign(1.0, m - y))

    def conjugate(self, u: np.ndarray, y: np.ndarray) -> np.ndarray:
        return u * y

    def derivative_range(self, y: np.ndarray) -> DerivativeRange:
        return -1.0, 1.0
