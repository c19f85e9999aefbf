"""Figures, tables, verdicts and the report, from result files alone."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..schema import ResultsError
    from .api import draw, figure, report
    from .results import read

__all__ = ["ResultsError", "draw", "figure", "read", "report"]

_HOMES = {
    "ResultsError": "results",
    "draw": "api",
    "figure": "api",
    "read": "results",
    "report": "api",
}


def __getattr__(name: str) -> Any:
    # Checking a config needs only `spec`, and should not wait for pandas and matplotlib.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)
