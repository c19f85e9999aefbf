"""Arranges a table for a paper, line by line. Its LaTeX and its picture both follow this."""

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

from ..text import distinct, joined, length, separated, wrapped
from .sheet import Cell, Sheet

_MOST_SOLVERS = 6
"""More columns than this are continued in a block below."""
# These widths are in characters.
_HEAD_WIDTH = 8
_NAME_WIDTH = 22
_NARROW_COLUMN = 50
"""What one column of a two-column page holds in small type."""


class Rule(NamedTuple):
    """A horizontal line, or with `space` only a little room between two groups of rows."""

    kind: Literal["top", "middle", "bottom", "space"]


class OverTheValues(NamedTuple):
    """The heading over the solvers' columns, which has a rule of its own."""

    lines: list[str]


class Across(NamedTuple):
    """A line across all columns: the name of a group of rows, or a caveat on its data."""

    text: str
    is_caveat: bool = False


class Heads(NamedTuple):
    """One line of the columns' headings."""

    texts: list[str]


class Row(NamedTuple):
    """One row of the body."""

    cells: list[Cell]
    lines: list[list[str]]
    """The text of each cell, broken into lines."""


TableLine = Rule | OverTheValues | Across | Heads | Row


class Arrangement(NamedTuple):
    """A table's lines from the top down, and its columns from the left."""

    lines: list[TableLine]
    names: int
    """How many columns name the data and the problem. They are set flush left."""
    keys: int
    """How many columns stand to the left of the values, those included."""
    columns: int
    problem: str
    """The problem, if all rows have the same one. The table then leaves it to its caption."""

    def caption(self, note: str) -> list[str]:
        """Return the sentences of a caption: a sheet's `note`, and what the table leaves out."""
        if not self.problem:
            return distinct([note])
        return distinct([note, joined("The problem is ", self.problem, ".")])


def arrange(sheet: Sheet) -> Arrangement:
    """Return the arrangement in which a `sheet` takes the least width."""
    names = list(range(sheet.names))
    keys = list(range(sheet.names, sheet.keys))
    values = list(range(sheet.keys, len(sheet.heads)))
    problem = ""
    if len(names) == 2 and _count_distinct(sheet, [1]) == 1:
        problem = sheet.rows[0][1].text
        names = [0]
    if _count_distinct(sheet, keys) == 1:
        keys = []  # The heading over the solvers gives it.
    blocks = math.ceil(len(values) / _MOST_SOLVERS)
    width = math.ceil(len(values) / blocks)
    # The data and the problem take a row of their own where a column would waste room.
    names_repeat = _count_distinct(sheet, names) < len(sheet.rows)
    names_have_rows = names_repeat or _width(sheet, names + keys + values[:width]) > _NARROW_COLUMN
    name_columns = [] if names_have_rows else names
    left = name_columns + keys

    lines: list[TableLine] = [Rule("top")]
    if sheet.quantity:
        characters = max(_width(sheet, values[:width]) * 5 // 4, 30)
        lines.append(OverTheValues(wrapped(sheet.quantity, characters)))
    for start in range(0, len(values), width):
        columns = left + values[start : start + width]
        if start:
            lines.append(Rule("middle"))
        lines += _heads(sheet, columns)
        lines.append(Rule("middle"))
        if names_have_rows:
            lines += _grouped_body(sheet, names, columns)
        else:
            lines += _plain_body(sheet, names, columns)
    lines.append(Rule("bottom"))
    return Arrangement(lines, len(name_columns), len(left), len(left) + width, problem)


def _count_distinct(sheet: Sheet, columns: list[int]) -> int:
    """How many rows differ in these columns."""
    rows = set()
    for row in sheet.rows:
        rows.add(tuple(row[column] for column in columns))
    return len(rows)


def _heads(sheet: Sheet, columns: list[int]) -> Iterator[TableLine]:
    """The headings of the columns. Long ones are broken into lines, which end at the rule."""
    heads = [_heading(sheet, column) for column in columns]
    height = max(len(head) for head in heads)
    padded = [[""] * (height - len(head)) + head for head in heads]
    for line in zip(*padded, strict=True):
        yield Heads(list(line))


def _plain_body(sheet: Sheet, names: list[int], columns: list[int]) -> Iterator[TableLine]:
    """The rows, with the data and the problem in their first columns."""
    for row in sheet.without_repeats():
        yield _row([row[column] for column in columns], len(names))
        yield from _caveats(row, names)


def _grouped_body(sheet: Sheet, names: list[int], columns: list[int]) -> Iterator[TableLine]:
    """The rows, in groups that each stand under a line with their data and problem."""
    for index, row in enumerate(sheet.without_repeats()):
        if any(row[column].text for column in names):
            if index:
                yield Rule("space")
            yield Across(separated([sheet.rows[index][column].text for column in names], ", "))
        yield from _caveats(row, names)
        yield _row([row[column] for column in columns], 0)


def _caveats(row: list[Cell], names: list[int]) -> Iterator[TableLine]:
    for column in names:
        if row[column].under:
            yield Across(row[column].under, is_caveat=True)


def _row(cells: list[Cell], names: int) -> Row:
    """One row, of whose cells the first so many are `names`."""
    lines = []
    for column, cell in enumerate(cells):
        width = _NAME_WIDTH if column < names else _HEAD_WIDTH + 2
        if cell.is_number:
            lines.append([cell.text])
        else:
            lines.append(wrapped(cell.text, width, whole_words=True))
    return Row(cells, lines)


def _heading(sheet: Sheet, column: int) -> list[str]:
    return wrapped(sheet.heads[column], _HEAD_WIDTH, whole_words=True)


def _width(sheet: Sheet, columns: list[int]) -> int:
    """About how many characters these columns take side by side."""
    width = 0
    for column in columns:
        texts = _heading(sheet, column) + [row[column].text for row in sheet.rows]
        width += 1 + min(max(map(length, texts)), _NAME_WIDTH)
    return width
