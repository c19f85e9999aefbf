"""What a config can say under `tables`."""

# ruff: noqa: RUF012 - pydantic copies mutable defaults

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from ...schema.names import OneOrMore, as_list
from ...schema.selection import AnyCase, References, Selection, WorkUnit, facts_in
from .files import OUR_TABLES, FileName
from .style import Label

Printed = float | str
"""A number, or a text such as `>2,000`."""


class Table(Selection):
    """A table of the work to some `levels`, of `facts`, or of the `tuned` parameters.

    With none of these keys it shows y after the most work that all solvers have done.
    """

    name: str = Field(min_length=1)
    """The start of the file names: `tables/NAME_DATA.tex`, `.csv` and `.parquet`, and a picture
    under `figures/`."""
    file: FileName | None = None
    """A fixed file name: `main` gives `tables/main.tex`, whatever the data is."""
    title: Label = ""
    """Printed above the table's picture."""
    facts: list[str] = []
    """Facts about the data, with a column for each, as in `[rows, omega/omega_bar]`. `a/b` is the
    ratio of two facts."""
    levels: list[float] = []
    """Values of y, with a row for each. A cell has the work at the first logged point that is
    proven to be at the level."""
    tuned: bool | OneOrMore = False
    """Show the values that tuning chose: `true` for all parameters, or the names of some. A note
    tells of a value at the edge of those that were tried."""
    printed: dict[str, list[Printed] | dict[str, Printed]] = {}
    """A paper's values, as further columns. Each heading has a list with a value for each level, as
    in `{SDCA: [30, ">2,000"]}`, or without levels a mapping by problem or data set."""
    x: WorkUnit = "passes"
    """How work is counted: in `passes`, in `time`, or in one of a method's counts."""
    average: Annotated[Literal["median", "mean"], AnyCase] = "median"
    """How the trials become one number. A mean is printed with their sample standard deviation, as
    in `12.4 ± 0.8`."""
    spread: bool = False
    """Print the least and the most of the trials under each number."""
    bold: bool = True
    """Print the best of each row in bold, and any number that is printed the same."""
    digits: Annotated[int, Field(ge=1, le=15)] | None = None
    """The significant digits of the numbers. Default: 2 to 4, by what they are."""
    labels: dict[str, Label] = {}
    """What to print for a solver, data set, problem, measure or fact, by its name."""

    @property
    def reads_curves(self) -> bool:
        return not (self.facts or self.tuned)

    @property
    def tuned_names(self) -> list[str]:
        """The parameters that `tuned` names. An empty list stands for all."""
        if isinstance(self.tuned, bool):
            return []
        return as_list(self.tuned)

    @property
    def lowest_level(self) -> float:
        return min(self.levels, default=0.0)

    def fault_with_y(self, is_work: bool) -> str:
        return self._fault_with_levels(self.levels, is_work)

    @field_validator("file")
    @classmethod
    def _is_free(cls, file: str | None) -> str | None:
        if file and file.lower() in OUR_TABLES:
            raise ValueError(f"file cannot be {file!r}, since a run has a table of that name")
        return file

    @model_validator(mode="after")
    def _keys_fit(self) -> Self:
        if self.facts and self.levels:
            raise ValueError("a table has facts or levels, not both")
        self._check_y()
        for key in ("facts", "levels", "printed", "average", "spread", "x", "y"):
            if self.tuned and getattr(self, key) != Table.model_fields[key].default:
                raise ValueError(f"a table of the tuned parameters takes no {key}")
        self._check_levels(self.levels)
        for head, values in self.printed.items():
            if self.levels and not (isinstance(values, list) and len(values) == len(self.levels)):
                raise ValueError(f"printed needs a list for {head!r}, with a value for each level")
            if not self.levels and isinstance(values, list):
                raise ValueError(f"printed needs a value by problem or data set for {head!r}")
        return self

    def references(self) -> References:
        return super().references()._replace(facts=facts_in(self.facts))
