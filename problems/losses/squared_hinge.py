"""The loss of the support vector machine with squared slacks."""

from typing import ClassVar

import numpy as np

from adsg_bench.native.lanes import Lanes, at_most
from adsg_bench.problems.losses.base import DerivativeRange, Loss


class SquaredHinge(Loss):
    """max(0, 1 - y·m)²/2, for two classes. φ″ is at most 1."""

    name = "squared_hinge"
    binary = True
    smoothness = 1.0
    _on_lanes: ClassVar[bool] = True

    def value(self, m: np.ndarray, y: np.ndarray) -> np.ndarray:
        return np.maximum(1 - y * m, 0) ** 2 / 2

    def derivative(self, m: Lanes, y: Lanes) -> Lanes:
        return y * at_most(y * m - 1, 0.0)

    def curvature(self, m: np.ndarray, y: np.ndarray) -> np.ndarray:
        return 1.0 * (y * m <= 1)

    def conjugate(self, u: np.ndarray, y: np.ndarray) -> np.ndarray:
        return u * (u / 2 + y)

    def derivative_range(self, y: np.ndarray) -> DerivativeRange:
        return np.where(y > 0, -np.inf, 0.0), np.where(y > 0, 0.0, np.inf)
