"""A table as it is printed, whether in LaTeX, as a picture or on a page."""

from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd


class Cell(NamedTuple):
    text: str
    is_number: bool = False
    bold: bool = False
    under: str = ""
    """A second line in small type: the spread of a number, or a warning about a name."""

    def __str__(self) -> str:
        return f"{self.text} ({self.under})" if self.under else str(self.text)


@dataclass(frozen=True)
class Sheet:
    name: str
    title: str
    note: str
    """What the numbers are. In a paper the caption says this."""
    numbers: pd.DataFrame
    """A row for each number, for programs."""
    heads: list[str]
    rows: list[list[Cell]]
    names: int = 0
    """How many columns, from the left, name the data and the problem."""
    keys: int = 0
    """How many say what a row is about: those, and the level or the work."""
    quantity: str = ""
    """What the solvers' columns hold, as a heading over them all."""
    warnings: tuple[str, ...] = ()
    """What must be printed with the table wherever it goes."""

    @property
    def datasets(self) -> list[str]:
        return [name for name in self.numbers["dataset"] if name]

    @property
    def cells(self) -> pd.DataFrame:
        """All as plain text."""
        rows = [[str(cell) for cell in row] for row in self.rows]
        return pd.DataFrame(rows, columns=[str(head) for head in self.heads])

    def without_repeats(self) -> list[list[Cell]]:
        """The rows, where the data and the problem stand only when they change."""
        return [
            [
                Cell("") if i < self.names and row[: i + 1] == above[: i + 1] else cell
                for i, cell in enumerate(row)
            ]
            for row, above in zip(self.rows, [[], *self.rows], strict=False)
        ]
