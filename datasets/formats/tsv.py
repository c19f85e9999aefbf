"""The format of tables with tabs between their cells."""

from typing import ClassVar

from adsg_bench.datasets.formats.csv import Csv


class Tsv(Csv):
    """Reads a table as `csv` does and with the same options, but with a tab as the separator."""

    name: ClassVar[str] = "tsv"

    separator: str = "\t"
    """The character between cells."""

    @classmethod
    def claim(cls, suffix: str, start: bytes) -> float:
        """Claim no file, whatever its `suffix` and `start`, since CSV finds any separator."""
        return 0
