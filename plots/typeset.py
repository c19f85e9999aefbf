"""A table as CSV, as LaTeX and as a picture."""

from matplotlib.figure import Figure as Canvas
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path

from .tables import Sheet
from .text import drawn, latex, spreadsheet

# In points.
_ROW = 13
_GAP = 12
_MARGIN = 8.0
_CHARACTER = 4.8
_TEXT_COLUMNS = ("data", "problem")


def as_csv(sheet: Sheet) -> str:
    return sheet.numbers.map(spreadsheet).to_csv(index=False, lineterminator="\n")


def as_latex(sheet: Sheet) -> str:
    """A tabular for the booktabs package, with the title and the note as comments."""
    head, *body = (" & ".join(map(latex, row)) + r" \\" for row in _rows(sheet))
    align = "".join("l" if name in _TEXT_COLUMNS else "r" for name in sheet.cells.columns)
    comments = [f"% {latex(text)}" for text in (sheet.title, sheet.note) if text]
    top = [*comments, rf"\begin{{tabular}}{{{align}}}", r"\toprule", head, r"\midrule"]
    return "\n".join([*top, *body, r"\bottomrule", r"\end{tabular}", ""])


def as_canvas(sheet: Sheet) -> Canvas:
    rows = [[drawn(cell) for cell in row] for row in _rows(sheet)]
    widths = [max(map(_width, column)) + _GAP for column in zip(*rows, strict=True)]
    width = sum(widths) + 2 * _MARGIN
    title, note = (
        drawn(text, int(width / _CHARACTER)).splitlines() for text in (sheet.title, sheet.note)
    )
    height = _ROW * (len(title) + len(rows) + len(note) + 1) + _MARGIN
    canvas = Canvas(figsize=(width / 72, height / 72))

    def level(line: float) -> float:
        return 1 - (_MARGIN + _ROW * (line + 0.5)) / height

    for line, text in enumerate(title):
        canvas.text(0.5, level(line - 0.3), text, ha="center", va="center")
    for line, row in enumerate(rows, len(title)):
        left = _MARGIN
        for name, cell, room in zip(sheet.cells.columns, row, widths, strict=True):
            flush, x = ("left", _GAP / 2) if name in _TEXT_COLUMNS else ("right", room - _GAP / 2)
            canvas.text((left + x) / width, level(line), cell, ha=flush, va="center_baseline")
            left += room
    end = len(title) + len(rows)
    for line, weight in ((len(title), 0.8), (len(title) + 1, 0.4), (end, 0.8)):
        ends = [_MARGIN / width, 1 - _MARGIN / width]
        canvas.add_artist(Line2D(ends, [level(line - 0.5)] * 2, color="black", linewidth=weight))
    for line, text in enumerate(note, end):
        canvas.text(_MARGIN / width, level(line + 0.1), text, va="center", fontsize=6.5)
    return canvas


def _rows(sheet: Sheet) -> list[list[str]]:
    """The heading and the body, where the data and the problem stand only when they change."""
    rows = [[str(name) for name in sheet.cells.columns]]
    above: list[str] = []
    for row in sheet.cells.to_numpy().tolist():
        repeats = [
            name in _TEXT_COLUMNS and row[: i + 1] == above[: i + 1]
            for i, name in enumerate(sheet.cells.columns)
        ]
        rows.append(["" if repeat else cell for cell, repeat in zip(row, repeats, strict=True)])
        above = row
    return rows


def _width(text: str) -> float:
    return text_to_path.get_text_width_height_descent(text, FontProperties(), False)[0]
