"""What a config can say under `figures`, `tables` and `claims`."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    PositiveInt,
    model_validator,
)

_AnyCase = BeforeValidator(lambda name: name.lower() if isinstance(name, str) else name)

Work = Annotated[Literal["passes", "time"], _AnyCase]
Axis = Annotated[Literal["passes", "time", "path_index"], _AnyCase]
Measure = Annotated[
    Literal[
        "relative_suboptimality",
        "suboptimality",
        "objective",
        "gap",
        "relative_gap",
        "dual_objective",
        "dual_suboptimality",
        "kkt",
        "nnz",
        "passes",
        "time",
    ],
    _AnyCase,
]
Names = str | list[str]
Range = tuple[NonNegativeFloat, PositiveFloat | None]
Limits = tuple[float | None, float | None]
Scale = Annotated[Literal["log", "linear"], _AnyCase]

WORK = ("passes", "time")
_LOGGED_AS = {
    "gap": "gap",
    "relative_gap": "gap",
    "dual_objective": "gap",
    "dual_suboptimality": "gap",
    "kkt": "kkt",
}


class References(NamedTuple):
    """The names that an item takes from the rest of its config."""

    roles: set[str]
    problems: set[str]
    solvers: set[str]
    facts: set[str]
    readings: set[str]


def listed(names: str | Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


class Selection(BaseModel):
    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True
    )

    data: Names = []
    """The data sets, by role. Default: all."""
    problem: Names = []
    """The problems, by name. Default: all."""
    solvers: Names = []
    """The solvers, by label. Default: all."""
    readings: Names = []
    """The readings, by name. Default: all."""
    y: Measure = "relative_suboptimality"
    """What is measured."""
    summed: bool = False
    """Multiply objectives and gaps by the number of rows, for papers whose loss is a sum."""

    def needs(self) -> set[str]:
        """The optional columns that the run must log."""
        return {_LOGGED_AS[self.y]} if self.y in _LOGGED_AS else set()

    def references(self) -> References:
        named = self.data, self.problem, self.solvers, self.readings
        roles, problems, solvers, readings = map(listed, named)
        return References(set(roles), set(problems), set(solvers), set(), set(readings))


class View(Selection):
    """One panel for each data set, problem and x axis."""

    x: Axis | Annotated[list[Axis], Field(min_length=1)] = "passes"
    """The x axis, or several. With `path_index`, y is the `passes` or `time` spent on each λ."""
    blocks: PositiveInt | None = None
    """Show passes as partial gradients of this many blocks: passes × rows × blocks."""
    log_x: bool = False
    """A logarithmic x axis."""
    zoom: bool = False
    """Leave the first twentieth of the run out of the y range."""
    xlim: Limits = (None, None)
    """The ends of the x axis. An end that is null follows the curves."""
    ylim: Limits = (None, None)
    """The ends of the y axis. An end that is null follows the curves."""
    y_scale: Scale | dict[str, Scale] = {}
    """`log` or `linear`, or one of these for each problem named. Default: log for an error."""

    @model_validator(mode="after")
    def _axes_fit(self) -> Self:
        if any((x == "path_index") != (self.y in WORK) for x in listed(self.x)):
            raise ValueError("x: path_index goes with y: passes or y: time, and only with those")
        if any(a is not None and b is not None and a >= b for a, b in (self.xlim, self.ylim)):
            raise ValueError("the limits of an axis are [lowest, highest]")
        return self


class Figure(View):
    """A grid of panels: a column for each data set, a row for each problem and x axis."""

    name: str = Field(min_length=1)
    """The start of the file name."""
    title: str = ""
    """Printed above the panels."""
    average: Annotated[Literal["median", "mean"], _AnyCase] = "median"
    """How the trials become one curve."""
    columns: PositiveInt | None = None
    """Fill rows of this many panels, in place of the grid."""
    panels: list[View] = []
    """Unlike panels, side by side. Each has its own data, problem, solvers and axes."""

    @model_validator(mode="after")
    def _panels_stand_alone(self) -> Self:
        own = [
            key for key, field in View.model_fields.items() if getattr(self, key) != field.default
        ]
        if self.panels and own:
            raise ValueError(f"a figure with panels takes {own[0]} in each panel")
        return self

    def needs(self) -> set[str]:
        return super().needs().union(*(panel.needs() for panel in self.panels))

    def references(self) -> References:
        each = [super().references(), *(panel.references() for panel in self.panels)]
        return References(*(set().union(*names) for names in zip(*each, strict=True)))


class Table(Selection):
    """Facts about the data, the work to reach `levels`, or else y after equal work."""

    name: str = Field(min_length=1)
    """The start of the file name."""
    title: str = ""
    """Printed above the table."""
    facts: list[str] = []
    """The columns of a table of facts. `a/b` is the ratio of two."""
    levels: list[PositiveFloat] = []
    """The values of y that make the rows."""
    x: Work = "passes"
    """How work is counted."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.facts and self.levels:
            raise ValueError("a table has facts or levels, not both")
        if self.levels and self.y in WORK:
            raise ValueError(f"levels are values of an error such as gap, not of {self.y}")
        return self

    def references(self) -> References:
        return super().references()._replace(facts=_facts_in(self.facts))


