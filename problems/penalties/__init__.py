"""The penalties P, which the objective weighs by l1. A new one is a file in this folder."""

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
