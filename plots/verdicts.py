"""The table of verdicts in words."""

from typing import Any

import pandas as pd

from ..schema import DataKind
from .sheets import Cell, Sheet
from .text import number


def verdict_sheet(verdicts: pd.DataFrame) -> Sheet:
    def text(row: Any) -> dict[str, str]:
        kind = f" ({row.data_kind})" if any(DataKind.parse(row.data_kind)) else ""
        digits = _telling_digits(row)
        interval = f"{number(row.low, digits)} to {number(row.high, digits)}"
        return {
            "claim": row.claim,
            "verdict": row.verdict,
            "depends on": row.depends_on,
            "comparison": row.comparison,
            "data": (row.dataset or row.role) + kind,
            "problem": row.problem,
            "reading": row.reading,
            "solvers": " against ".join(name for name in (row.solver, row.rival) if name),
            "quantity": row.quantity,
            "expected": row.expected,
            "measured": number(row.measured, digits),
            "interval": interval if row.trials and row.low != row.high else "",
            "note": row.note,
        }

    note = (
        "A ratio above 1 favours the solver over its rival. "
        "Intervals are at 95%. They cover the seeds, and not the choice of settings."
    )
    cells = pd.DataFrame([text(row) for row in verdicts.itertuples()])
    optional = cells.columns.intersection(["depends on", "comparison", "reading"])
    cells = cells.drop(columns=[name for name in optional if not cells[name].any()])
    rows = [[Cell(text) for text in row] for row in cells.to_numpy().tolist()]
    return Sheet("verdicts", "Verdicts", note, verdicts, list(cells.columns), rows)


def _telling_digits(ruling: Any) -> int:
    """Enough that a narrow win over a rival does not read as "1, from 1 to 1"."""
    if not ruling.solver:
        return 4
    figures = {ruling.measured, ruling.low, ruling.high} - {1}
    return next((n for n in range(3, 9) if all(number(each, n) != "1" for each in figures)), 9)
