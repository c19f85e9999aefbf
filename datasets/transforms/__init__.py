"""The transforms. A new one is a file in this folder with a named subclass of Transform."""

from .base import Apply, Transform

__all__ = ["Apply", "Transform"]
