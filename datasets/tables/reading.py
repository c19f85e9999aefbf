"""Reads a table in text: splits it into cells, and names the place of any that is faulty."""

import csv
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from pyarrow import compute as pc

from ..diagnosis import other_format
from ..errors import DataError, shown
from ..formats import Request
from ..formats.csv import Csv
from ..progress import notice
from ..rows import Notes, Rows
from ..streams import Unreadable, line_blocks
from . import layout
from .columns import LABEL_NAMES, choose, fault_of, folded, text_labels
from .numbers import Ambiguous, is_number, parse

_SAMPLE_LINES, _SAMPLE_CHARACTERS = 200, 200_000
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gbk", "cp949", "mac_roman")
_JOINT = "\x1f"
"""Stands between the cells of a row until Arrow splits them, which takes less memory than lists."""


class _Table(NamedTuple):
    origin: str
    names: list[str]
    cells: Any
    """An Arrow array of all the cells, row by row."""
    lines: list[int]

    def take(self, columns: Sequence[int]) -> Any:
        starts = np.arange(len(self.lines))[:, None] * len(self.names)
        return self.cells.take((starts + np.array(columns)).ravel())

    def place(self, row: int, column: int) -> str:
        name = shown(self.names[column]) if self.names[column] else column + 1
        return f"{self.origin}, line {self.lines[row]} (row {row + 1}), column {name}"


def read(request: Request, options: Csv) -> Rows:
    """The rows of the table in `request.path`."""
    wanted = LABEL_NAMES if request.target is None else [folded(request.target)]
    wanted = [name for name in wanted if not is_number(name)]
    try:
        with closing(_lines(request, options.encoding)) as lines:
            start = _start(lines)
            separator = options.separator or layout.find_separator(start, wanted)
            names, first_line = _header(layout.sample(start, separator), wanted, request, options)
            found = layout.records(chain(start, lines), separator)
            table = _collect((r for r in found if r.line >= first_line), names, request, separator)
    except (Unreadable, LookupError) as error:
        raise DataError(f"{request.path}: {error}") from None
    except csv.Error as error:
        raise DataError(f"{request.path}: {error}; a closing quote may be missing") from None
    if len(names) == 1:
        raise DataError(f"{request.path} has one column, but needs both labels and features")
    if request.target is None and not any(names):
        raise DataError(
            f"{request.path} has no header, so give the number of its column of labels, as "
            f"`target: 1` or `target: {len(names)}`"
        )
    label, features = choose(table.names, table.origin, request.target, request.ignore)
    if any(names):
        features = [j for j in features if not _is_filler(table, j)]
    return _rows(table, label, features, options.decimal, separator)


def _lines(request: Request, encoding: str | None) -> Any:
    """The file's lines. One that is not Unicode is read in a code page that spells the target."""
    with request.path.open("rb") as file, closing(line_blocks(file)) as blocks:
        for number, block in enumerate(blocks):
            if not number and (what := other_format(block)):
                raise DataError(f"{request.path} is {what}")
            for line in block.splitlines(keepends=True):
                try:
                    text = line.decode()
                except UnicodeDecodeError:
                    encoding = encoding or _code_page(block, folded(request.target))
                    text = line.decode(encoding, "replace")
                yield text.lstrip("\ufeff").replace(_JOINT, " ")


def _code_page(block: bytes, target: str) -> str:
    fitting = (page for page in _CODE_PAGES if target in folded(block.decode(page, "replace")))
    return next(fitting, _CODE_PAGES[0])


def _start(lines: Iterator[str]) -> list[str]:
    """Enough lines to show the layout."""
    start, filled, size = [], 0, 0
    for line in lines:
        start.append(line)
        filled, size = filled + bool(line.strip(layout.SEPARATORS + "\r\n")), size + len(line)
        if filled >= _SAMPLE_LINES or (size > _SAMPLE_CHARACTERS and filled > 10):
            break
    return start


