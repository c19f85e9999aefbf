"""The choice of a method's parameters, from a list or by a search, by one rule for every method."""

from .rounds import Tuner, run_in_rounds
from .table import doubts, rows

__all__ = ["Tuner", "doubts", "rows", "run_in_rounds"]
