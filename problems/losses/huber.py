"""The loss of robust regression (Huber 1964)."""

from typing import ClassVar

import numpy as np
from pydantic import Field

from adsg_bench.native.lanes import Lanes, at_least, at_most
from adsg_bench.problems.losses.base import DerivativeRange, Loss


class Huber(Loss):
    """r²/2 for a residual r = m - y up to delta in size, and delta·(|r| - delta/2) beyond.

    φ″ is at most 1.
    """

    name = "huber"
    smoothness = 1.0
    of_residual = True
    _on_lanes: ClassVar[bool] = True

    delta: float = Field(1.0, gt=0, examples=[0.4])
    """The size of a residual from which on the loss grows linearly."""

    def value(self, m: np.ndarray, y: np.ndarray) -> np.ndarray:
        size = np.abs(m - y)
        inner = np.minimum(size, self.delta)
        return inner * (size - inner / 2)

    def derivative(self, m: Lanes, y: Lanes) -> Lanes:
        return at_most(at_least(m - y, -self.delta), self.delta)

    def curvature(self, m: np.ndarray, y: np.ndarray) -> np.ndarray:
        return 1.0 * (np.abs(m - y) <= self.delta)

    def curvature_near(self, m: np.ndarray, y: np.ndarray, reach: np.ndarray) -> np.ndarray:
        return 1.0 * (np.abs(m - y) <= self.delta + reach)

    def conjugate(self, u: np.ndarray, y: np.ndarray) -> np.ndarray:
        return u * (u / 2 + y)

    def derivative_range(self, y: np.ndarray) -> DerivativeRange:
        return -self.delta, self.delta
