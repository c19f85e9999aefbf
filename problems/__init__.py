"""Losses, penalties, smoothness constants and duality gaps."""

from .inputs import ProblemError
from .losses import LOSSES
from .problem import Problem

__all__ = ["LOSSES", "Problem", "ProblemError"]
