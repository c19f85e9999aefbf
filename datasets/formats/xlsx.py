"""The format of Excel's workbooks."""

import warnings
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any, ClassVar, Literal

from adsg_bench.datasets.errors import DataError, listed, one_line, shown
from adsg_bench.datasets.formats.base import Format, Request


class Xlsx(Format):
    """Reads a sheet of an Excel workbook as if it were CSV. A formula gives its stored value."""

    name: ClassVar[str] = "xlsx"
    suffixes: ClassVar[tuple[str, ...]] = (".xlsx", ".xlsm")
    signature: ClassVar[bytes] = rb"(?s)PK\x03\x04.*xl/(workbook|worksheets|_rels|theme|styles)"
    binary: ClassVar[bool] = True

    sheet: str | int | None = None
    """The name of the sheet, or its number from 1. Default: the one with the most cells."""
    header: bool | None = None
    """Whether a row of column names comes before the data."""
    comments: bool | None = None
    """Whether a row that starts with `# ` is a comment."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark of numbers that are stored as texts."""

    def read(self, request: Request) -> Any:
        """Return the table in the workbook that a `request` names."""
        return self._table(request, holds_labels=False)

    def read_labels(self, request: Request) -> Any:
        """Return the table of labels in the workbook that a `request` names."""
        return self._table(request, holds_labels=True)

    def _table(self, request: Request, holds_labels: bool) -> Any:
        from adsg_bench.datasets.formats.csv.layout import SAMPLE_LINES, TableRow
        from adsg_bench.datasets.formats.csv.reader import TableOptions, table_of

        sheets = _sheets(request.path)
        title = self._title(sheets, request.path)
        lines = _as_texts(sheets[title], self.decimal, request.path)
        rows = [TableRow.of(line, cells) for line, cells in lines]
        options = TableOptions(None, ".", self.header, self.comments, holds_labels)
        table = table_of(request, rows[:SAMPLE_LINES], iter(rows), options)
        others = [other for other in sheets if other != title and sheets[other]]
        if others and self.sheet is None:
            table.tell(
                f"the sheet {shown(title)} is read, and not {listed(others)}; "
                "`format: {name: xlsx, sheet: NAME}` names another"
            )
        return table

    def _title(self, sheets: dict[str, dict[int, list[Any]]], path: Path) -> str:
        if self.sheet is None:
            return max(sheets, key=lambda title: sum(map(len, sheets[title].values())))
        for title in sheets:
            if title.casefold() == str(self.sheet).casefold():
                return title
        if isinstance(self.sheet, int) and 1 <= self.sheet <= len(sheets):
            return list(sheets)[self.sheet - 1]
        raise DataError(f"{path} has no `sheet` {shown(self.sheet)}; it has {listed(sheets)}")


def _sheets(path: Path) -> dict[str, dict[int, list[Any]]]:
    """Return the rows of each sheet by their numbers, each up to its last cell with a value."""
    from openpyxl import load_workbook

    sheets = {}
    try:
        # openpyxl warns of styles that it lacks, and refuses a path with another suffix.
        with (
            warnings.catch_warnings(action="ignore"),
            path.open("rb") as file,
            closing(load_workbook(file, read_only=True, data_only=True)) as book,
        ):
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # Some programs declare a wrong size.
                sheets[sheet.title] = dict(_filled_rows(sheet))
    except Exception as error:  # openpyxl raises many kinds for a damaged file.
        raise DataError(f"{path} is damaged, or is not a workbook ({one_line(error)})") from None
    if not sheets:
        raise DataError(f"{path} has no sheet of cells")
    return sheets


def _filled_rows(sheet: Any) -> Iterator[tuple[int, list[Any]]]:
    for line, row in enumerate(sheet.iter_rows(values_only=True), 1):
        cells = ["" if cell is None else cell for cell in row]
        while cells and not str(cells[-1]).strip():
            cells.pop()
        if cells:
            yield line, cells


def _as_texts(
    rows: dict[int, list[Any]], decimal: str | None, path: Path
) -> Iterator[tuple[int, list[str]]]:
    """Yield each row's number and its cells, with a point as the decimal mark of every number."""
    from adsg_bench.datasets.numerals import AmbiguousNumber, is_number, parse
    from adsg_bench.datasets.tables.written import CELL_BOUNDARY

    texts = {cell for cells in rows.values() for cell in cells if isinstance(cell, str)}
    written = sorted(filter(is_number, texts))
    respelt = {}
    try:
        for text, number in zip(written, parse(written, decimal).tolist(), strict=True):
            if not text.strip().isdecimal():
                respelt[text] = repr(number)
    except AmbiguousNumber as error:
        raise DataError(
            f"{path}: the text {error}; give the decimal mark, as in "
            '`format: {name: xlsx, decimal: ","}` or `decimal: "."`'
        ) from None
    margin = min(map(_empty_cells_in_front, rows.values()), default=0)
    for line, cells in rows.items():
        spelt = [respelt.get(cell) or str(cell) for cell in cells[margin:]]
        yield line, [text.replace(CELL_BOUNDARY, " ") for text in spelt]


def _empty_cells_in_front(cells: list[Any]) -> int:
    return next(column for column, cell in enumerate(cells) if cell != "")
