"""A table as it is printed, whether in LaTeX, as a picture or on a page."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal
from typing import NamedTuple

import pandas as pd

from ..text import for_a_spreadsheet

LEVEL = re.compile(r"(?<!\S)\d(\.\d+)?e-?\d+$")
"""A level such as 1e-4, at the end of a sheet's `quantity`."""
_ROUNDINGS = {"": ROUND_HALF_EVEN, "<": ROUND_CEILING, ">": ROUND_FLOOR}


class Cell(NamedTuple):
    """One entry of a table."""

    text: str
    is_number: bool = False
    bold: bool = False
    under: str = ""
    """A second line in small type: the spread of a number, or a warning about it or a name."""

    def __str__(self) -> str:
        if self.under:
            return f"{self.text} ({self.under})"
        return str(self.text)


@dataclass(frozen=True)
class Sheet:
    """A table's headings and cells for readers, and its numbers for programs."""

    name: str
    title: str
    note: str
    """What the numbers are. In a paper the caption says this."""
    numbers: pd.DataFrame
    """A row for each number."""
    heads: list[str]
    rows: list[list[Cell]]
    names: int = 0
    """How many columns, from the left, name the data and the problem."""
    keys: int = 0
    """How many columns say what a row is about: those, and the level or the work."""
    quantity: str = ""
    """What the solvers' columns hold, as a heading over them all."""
    short_note: str = ""
    """The note without the quantity, for where that heading is in view."""
    warnings: tuple[str, ...] = ()
    """What must be printed with the table wherever it goes."""
    file: str | None = None
    """The fixed name of its files, if the config gives one."""

    @property
    def datasets(self) -> list[str]:
        """The names of the data that it shows."""
        return [name for name in self.numbers["dataset"] if name]

    @property
    def cells(self) -> pd.DataFrame:
        """Its cells as plain text."""
        rows = [list(map(str, row)) for row in self.rows]
        return pd.DataFrame(rows, columns=list(map(str, self.heads)))

    def without_repeats(self) -> list[list[Cell]]:
        """Return its rows, with the data and the problem left blank where they do not change."""
        rows = []
        above: list[Cell] = []
        for row in self.rows:
            shown = row.copy()
            for column in range(self.names):
                if row[: column + 1] == above[: column + 1]:
                    shown[column] = Cell("")
            rows.append(shown)
            above = row
        return rows

    def as_csv(self) -> str:
        """Return its numbers as the text of a CSV file."""
        return self.numbers.map(for_a_spreadsheet).to_csv(index=False, lineterminator="\n")


class NumberFormat(NamedTuple):
    """One way of writing numbers for a whole column, so that they line up and can be compared."""

    scientific: bool
    decimals: int

    @classmethod
    def of(
        cls,
        values: Iterable[float],
        digits: int,
        scientific: bool = False,
        deviations: Iterable[float] = (),
    ) -> "NumberFormat":
        """Choose the format that gives the largest of some `values` so many `digits`.

        The smallest gets nearly as many. It has powers of ten if they are needed for that, or if
        `scientific` asks for them. Whole values keep the decimals that their `deviations` need.
        """
        sizes = [abs(value) for value in values if math.isfinite(value) and value]
        if not sizes:
            return cls(False, 0)
        smallest, largest = min(sizes), max(sizes)
        are_whole = all(size == round(size) for size in sizes) and largest < 1e10
        are_moderate = smallest >= 1e-3 and largest < 1e6
        if scientific or not (are_whole or are_moderate):
            chosen = cls(True, digits - 1)
        else:
            digits_of_smallest = max(digits - 1, min(digits, 2))
            for_largest = digits - 1 - math.floor(math.log10(largest))
            for_smallest = digits_of_smallest - 1 - math.floor(math.log10(smallest))
            chosen = cls(False, max(for_largest, for_smallest, 0))
        sizes += [deviation for deviation in deviations if math.isfinite(deviation) and deviation]
        # Zeros at the end of every number say nothing, unless they come from rounding.
        while chosen.decimals:
            shorter = cls(chosen.scientific, chosen.decimals - 1)
            if not all(math.isclose(shorter._rounded(size, ""), size) for size in sizes):
                break
            chosen = shorter
        return chosen

    def __call__(self, value: float, bound: str = "") -> str:
        """Write a `value`. As a `bound`, < or >, it is rounded to the side where that is true."""
        if math.isnan(value):
            return ""
        if math.isinf(value):
            return "∞" if value > 0 else "-∞"
        rounded = self._rounded(value, bound)
        if not self.scientific:
            return f"{bound}{rounded:,.{self.decimals}f}"
        if value == 0:
            return f"{bound}0"
        mantissa, power = f"{float(rounded):.{self.decimals}e}".split("e")
        return f"{bound}{mantissa}e{int(power)}"

    def _rounded(self, value: float, bound: str) -> Decimal:
        exact = Decimal(f"{value:.15g}")
        last_place = -self.decimals
        if self.scientific:
            last_place += exact.adjusted()
        return exact.scaleb(-last_place).to_integral_value(_ROUNDINGS[bound]).scaleb(last_place)
