"""The keys that figures, tables and claims share."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from ...schema import MEASURES

WORK = ("passes", "time")


def _lower(name: Any) -> Any:
    return name.lower() if isinstance(name, str) else name


def _spelled(measure: str) -> str:
    """The name of a user's measure keeps its letter case."""
    return measure.lower() if measure.lower() in MEASURES else measure


AnyCase = BeforeValidator(_lower)
Work = Annotated[Literal["passes", "time"], AnyCase]
Names = str | list[str]


class References(NamedTuple):
    """The names that an item takes from the rest of its config."""

    roles: set[str]
    problems: set[str]
    solvers: set[str]
    facts: set[str]
    readings: set[str]


def listed(names: str | Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def facts_in(ratios: Iterable[str]) -> set[str]:
    return {name.strip() for ratio in ratios for name in ratio.split("/")}


class Keys(BaseModel):
    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True
    )


class Selection(Keys):
    data: Names = []
    """The data sets, by role. Default: all."""
    problem: Names = []
    """The problems, by name. Default: all."""
    solvers: Names = []
    """The solvers, by label. Default: all."""
    readings: Names = []
    """The readings, by name. Default: all."""
    y: Annotated[str, Field(min_length=1), AfterValidator(_spelled)] = "relative_suboptimality"
    """What is measured: an error such as gap, any measure that `log` takes, or passes or time."""
    better: Annotated[Literal["lower", "higher"], AnyCase] | None = None
    """Which values of y are better. Default: what the measure says."""
    summed: bool = False
    """Multiply objectives and gaps by the number of rows, for papers whose loss is a sum."""

    def needs(self) -> set[str]:
        """What the run must log beyond the columns that all results have."""
        logged_as = MEASURES[self.y].logged_as if self.y in MEASURES else self.y
        return {logged_as} if logged_as else set()

    def references(self) -> References:
        named = self.data, self.problem, self.solvers, self.readings
        roles, problems, solvers, readings = map(listed, named)
        return References(set(roles), set(problems), set(solvers), set(), set(readings))

    def _check_levels(self, levels: list[float]) -> None:
        if levels and self.y in WORK:
            raise ValueError(f"levels are values of an error such as gap, not of {self.y}")
        if self.y in MEASURES and MEASURES[self.y].scale == "log" and min(levels, default=1) <= 0:
            raise ValueError(f"a level of {self.y} should be greater than 0")
