"""The file formats. A new one is a file in this folder with a named subclass of Format."""

from .base import Format, Request

__all__ = ["Format", "Request"]
