"""A table as a picture, in the arrangement that its LaTeX has."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from matplotlib import rcParams
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D

from ..canvas import SMALL, WARNING, Canvas, width_in_points
from ..text import for_matplotlib
from .arrangement import Across, Arrangement, Heads, OverTheValues, Row, Rule, TableLine, arrange
from .sheet import LEVEL, Sheet

# These lengths are in units of the font's size.
_LINE = 1.35
_SMALL_LINE = 1.1
_AROUND_A_RULE = 0.25
_GAP = 1.5
_MARGIN = 1.0
_CHARACTER = 0.6
_LEAST_TEXT_WIDTH = 22
"""The title and the notes get at least this width, even if the table is narrower."""

_RULE_WEIGHTS = {"top": 0.8, "middle": 0.5, "bottom": 0.8}
_SCIENTIFIC = re.compile(r"([\d.]+)e(-?\d+)")
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class _Text(NamedTuple):
    """One line of text with its type."""

    text: str
    weight: str = "normal"
    scale: float = 1.0
    style: Any = "normal"

    @property
    def font(self) -> FontProperties:
        size = self.scale * rcParams["font.size"]
        return FontProperties(weight=self.weight, size=size, style=self.style)

    @property
    def width(self) -> float:
        return width_in_points(self.text, self.font) / rcParams["font.size"]

    @property
    def height(self) -> float:
        return _LINE if self.scale == 1 else _SMALL_LINE


def as_canvas(sheet: Sheet) -> Canvas:
    """Draw a `sheet`, on a figure that is just large enough for it.

    What the LaTeX leaves to a caption stands above and below the table.
    """
    arrangement = arrange(sheet)
    pen = _Pen(arrangement)
    pen.paragraph(sheet.title, 1)
    for line in arrangement.lines:
        pen.draw(line)
    for warning in sheet.warnings:
        pen.paragraph(warning, SMALL, color=WARNING)
    for text in arrangement.caption(sheet.short_note):
        pen.paragraph(text, SMALL)
    return pen.finish()


class _Pen:
    """Writes a table with this `arrangement` from the top down."""

    def __init__(self, arrangement: Arrangement) -> None:
        self._arrangement = arrangement
        widths = _column_widths(arrangement)
        self._lefts = [sum(widths[:column]) + column * _GAP for column in range(len(widths))]
        self._rights = [left + width for left, width in zip(self._lefts, widths, strict=True)]
        self._width = self._rights[-1]
        self._text_width = max(self._width, _LEAST_TEXT_WIDTH)
        self._canvas = Canvas()
        self._axes = self._canvas.add_axes((0, 0, 1, 1))
        self._axes.set_axis_off()
        self._y = _MARGIN / 2

    def paragraph(self, text: str, scale: float, **keywords: Any) -> None:
        characters = int(self._text_width / _CHARACTER / scale)
        for line in for_matplotlib(text, characters).splitlines():
            y = self._y + _LINE * scale / 2
            size = scale * rcParams["font.size"]
            self._axes.text(0, y, line, va="center_baseline", fontsize=size, **keywords)
            self._y += _LINE * scale

    def draw(self, line: TableLine) -> None:
        match line:
            case Rule(kind="space"):
                self._y += 2 * _AROUND_A_RULE
            case Rule():
                self._rule(0, _RULE_WEIGHTS[line.kind])
            case OverTheValues():
                left = self._lefts[self._arrangement.keys]
                for text in _over_the_values(line):
                    self._write(text, (left + self._width) / 2, self._y, ha="center")
                    self._y += text.height
                self._rule(left, 0.3)
            case Across():
                text = _across(line)
                colour = WARNING if line.is_caveat else rcParams["text.color"]
                self._write(text, 0, self._y, color=colour)
                self._y += text.height
            case _:
                self._cells(_stacks(line))

    def finish(self) -> Canvas:
        """Size the figure to what has been written. Its y axis points down."""
        height = self._y + _MARGIN / 2
        self._axes.set_xlim(-_MARGIN, self._text_width + _MARGIN)
        self._axes.set_ylim(height, 0)
        inches = rcParams["font.size"] / 72
        self._canvas.set_size_inches((self._text_width + 2 * _MARGIN) * inches, height * inches)
        return self._canvas

    def _rule(self, left: float, weight: float) -> None:
        y = self._y + _AROUND_A_RULE
        line = Line2D([left, self._width], [y, y], color=rcParams["text.color"], lw=weight)
        self._axes.add_line(line)
        self._y += 2 * _AROUND_A_RULE

    def _cells(self, stacks: list[list[_Text]]) -> None:
        bottom = self._y
        for column, stack in enumerate(stacks):
            y = self._y
            for text in stack:
                if column < self._arrangement.names:
                    self._write(text, self._lefts[column], y, ha="left")
                else:
                    self._write(text, self._rights[column], y, ha="right")
                y += text.height
            bottom = max(bottom, y)
        self._y = bottom

    def _write(self, text: _Text, x: float, top: float, **keywords: Any) -> None:
        baseline = top + 0.75 * text.height
        self._axes.text(x, baseline, for_matplotlib(text.text), font=text.font, **keywords)


def _column_widths(arrangement: Arrangement) -> list[float]:
    """The width of each column. A line across several of them makes them wider if it must."""
    widths = [0.0] * arrangement.columns
    spanning = []
    for line in arrangement.lines:
        if isinstance(line, Heads | Row):
            for column, stack in enumerate(_stacks(line)):
                widths[column] = max([widths[column], *(text.width for text in stack)])
        elif isinstance(line, OverTheValues):
            spanning += [(arrangement.keys, text) for text in _over_the_values(line)]
        elif isinstance(line, Across):
            spanning.append((0, _across(line)))
    for first, text in spanning:
        room = sum(widths[first:]) + _GAP * (len(widths) - first - 1)
        # As in LaTeX, the last column takes all that is lacking.
        widths[-1] += max(text.width - room, 0)
    return widths


def _stacks(line: Heads | Row) -> list[list[_Text]]:
    """The lines of text in each column."""
    if isinstance(line, Heads):
        return [[_Text(text)] for text in line.texts]
    stacks = []
    for cell, texts in zip(line.cells, line.lines, strict=True):
        if cell.is_number:
            texts = list(map(_with_powers, texts))
        stack = [_Text(text, "bold" if cell.bold else "normal") for text in texts]
        if cell.under and cell.is_number:
            stack.append(_Text(_with_powers(cell.under).replace(" to ", "–"), scale=SMALL))
        stacks.append(stack)
    return stacks


def _over_the_values(heading: OverTheValues) -> Iterator[_Text]:
    for line in heading.lines:
        # The type is kept, since it says whether the line has mathematics.
        yield _Text(type(line)(LEVEL.sub(lambda level: _with_powers(level[0]), line)))


def _across(line: Across) -> _Text:
    if line.is_caveat:
        return _Text(line.text, scale=SMALL)
    return _Text(line.text, style="italic")


def _with_powers(text: str) -> str:
    """The text with each number such as 2.5e-4 written as 2.5·10⁻⁴."""

    def as_a_power(number: re.Match) -> str:
        factor = "" if number[1] == "1" else f"{number[1]}·"
        return f"{factor}10{number[2].translate(_RAISED)}"

    return _SCIENTIFIC.sub(as_a_power, text)
