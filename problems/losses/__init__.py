"""The losses φ(m, y) of a margin m = aᵀx and a label y. A new one is a file in this folder."""

from .base import LOSS, Loss
from .multiclass import MulticlassLoss

__all__ = ["LOSS", "Loss", "MulticlassLoss"]
