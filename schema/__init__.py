"""The format of results, which the runner writes and the plots read."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .labels import DataKind, Status
from .measures import MEASURES, MeasureInfo
from .versions import RESULTS_VERSION

if TYPE_CHECKING:
    from .proofs import meets_rule, proven_relative, proven_suboptimality
    from .reading import NewerFormat, ResultsError, Stored, read

__all__ = [
    "MEASURES",
    "RESULTS_VERSION",
    "DataKind",
    "MeasureInfo",
    "NewerFormat",
    "ResultsError",
    "Status",
    "Stored",
    "meets_rule",
    "proven_relative",
    "proven_suboptimality",
    "read",
]


def __getattr__(name: str) -> Any:
    # Checking a config needs only the names of the measures, and should not wait for pandas.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    home = ".proofs" if name.startswith(("proven_", "meets_")) else ".reading"
    return getattr(import_module(home, __name__), name)
