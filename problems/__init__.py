"""Losses, penalties, smoothness constants and duality gaps."""

from .formulation import Formulation
from .inputs import ProblemError
from .losses import LOSSES, Loss
from .penalties import GroupPenalty, Penalty, SeparablePenalty
from .problem import Problem

__all__ = [
    "LOSSES",
    "Formulation",
    "GroupPenalty",
    "Loss",
    "Penalty",
    "Problem",
    "ProblemError",
    "SeparablePenalty",
]
