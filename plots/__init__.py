"""Figures, tables, verdicts and the report, from result files alone."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .output import draw
    from .page import report
    from .results import ResultsError, read

__all__ = ["ResultsError", "draw", "read", "report"]

_HOMES = {"ResultsError": "results", "draw": "output", "read": "results", "report": "page"}


def __getattr__(name: str) -> Any:
    # Checking a config needs only `spec`, and should not wait for pandas and matplotlib.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)
