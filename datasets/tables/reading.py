"""Reads a table in text: splits it into cells, and names the place of any that is faulty."""

import csv
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from pyarrow import compute as pc

from ..errors import DataError, shown
from ..formats import Request
from ..formats.csv import Csv
from ..progress import notice
from ..rows import Notes, Rows
from ..streams import Unreadable
from . import layout
from .columns import LABEL_NAMES, choose, fault_of, folded, is_missing, text_labels
from .lines import JOINT, lines_of, start_of
from .numbers import Ambiguous, is_number, parse

_TOTALS = ("total", "totals", "grand total", "sum", "mean", "average")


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
        with closing(lines_of(request, options.encoding)) as lines:
            start = start_of(lines)
            separator = options.separator or layout.find_separator(start, wanted)
            names, first_line = _header(start, separator, wanted, request, options)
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


def _header(
    start: list[str], separator: str, wanted: Sequence[str], request: Request, options: Csv
) -> tuple[list[str], int]:
    """The names of the columns, which are empty without a header, and the first line of data."""
    if not (found := layout.sample(start, separator)):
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
        # Among commas, a further cell is more often the half of a number with a decimal comma.
        quoted = all(start[row.line - 1].startswith('"') for row in rows)
        names[:0] = [""] if quoted or separator != "," else []
    return names, line


def _collect(
    found: Iterator[layout.TableRow], names: list[str], request: Request, separator: str
) -> _Table:
    rows, lines, width = [], [], len(names)
    has_names, notes, firsts = any(names), 0, set[str]()
    data = (r for r in found if not (r.is_comment or (has_names and _repeats(r.cells, names))))
    for line, cells in islice(data, request.rows):
        if len(cells) > width:
            comma = "; a number with a decimal comma needs quotes" if separator == "," else ""
            raise DataError(
                f"{request.path}, line {line} has {len(cells)} cells, but the table has "
                f"{width} column{'s' * (width > 1)}{comma}"
            )
        # Only a text that starts no other row can be a footnote, or the name of a total.
        unique = "" if is_number(cells[0]) or cells[0] in firsts else cells[0]
        if unique and len(cells) == 1 and not is_missing(unique):
            notes += 1
        else:
            notes, last = 0, folded(unique)
            firsts.add(unique)
        rows.append(JOINT.join(cells) + JOINT * (width - len(cells)))
        lines.append(line)
    if notes:
        notice(f"{request.path}: the text from line {lines[-notes]} on is taken for a footnote")
        del rows[-notes:], lines[-notes:]
    if not rows:
        raise DataError(f"{request.path} has no rows of data")
    if last in _TOTALS:
        raise DataError(
            f"{request.path}, line {lines[-1]} holds totals and not a sample; delete it"
        )
    cells = pc.split_pattern(pa.array(rows, pa.large_string()), JOINT).flatten()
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
    texts = table.take([label]).to_pylist()
    # Numbers alone are parsed much faster than numbers among texts.
    columns = [*features, label] if any(map(is_number, set(texts))) else features
    cells = table.take(columns)
    try:
        numbers = parse(cells, decimal, separator, len(columns)).reshape(-1, len(columns))
    except Ambiguous as doubt:
        row, j = divmod(doubt.position, len(columns))
        raise DataError(
            f"{table.place(row, columns[j])}: {doubt}; give the decimal mark, as in "
            '`format: {name: csv, decimal: ","}` or `decimal: "."`'
        ) from None
    faulty = ~np.isfinite(A := numbers[:, : len(features)])
    if faulty.any():
        row, j = divmod(int(faulty.argmax()), len(features))
        advice = "every feature must be a number, so mend the cell or delete the row"
        if faulty[:, j].all():
            advice = "code this column as numbers, or leave it out by naming it under `ignore`"
        elif row == 0 and faulty[0].all() and len(features) > 1:
            advice = "if this row holds units or a second header, delete it"
        fault = fault_of(cells[row * len(columns) + j].as_py())
        raise DataError(f"{table.place(row, features[j])}: the cell {fault}; {advice}")
    y = numbers[:, -1] if label in columns else parse(texts)
    y, classes = text_labels(texts, y, lambda row: table.place(row, label))
    names = tuple(table.names[j] for j in features) if any(table.names) else ()
    return Rows.from_dense(y, A)._replace(notes=Notes(classes, names))
