"""The format of Weka's tables."""

import re
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from typing import Any, ClassVar, NamedTuple

from adsg_bench.datasets.errors import DataError, shown
from adsg_bench.datasets.formats.base import Format, Request
from adsg_bench.datasets.streams import Unreadable

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ATTRIBUTE = re.compile(rf"(?i)@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.+)")
_CELL = re.compile(rf"""(?:{_QUOTED}|[^\s,%'"])(?:{_QUOTED}|[^,%\t])*|,|%.*""")


class _Attribute(NamedTuple):
    """Holds a column's `name`, and the `values` that it can take if it is nominal."""

    name: str
    values: tuple[str, ...]


class Arff(Format):
    """Reads Weka's ARFF, with dense or sparse rows, but not weights or relational attributes.

    If no column has a default name for `target`, the last one holds the labels.
    """

    name: ClassVar[str] = "arff"
    suffixes: ClassVar[tuple[str, ...]] = (".arff",)
    signature: ClassVar[bytes] = rb"(?i)\s*(%[^\r\n]*[\r\n]\s*)*@relation\b"

    encoding: str | None = None
    """The encoding of a file that is not in Unicode, such as cp1251."""

    def read(self, request: Request) -> Any:
        """Return the table in the file that a `request` names."""
        from adsg_bench.datasets.formats.csv.layout import decoded_lines
        from adsg_bench.datasets.tables.written import CELL_BOUNDARY, WrittenTable

        path = request.path
        rows = []
        numbers = []
        try:
            with closing(decoded_lines(request, self.encoding)) as all_lines:
                lines = _without_comments(all_lines)
                attributes = _attributes(lines, request)
                for number, line in islice(lines, request.rows):
                    cells = _row(line, attributes, f"{path}, line {number}")
                    rows.append(CELL_BOUNDARY.join(cells))
                    numbers.append(number)
        except (Unreadable, LookupError) as error:
            raise DataError(f"{path}: {error}") from None
        table = WrittenTable(path, [attribute.name for attribute in attributes], rows, numbers)
        table.categorical = {j for j, attribute in enumerate(attributes) if attribute.values}
        table.ends_with_labels = True
        return table


def _without_comments(lines: Iterator[str]) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(map(str.strip, lines), 1):
        if line and not line.startswith("%"):
            yield number, line


def _attributes(lines: Iterator[tuple[int, str]], request: Request) -> list[_Attribute]:
    """Read the header, up to the line `@data`."""
    attributes: list[_Attribute] = []
    for number, line in lines:
        if line.lower().startswith("@data") and attributes:
            return attributes
        match = _ATTRIBUTE.fullmatch(line)
        place = f"{request.path}, line {number}"
        if match:
            attributes.append(_Attribute(_unquoted(match[1]), _nominal_values(match[2], place)))
        elif not line.lower().startswith("@relation"):
            raise DataError(f"{place}: {shown(line)} is no line of an ARFF file's header")
    raise DataError(f"{request.path} is not a whole ARFF file, since it has no line `@data`")


def _nominal_values(kind: str, place: str) -> tuple[str, ...]:
    """Return the values that an attribute of this `kind` declares, or none if it is not nominal."""
    if kind.startswith("{"):
        return tuple(map(_unquoted, _cells(kind[1:].rpartition("}")[0])))
    if not re.match(r"(?i)numeric|real|integer|string|date", kind):
        raise DataError(f"{place}: an ARFF attribute of the type {shown(kind)} cannot be read")
    return ()


def _row(line: str, attributes: list[_Attribute], place: str) -> list[str]:
    """Return the cells of a dense or a sparse row."""
    if re.search(r",\s*\{[\d.eE+-]+\}$", line):
        raise DataError(f"{place}: the row ends with a weight, and rows cannot have weights")
    if line.startswith("{"):
        cells = [attribute.values[0] if attribute.values else "0" for attribute in attributes]
        for pair in _cells(line[1:].rpartition("}")[0]):
            match = re.fullmatch(r"(\d+)\s+(.+)", pair)
            if not match or int(match[1]) >= len(cells):
                raise DataError(f"{place}: {shown(pair)} is not an attribute's index and a value")
            cells[int(match[1])] = _unquoted(match[2])
        if "}" not in line:
            raise DataError(f"{place}: the sparse row has no closing brace")
        return cells
    cells = _cells(line)
    if len(cells) == 1:
        cells = re.findall(rf"{_QUOTED}|\S+", cells[0])
    if len(cells) != len(attributes):
        raise DataError(f"{place} has {len(cells)} cells, for {len(attributes)} attributes")
    return list(map(_unquoted, cells))


def _cells(text: str) -> list[str]:
    """Split a `text` at its commas and tabs, up to any comment. The cells keep their quotes."""
    cells = []
    previous = ","
    for token in _CELL.findall(text):
        if token.startswith("%"):
            break
        if token != ",":
            cells.append(token.strip())
        elif previous == ",":
            cells.append("")
        previous = token
    return cells


def _unquoted(cell: str) -> str:
    if cell[:1] in ("'", '"') and re.fullmatch(_QUOTED, cell):
        return re.sub(r"\\(.)", r"\1", cell[1:-1])
    return cell
