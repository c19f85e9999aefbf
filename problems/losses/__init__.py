"""A loss is a function φ(m, y) of a row's margin m = aᵀx and its label y.

A loss for two classes codes them as -1 and +1. The larger label becomes +1, unless the data set's
`positive` lists those that do.
"""

from .base import LOSS, Loss
from .multiclass import MulticlassLoss

__all__ = ["LOSS", "Loss", "MulticlassLoss"]
