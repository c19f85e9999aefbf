"""The format of tables in text, as people and spreadsheets save them."""

import re
from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from adsg_bench.datasets.formats.base import Format, Request
from adsg_bench.datasets.rows import SparseRows


class Csv(Format):
    """Reads a table in text as people save it. An option that is not given is found from the file.

    A file may have:

    - commas, semicolons, tabs, bars or spaces between the cells, with or without quotes;
    - a decimal point or comma, and thousands grouped by commas, points, spaces or apostrophes;
    - UTF-8, UTF-16 or a code page, any line ends, and compression by bz2, gz or xz;
    - titles above the header, a repeated header, a footnote, and empty rows and columns;
    - comments after `#`, or after MATLAB's `%` if spaces separate the cells.

    The table is parsed in memory, so for gigabytes prefer LIBSVM text.
    """

    name: ClassVar[str] = "csv"
    suffixes: ClassVar[tuple[str, ...]] = (".csv", ".tsv")

    separator: Annotated[str, Field(pattern=r'^[^"\r\n]$')] | None = None
    """The character between cells. A space stands for any run of spaces and tabs."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark. By default an ambiguous number such as `1,234` is read as the file's other
    numbers suggest, and is refused if none of them settles it.
    """
    header: bool | None = None
    """Whether a row of column names comes before the data. By default a first row of numbers is a
    sample, unless one of its cells names the labels, as in `y,1,2,3`.
    """
    encoding: str | None = None
    """The encoding of a file that is not in Unicode, such as cp1251."""
    comments: bool | None = None
    """Whether a row that starts with `# ` is a comment. By default it is, unless all rows start so
    or the first column is ignored.
    """
    row_names: bool | None = None
    """Whether each row starts with a name that has no cell in the header, as in R's write.table."""
    quote: Literal['"', "'"] = '"'
    """The character around a cell that holds the separator. Weka writes `'`."""

    @classmethod
    def claim(cls, suffix: str, start: bytes) -> float:
        """Claim a file by its `suffix`, or weakly if its `start` has cells and no index:value."""
        if suffix in cls.suffixes:
            return 0.6
        text = re.sub(rb"#.*", b"", start)
        has_cells = re.search(rb'\d"?[,;| \t]|[,;| \t]"?[-+.]*\d', text)
        has_pairs = re.search(rb"[ \t]\d+:[^ \t]+[ \t]+\d+:|^\S+[ \t]+\d+:\S+[ \t]*$", text, re.M)
        if has_cells and not has_pairs:
            return 0.2
        return 0

    @classmethod
    def claim_labels(cls, suffix: str, start: bytes) -> float:
        """Claim labels whatever their `suffix` and `start`, since one column has no separator."""
        return max(cls.claim(suffix, start), 0.2)

    def pieces(self, request: Request) -> Iterator[SparseRows]:
        """Yield the table that a `request` names, in one piece."""
        from adsg_bench.datasets.formats.csv.reader import read

        yield read(request, self._options(holds_labels=False), self.encoding)

    def read_labels(self, request: Request) -> Any:
        """Return the table of labels that a `request` names."""
        from adsg_bench.datasets.formats.csv.reader import read_table

        return read_table(request, self._options(holds_labels=True), self.encoding)

    def _options(self, holds_labels: bool) -> Any:
        from adsg_bench.datasets.formats.csv.reader import TableOptions

        return TableOptions(
            self.separator,
            self.decimal,
            self.header,
            self.comments,
            holds_labels,
            self.row_names,
            self.quote,
        )
