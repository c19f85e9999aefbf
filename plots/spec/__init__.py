"""What a config can say under `figures`, `tables`, `claims` and `style`.

`adsg-bench run` draws and judges what these keys describe. After you change them, `adsg-bench plot`
does so again from the stored results. A `y` that was not logged needs a new run.

Without `figures`, a run draws the relative suboptimality against passes, against time, and against
each count in its budget. Where there is no F* it draws the objective and the gradient mapping, and
for a path the work at each λ.
"""

from .claim import Claim, Interval
from .figure import Figure, Limits, View
from .style import Label, LineKeys, Math, Style
from .table import Table

__all__ = [
    "Claim",
    "Figure",
    "Interval",
    "Label",
    "Limits",
    "LineKeys",
    "Math",
    "Style",
    "Table",
    "View",
]
