"""Finds a table's separator and its header from its first lines."""

import csv
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from .columns import folded
from .numbers import is_number

SEPARATORS = "\t;,| "
_CELLS_SCORED = 40


class TableRow(NamedTuple):
    """A row that is not empty."""

    line: int
    cells: list[str]
    """The cells up to the last that is not empty."""

    @property
    def has_number(self) -> bool:
        return any(map(is_number, self.cells))

    @property
    def is_comment(self) -> bool:
        return self.cells[0].startswith(("# ", "##")) or self.cells[0] == "#"


def records(lines: Iterable[str], separator: str) -> Iterator[TableRow]:
    if separator == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    reader, line = csv.reader(lines, delimiter=separator, skipinitialspace=True), 1
    for cells in reader:
        while cells and not cells[-1].strip():
            cells.pop()
        if cells:
            yield TableRow(line, cells)
        line = reader.line_num + 1


def sample(lines: Sequence[str], separator: str) -> list[TableRow]:
    """The records of these lines. A wrong separator can leave a quote open, which ends them."""
    found: list[TableRow] = []
    with suppress(csv.Error):
        found.extend(records(lines, separator))
    return found


def find_separator(lines: Sequence[str], wanted: Collection[str]) -> str:
    """The separator that gives a header with a `wanted` name, and the largest share of numbers."""
    if lines and (said := lines[0].strip('"\r\n')).lower().startswith("sep=") and len(said) == 5:
        return said[-1]

    def merit(separator: str) -> tuple[bool, float, int]:
        split = [record for record in sample(lines, separator) if len(record.cells) > 1]
        starts = [list(filter(str.strip, record.cells))[:_CELLS_SCORED] for record in split]
        share = sum(sum(map(is_number, cells)) / len(cells) for cells in starts)
        # Splitting at spaces splits at tabs too, and so would hide an empty or a faulty cell.
        share *= 0.75 if separator == " " else 1
        return bool(share) and _named_header(split, wanted) is not None, share, len(split)

    return max(SEPARATORS, key=merit)


def find_header(found: Sequence[TableRow], wanted: Collection[str]) -> tuple[TableRow | None, int]:
    """The header, if there is one, and the line at which the rows begin. Titles come before."""
    if (index := _named_header(found, wanted)) is not None:
        return found[index], found[index].line + 1
    width = usual_width(found)
    for index, record in enumerate(found):
        is_row = is_number(record.cells[0]) or (len(record.cells) >= width and record.has_number)
        if is_row and not record.is_comment:
            if index and len(found[index - 1].cells) >= max(2, width - 1):
                return found[index - 1], found[index - 1].line + 1
            return None, record.line
    widest = max(found, key=lambda record: len(record.cells))
    return widest, widest.line + 1


def usual_width(found: Sequence[TableRow]) -> int:
    """The commonest number of cells in a row, and of equally common numbers the largest."""
    rows = [record for record in found if record.has_number] or found
    counts = Counter(len(record.cells) for record in rows)
    return max(counts, key=lambda width: (counts[width], width), default=0)


def _named_header(found: Sequence[TableRow], wanted: Collection[str]) -> int | None:
    """The position of the record that has a `wanted` name and comes before all the data."""
    width, header, rows_seen = usual_width(found), None, False
    for index, record in enumerate(found):
        names = [folded(cell.lstrip("#")) for cell in record.cells]
        named = len(names) >= max(2, width - 1) and any(name in wanted for name in names)
        if named and not record.has_number:
            header = index  # It may name groups of columns, above the true header.
        elif header is not None:
            break
        elif named and not rows_seen and _numbers_are_names(record, found[index + 1 :]):
            return index
        elif len(names) >= width and record.has_number and not record.is_comment:
            rows_seen = True
            if 2 * sum(map(is_number, record.cells)) > len(names):
                break
    return header


def _numbers_are_names(record: TableRow, below: Sequence[TableRow]) -> bool:
    """Whether a record such as `0,1,y` is a header, and not a row whose label is y."""
    texts = {(j, folded(cell)) for j, cell in enumerate(record.cells) if not is_number(cell)}
    texts |= {(j, "n") for j, text in texts if text == "y"}
    return not any(
        j < len(other.cells) and other.cells != record.cells and folded(other.cells[j]) == text
        for j, text in texts
        for other in below
        if text
    )
