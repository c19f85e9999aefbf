"""The squared error of a sigmoid's output, a loss for classification that is not convex."""

import math

import numpy as np

from adsg_bench.native.lanes import Lanes
from adsg_bench.problems.losses.base import Loss

_MOST_CURVED = (15 - math.sqrt(33)) / 24
"""With s = σ(-y·m), φ″ is 2s²(1 - s)(2 - 3s), whose size is largest at this s."""


class SigmoidSquared(Loss):
    """(1 - σ(y·m))² for two classes, where σ(t) = 1/(1 + exp(-t)). |φ″| is at most about 0.154.

    It is not convex, and a far too long step can end where it is flat.
    """

    name = "sigmoid_squared"
    binary = True
    convex = False
    smoothness = 2 * _MOST_CURVED**2 * (1 - _MOST_CURVED) * (2 - 3 * _MOST_CURVED)

    def value(self, m: np.ndarray, y: np.ndarray) -> np.ndarray:
        return np.exp(-2 * np.logaddexp(0.0, y * m))

    # It is not `_on_lanes`, which would add a branch to the kernels that the convex losses share.
    def derivative(self, m: Lanes, y: Lanes) -> Lanes:
        s = 1 / (1 + math.exp(y * m))
        return -2 * y * s * s * (1 - s)
