"""A penalty is the function P that the objective weighs by l1. By default it is ‖x‖₁.

In a config, a list of numbers can come from a text or .npy file, as in `weights: {path: w.npy}`.
After an edit to that file, the problem is solved again.
"""

from .base import PENALTY, GroupPenalty, Penalty, SeparablePenalty
from .concave import ConcavePenalty
from .smooth import SmoothPenalty

__all__ = [
    "PENALTY",
    "ConcavePenalty",
    "GroupPenalty",
    "Penalty",
    "SeparablePenalty",
    "SmoothPenalty",
]
