"""The losses φ(m, y) of a margin m = aᵀx and a label y. A new one is a file in this folder."""

from .base import Loss

LOSSES: dict[str, Loss] = {name: loss() for name, loss in Loss.registry().items()}
"""Each built-in loss, with its default parameters."""

__all__ = ["LOSSES", "Loss"]
