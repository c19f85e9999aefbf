"""What a config can say under `style`, `figures`, `tables` and `claims`."""

from .claim import Claim, Range
from .figure import Figure, Limits, View
from .selection import WORK, Names, References, Selection, listed
from .style import Label, Line, Math, Style
from .table import Table

__all__ = [
    "WORK",
    "Claim",
    "Figure",
    "Label",
    "Limits",
    "Line",
    "Math",
    "Names",
    "Range",
    "References",
    "Selection",
    "Style",
    "Table",
    "View",
    "listed",
]
