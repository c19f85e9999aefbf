"""What can be logged of an iterate beside its objective. A new measure is one file here."""

from .base import Measure, Setting

__all__ = ["Measure", "Setting"]
