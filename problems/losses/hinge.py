"""The loss of the support vector machine."""

from typing import ClassVar

import numpy as np

from adsg_bench.native.lanes import Lanes, where
from adsg_bench.problems.losses.base import DerivativeRange, Loss, opposite_to


class Hinge(Loss):
    """max(0, 1 - y·m), for two classes. It is not smooth."""

    name = "hinge"
    binary = True
    piecewise_linear = True
    has_box_dual = True
    _on_lanes: ClassVar[bool] = True

    def value(self, m: np.ndarray, y: np.ndarray) -> np.ndarray:
        return np.maximum(1 - y * m, 0)

    def derivative(self, m: Lanes, y: Lanes) -> Lanes:
        return where(y * m < 1, 0 - y, 0.0)

    def conjugate(self, u: np.ndarray, y: np.ndarray) -> np.ndarray:
        return u * y

    def derivative_range(self, y: np.ndarray) -> DerivativeRange:
        return opposite_to(y)