def _header(
    found: list[layout.TableRow], wanted: Sequence[str], request: Request, options: Csv
) -> tuple[list[str], int]:
    """The names of the columns, which are empty without a header, and the first line of data."""
    if not found:
        raise DataError(f"{request.path}: the file is empty")
    header, line = layout.find_header(found, wanted)
    rows, width = [record for record in found if record.line >= line], layout.usual_width(found)
    if options.header is False:
        return [""] * width, header.line if header and header.has_number else line
    if not header:
        counts = [cell.strip() for cell in rows[0].cells] == list(map(str, range(width)))
        if counts and options.header is None:
            raise DataError(
                f"{request.path}, line {line} could be a header of column numbers, or a row; "
                "say which with `format: {name: csv, header: true}` or `header: false`"
            )
        if not options.header:
            return [""] * width, line
        header, line = rows[0], line + 1
    names = [cell.strip() for cell in header.cells]
    names[0] = names[0].lstrip("# ")
    if header.is_comment and len(names) == width + 1 and not names[0]:
        del names[0]
    # R writes no cell in the header for its row names.
    numbered = all(record.cells[0] == str(k) for k, record in enumerate(rows[:20], 1))
    if len(names) == width - 1 and (numbered or not any(is_number(r.cells[0]) for r in rows)):
        names.insert(0, "")
    return names, line


def _collect(
    found: Iterator[layout.TableRow], names: list[str], request: Request, separator: str
) -> _Table:
    rows, lines, width = [], [], len(names)
    has_names, notes = any(names), 0
    data = (r for r in found if not (r.is_comment or (has_names and _repeats(r.cells, names))))
    for line, cells in islice(data, request.rows):
        if len(cells) > width:
            comma = "; a number with a decimal comma needs quotes" if separator == "," else ""
            raise DataError(
                f"{request.path}, line {line} has {len(cells)} cells, but the table has "
                f"{width} column{'s' * (width > 1)}{comma}"
            )
        is_note = len(cells) == 1 < width and not is_number(cells[0])
        notes = notes + 1 if is_note else 0
        rows.append(_JOINT.join(cells) + _JOINT * (width - len(cells)))
        lines.append(line)
    if notes:
        notice(f"{request.path}: the text from line {lines[-notes]} on is taken for a footnote")
        del rows[-notes:], lines[-notes:]
    if not rows:
        raise DataError(f"{request.path} has no rows of data")
    cells = pc.split_pattern(pa.array(rows, pa.large_string()), _JOINT).flatten()
    return _Table(str(request.path), names, cells, lines)


def _repeats(cells: list[str], names: list[str]) -> bool:
    """Whether a row is the header again, as in files that were joined."""
    last = cells[-1].strip()
    return last == names[-1] and not is_number(last) and list(map(str.strip, cells)) == names


def _is_filler(table: _Table, column: int) -> bool:
    """Whether a column has no name, and is empty or is the row index that pandas and R write."""
    if folded(table.names[column]) not in ("", "unnamed: 0"):
        return False
    texts = [text.strip() for text in table.take([column]).to_pylist()]
    is_index = column == 0 and len(set(texts)) == len(texts)
    if is_index and (all(map(str.isdecimal, texts)) or not any(map(is_number, texts))):
        notice(f"{table.origin}: the first column has no name, and is left out as a row index")
        return True
    return not any(texts)


def _rows(table: _Table, label: int, features: list[int], decimal: Any, separator: str) -> Rows:
    if not features:
        raise DataError(f"{table.origin} has no column of features")
    columns = [*features, label]
    cells = table.take(columns)
    try:
        numbers = parse(cells, decimal, separator, len(columns)).reshape(-1, len(columns))
    except Ambiguous as doubt:
        row, j = divmod(doubt.position, len(columns))
        raise DataError(
            f"{table.place(row, columns[j])}: {doubt}; give the decimal mark, as in "
            '`format: {name: csv, decimal: ","}` or `decimal: "."`'
        ) from None
    faulty = ~np.isfinite(numbers[:, :-1])
    if faulty.any():
        row, j = divmod(int(faulty.argmax()), len(features))
        advice = "every feature must be a number, so mend the cell or delete the row"
        if faulty[:, j].all():
            advice = "code this column as numbers, or leave it out by naming it under `ignore`"
        elif row == 0 and faulty[0].all() and len(features) > 1:
            advice = "if this row holds units or a second header, delete it"
        fault = fault_of(cells[row * len(columns) + j].as_py())
        raise DataError(f"{table.place(row, features[j])}: the cell {fault}; {advice}")
    texts = table.take([label]).to_pylist()
    y, classes = text_labels(texts, numbers[:, -1], lambda row: table.place(row, label))
    names = tuple(table.names[j] for j in features) if any(table.names) else ()
    return Rows.from_dense(y, numbers[:, :-1])._replace(notes=Notes(classes, names))
