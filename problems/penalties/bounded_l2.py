"""The smooth regulariser that papers on non-convex variance reduction add to the logistic loss."""

import numpy as np

from adsg_bench.problems.penalties.smooth import SmoothPenalty


class BoundedL2(SmoothPenalty):
    """Σ xⱼ²/(1 + xⱼ²), which is smooth and not convex.

    Methods take it by its gradient, and it adds 2·l1 to L and L_F.
    """

    name = "bounded_l2"
    convex = False
    smoothness = 2.0

    def value(self, x: np.ndarray) -> np.ndarray:
        return (x / np.hypot(1, x)) ** 2

    def derivative(self, x: float, j: int) -> float:
        return 2 * x / (1 + x * x) ** 2
