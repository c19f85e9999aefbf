"""A measure is a number that is logged at each point of a curve, off the clock."""

from .base import Measure, Setting

__all__ = ["Measure", "Setting"]
