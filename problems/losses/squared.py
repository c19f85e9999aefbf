"""The loss of least squares."""

from typing import ClassVar

import numpy as np

from adsg_bench.native.lanes import Lanes
from adsg_bench.problems.losses.base import Loss


class Squared(Loss):
    """(m - y)²/2. φ″ is 1."""

    name = "squared"
    smoothness = 1.0
    of_residual = True
    quadratic = True
    _on_lanes: ClassVar[bool] = True

    def value(self, m: np.ndarray, y: np.ndarray) -> np.ndarray:
        return (m - y) ** 2 / 2

    def derivative(self, m: Lanes, y: Lanes) -> Lanes:
        return m - y

    def curvature(self, m: np.ndarray, y: np.ndarray) -> np.ndarray:
        return np.ones_like(m)

    def curvature_near(self, m: np.ndarray, y: np.ndarray, reach: np.ndarray) -> np.ndarray:
        return np.ones_like(m)

    def conjugate(self, u: np.ndarray, y: np.ndarray) -> np.ndarray:
        return u * (u / 2 + y)
