"""Losses, penalties, smoothness constants and duality gaps."""

from .errors import ProblemError
from .formulation import Formulation
from .losses import LOSS, Loss, MulticlassLoss
from .penalties import ConcavePenalty, GroupPenalty, Penalty, SeparablePenalty, SmoothPenalty
from .problem import Problem

__all__ = [
    "LOSSES",
    "ConcavePenalty",
    "Formulation",
    "GroupPenalty",
    "Loss",
    "MulticlassLoss",
    "Penalty",
    "Problem",
    "ProblemError",
    "SeparablePenalty",
    "SmoothPenalty",
]

# This comes last, so that a file in losses/ can import from here as a user's file does.
LOSSES: dict[str, Loss] = {name: loss() for name, loss in LOSS.built_in.items()}
"""Each built-in loss, with its default parameters."""
