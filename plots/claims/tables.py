"""The verdicts are written to `tables/verdicts.parquet`, `.csv` and `.tex`.

A row is on one claim, data set, problem and pair of solvers, and has the figures of the first
reading at its lowest level. Tuned readings get a row of their own, which the column `comparison`
marks. If there are several readings or levels, `tables/readings.parquet` has a row for each. An
inconclusive one takes the verdict of the others if its measured ratio lies on their side, and
otherwise makes the joint verdict inconclusive.
"""

from dataclasses import fields
from itertools import groupby

import pandas as pd

from ...schema import DataKind
from ..results import Results
from ..tables.latex import as_a_file, latex
from ..tables.sheet import Cell, Sheet
from ..text import distinct, number, separated
from .judge import rulings
from .verdicts import Ruling, joined_rulings

_FIELDS = [field.name for field in fields(Ruling)]
_STORED = _FIELDS[: _FIELDS.index("depends_on") + 1]
_OMITTED_IF_EMPTY = ("depends on", "comparison", "reading")
_NOTE = (
    "A ratio above 1 favours the solver over its rival. "
    "Intervals are at 95%. They cover the seeds, and not the choice of settings."
)


def verdict_table(results: Results) -> pd.DataFrame:
    """Judge these `results`, with a row for each claim, data set, problem and pair of solvers."""
    return as_table(joined_rulings(rulings(results)))


def as_table(rulings: list[Ruling]) -> pd.DataFrame:
    """Return the `rulings` as they are stored, with a row for each."""
    records = []
    for ruling in rulings:
        record = {name: getattr(ruling, name) for name in _STORED}
        records.append(record | {"verdict": ruling.verdict.value})
    return pd.DataFrame(records, columns=_STORED)


def verdict_sheet(table: pd.DataFrame) -> Sheet:
    """Put a stored `table` of rulings or verdicts into words."""
    cells = pd.DataFrame([_in_words(Ruling(**record)) for record in table.to_dict("records")])
    for head in _OMITTED_IF_EMPTY:
        if head in cells and not cells[head].any():
            del cells[head]
    rows = [list(map(Cell, row)) for row in cells.to_numpy().tolist()]
    return Sheet("verdicts", "Verdicts", _NOTE, table, list(cells.columns), rows)


def _in_words(ruling: Ruling) -> dict[str, str]:
    """The cells of one row, by their headings."""
    data = ruling.dataset or ruling.role
    if any(DataKind.parse(ruling.data_kind)):
        data += f" ({ruling.data_kind})"
    digits = _telling_digits(ruling)
    interval = ""
    if ruling.trials and ruling.low != ruling.high:
        interval = f"{number(ruling.low, digits)} to {number(ruling.high, digits)}"
    return {
        "claim": ruling.claim,
        "verdict": ruling.verdict,
        "depends on": ruling.depends_on,
        "comparison": ruling.comparison,
        "data": data,
        "problem": ruling.problem,
        "reading": ruling.reading,
        "solvers": separated([ruling.solver, ruling.rival], " against "),
        "quantity": ruling.quantity,
        "expected": ruling.expected,
        "measured": number(ruling.measured, digits),
        "interval": interval,
        "note": ruling.note,
    }


def _telling_digits(ruling: Ruling) -> int:
    """So many digits that a narrow win over a rival does not read as "1, from 1 to 1"."""
    if not ruling.solver:
        return 4
    figures = {ruling.measured, ruling.low, ruling.high} - {1}
    digits = 3
    while digits < 9 and any(number(figure, digits) == "1" for figure in figures):
        digits += 1
    return digits


def verdicts_as_latex(sheet: Sheet) -> str:
    """Return a `sheet` of verdicts with a table for each, so that a page can break between two."""
    begin = r"\begin{tabular}{@{}p{0.76\linewidth}@{}p{0.24\linewidth}@{}}"
    lines = [r"\small\setlength{\parindent}{0pt}"]
    for claim, rows in groupby(sheet.cells.to_dict("records"), key=lambda row: row["claim"]):
        lines.append(rf"\par\medskip{{\raggedright\textbf{{{latex(claim)}}}\par}}\nobreak")
        for row in rows:
            lines += [begin, _latex_row(row), r"\end{tabular}\par"]
    return as_a_file([sheet.title, sheet.note], lines)


def _latex_row(row: dict[str, str]) -> str:
    about = [row.get(head, "") for head in ("solvers", "data", "problem", "comparison", "reading")]
    measured = ""
    if row["measured"]:
        measured = f"{row['quantity']}: {row['measured']}"
    if row["interval"]:
        measured += f" ({row['interval']})"
    if measured:
        measured += f", expected {row['expected']}"
    parts = [", ".join(distinct(about)), measured, row.get("depends on", ""), row["note"]]
    words = latex(separated(parts, "; "))
    return rf"\midrule\raggedright {words} & \raggedleft {latex(row['verdict'])}\tabularnewline"
