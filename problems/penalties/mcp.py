"""The minimax concave penalty (Zhang, Ann. Statist. 2010)."""

import math

import numpy as np
from pydantic import PositiveFloat

from adsg_bench.native.proximal import soft
from adsg_bench.problems.penalties.concave import ConcavePenalty


class Mcp(ConcavePenalty):
    """The minimax concave penalty, which is not convex.

    Each term of l1·P is l1·|x| - x²/2γ up to |x| = γ·l1, and γ·l1²/2 beyond. From a step of γ on,
    its prox is a hard threshold. So if L_F ≤ 1/γ, the gradient mapping can stay above 0 at a
    stationary point. The run then warns, and `kkt` is the measure to use.
    """

    name = "mcp"

    gamma: PositiveFloat = 3.0
    """γ: the penalty is flat from |x| = γ·l1 on. The larger it is, the closer MCP is to `l1`."""

    @property
    def concavity(self) -> float:
        return 1 / self.gamma

    def value(self, x: np.ndarray) -> np.ndarray:
        flat_from = self.gamma * self.l1
        if not flat_from:
            return np.zeros(len(x))
        size = np.minimum(np.abs(x), flat_from)
        return size * (1 - size / (2 * flat_from))

    def prox(self, v: float, threshold: float, j: int) -> float:
        flat_from = self.gamma * self.l1
        if threshold >= flat_from:  # From a step of γ on, it is a hard threshold.
            return 0.0 if abs(v) <= math.sqrt(threshold * flat_from) else v
        if abs(v) >= flat_from:
            return v
        return soft(v, threshold) * (flat_from / (flat_from - threshold))

    def dual_norm(self, v: np.ndarray) -> float:
        """That of ‖x‖₁, which has the same slopes at 0. From λ_max on, 0 is stationary."""
        return float(np.abs(v).max())

    def least_subgradient(self, x: np.ndarray, gradient: np.ndarray, l1: float) -> np.ndarray:
        slopes = np.sign(x) * np.maximum(l1 - np.abs(x) / self.gamma, 0)
        return np.where(x == 0, gradient - np.clip(gradient, -l1, l1), gradient + slopes)
