"""A table as CSV and as a picture."""

from functools import partial
from typing import Any

from matplotlib import rcParams
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path

from .canvas import Canvas
from .sheets import Cell, Sheet
from .style import WARNING
from .text import Formula, drawn, spreadsheet

# These lengths are in units of the font's size.
_ROW = 1.6
_UNDER = 1.1
_GAP = 1.5
_MARGIN = 1.0
_CHARACTER = 0.6
_SMALL = 0.82


def as_csv(sheet: Sheet) -> str:
    return sheet.numbers.map(spreadsheet).to_csv(index=False, lineterminator="\n")


def as_canvas(sheet: Sheet) -> Canvas:
    rows = [[Cell(head) for head in sheet.heads], *sheet.without_repeats()]
    widths = [max(map(_width, column)) + _GAP for column in zip(*rows, strict=True)]
    width, size = sum(widths), rcParams["font.size"]
    canvas = Canvas()
    # The y axis points down, and its length is known only at the end.
    axes = canvas.add_axes((0, 0, 1, 1), xlim=(-_MARGIN, width + _MARGIN))
    axes.set_axis_off()
    write = partial(axes.text, va="center_baseline")
    y = _MARGIN / 2

    def paragraph(text: str, x: float, scale: float, **keywords: Any) -> None:
        nonlocal y
        for line in drawn(text, int(width / _CHARACTER / scale)).splitlines():
            write(x, y + _ROW * scale / 2, line, fontsize=scale * size, **keywords)
            y += _ROW * scale

    def rule(weight: float) -> None:
        nonlocal y
        axes.add_line(Line2D([0, width], [y + 0.15] * 2, color=rcParams["text.color"], lw=weight))
        y += 0.3

    paragraph(sheet.title, width / 2, 1, ha="center")
    for line, row in enumerate(rows):
        if line < 2:
            rule(0.4 if line else 0.8)
        left = 0.0
        for index, (cell, room) in enumerate(zip(row, widths, strict=True)):
            side, x = ("left", _GAP / 2) if index < sheet.names else ("right", room - _GAP / 2)
            at = partial(write, left + x, ha=side)
            at(y + _ROW / 2, drawn(cell.text), weight="bold" if cell.bold else "normal")
            if cell.under:
                colour = rcParams["text.color"] if cell.is_number else WARNING
                at(y + _ROW + _UNDER / 4, drawn(cell.under), fontsize=_SMALL * size, color=colour)
            left += room
        y += _ROW + _UNDER * any(cell.under for cell in row)
    rule(0.8)
    paragraph(sheet.note, 0, _SMALL)
    for warning in sheet.warnings:
        paragraph(warning, 0, _SMALL, color=WARNING)
    height = y + _MARGIN / 2
    axes.set_ylim(height, 0)
    canvas.set_size_inches((width + 2 * _MARGIN) * size / 72, height * size / 72)
    return canvas


def _width(cell: Cell) -> float:
    def of(text: str, weight: str = "normal") -> float:
        font, is_math = FontProperties(weight=weight), isinstance(text, Formula)
        shown = text if is_math else drawn(text).replace(r"\$", "$")
        return text_to_path.get_text_width_height_descent(shown, font, is_math)[0] / font.get_size()

    return max(of(cell.text, "bold" if cell.bold else "normal"), _SMALL * of(cell.under))