class Claim(Selection):
    """A statement that the run judges, once for each data set, problem and pair of solvers."""

    says: str = Field(min_length=1)
    """The statement, in words."""
    than: Names = []
    """The rivals. The measured figure is a rival's over the solver's, so above 1 is better."""
    x: Work = "passes"
    """How work is counted."""
    at: PositiveFloat | None = None
    """Compare y after this much work. Default: the most that both have done."""
    reach: PositiveFloat | Literal["common", "panel"] | list[PositiveFloat] | None = None
    """Compare the work to these values of y. `common` is the lowest that every trial reaches, and
    `panel` the three that the slower solver has after a half, three quarters and all of its run."""
    down_to: PositiveFloat | None = None
    """With `reach: common` or `panel`: take no level below this, such as the end of an axis."""
    rate_below: PositiveFloat | None = None
    """Measure by what factor y falls when the work doubles, once it is below this value."""
    between: Range = (1, None)
    """The range in which the claim holds; null leaves it open above."""
    printed: dict[str, PositiveFloat | Range] = {}
    """Facts, or ratios `a/b` of facts, with the value or range that the paper prints."""
    tolerance: Annotated[float, Field(ge=0, lt=1)] = 0.01
    """How far, as a fraction, a fact may be from its printed value."""
    one_instance: bool = False
    """The printed facts are of one random instance, so they need only be likely among ours."""
    threads: PositiveInt = 1
    """Not testable unless the solver ran on this many threads, each with a core."""
    untestable: str = ""
    """Why no run can test the claim."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        kinds: dict[str, Any] = {
            key: getattr(self, key) for key in ("than", "rate_below", "printed", "untestable")
        }
        if sum(map(bool, kinds.values())) != 1:
            raise ValueError(f"a claim needs exactly one of {', '.join(kinds)}")
        if (self.than or self.rate_below) and not self.solvers:
            raise ValueError("name the solvers that the claim is about")
        if (self.at or self.reach) and (not self.than or self.y in WORK):
            raise ValueError("at and reach go with than, and with an error such as gap for y")
        if self.at and self.reach:
            raise ValueError("a claim has at or reach, not both")
        if self.down_to and not isinstance(self.reach, str):
            raise ValueError("down_to goes with reach: common or reach: panel")
        if self.one_instance and not self.printed:
            raise ValueError("one_instance goes with printed")
        if self.y in ("dual_objective", "nnz") or (self.rate_below and self.y in WORK):
            raise ValueError(f"this claim needs a y that falls as the run goes on, not {self.y}")
        ranges = [self.between, *(v for v in self.printed.values() if isinstance(v, tuple))]
        if any(high is not None and high < low for low, high in ranges):
            raise ValueError("a range is [lowest, highest]")
        return self

    def references(self) -> References:
        names = super().references()
        solvers = names.solvers | set(listed(self.than))
        return names._replace(solvers=solvers, facts=_facts_in(self.printed))


def _facts_in(ratios: Iterable[str]) -> set[str]:
    return {name.strip() for ratio in ratios for name in ratio.split("/")}
