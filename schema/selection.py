"""What a figure, a table or a claim selects of an experiment.

The runner asks before the run, to learn how far each curve is needed. The plots ask after it.
"""

# ruff: noqa: RUF012 - pydantic copies a default

from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field

from .documented import Documented
from .measures import MEASURES
from .names import OneOrMore, as_list, pick

WORK = {"passes": "passes", "time": "seconds"}
"""The columns that count every method's work, each with the name of its unit."""
SWEPT_AXES = ("l1", "l2", "kappa", "rows")
"""The values of a figure's `x` at which each problem, data set or λ of a path is one point."""
OTHER_AXES = ("path_index", *SWEPT_AXES)
"""The values of a figure's `x` that are not work."""


def unit_of(work: str) -> str:
    """Return the word that follows an amount of this `work`, such as "seconds" or "bits"."""
    return WORK.get(work, work.replace("_", " "))


def _in_lower_case(word: Any) -> Any:
    if isinstance(word, str):
        return word.lower()
    return word


def _as_the_measure_is_spelled(name: str) -> str:
    """The name of a built-in measure in lower case. That of a user's measure is left as it is."""
    if name.lower() in MEASURES:
        return name.lower()
    return name


def _as_the_axis_is_spelled(name: str) -> str:
    """The name of a built-in x in lower case. That of a method's count is left as it is."""
    if name.lower() in (*WORK, *OTHER_AXES):
        return name.lower()
    return name


def _is_work(name: str) -> str:
    if name in OTHER_AXES:
        raise ValueError(f"x should be passes, time or a count such as iterations, not {name!r}")
    return name


AnyCase = BeforeValidator(_in_lower_case)
XAxis = Annotated[
    str,
    Field(min_length=1, examples=[*WORK, "iterations"]),
    AfterValidator(_as_the_axis_is_spelled),
]
"""A unit of work, or one of OTHER_AXES. The runner checks that some solver has such a count."""
WorkUnit = Annotated[XAxis, AfterValidator(_is_work)]
MeasureName = Annotated[str, Field(min_length=1), AfterValidator(_as_the_measure_is_spelled)]


def facts_in(ratios: Iterable[str]) -> set[str]:
    """Return the names of the facts in `ratios`, each of which is a fact or a ratio `a/b`."""
    names: set[str] = set()
    for ratio in ratios:
        names.update(name.strip() for name in ratio.split("/"))
    return names


class CaseName(NamedTuple):
    """The names by which one problem on one data set can be selected."""

    role: str
    problem: str
    shared_problem: str
    """The problem's name without the reading's, which is the same in all readings."""
    reading: str


class References(NamedTuple):
    """The names that a figure, table or claim takes from the rest of its config."""

    roles: set[str]
    problems: set[str]
    solvers: set[str]
    facts: set[str]
    readings: set[str]


class Keys(Documented):
    """A part of a config that refuses unknown keys, and cannot be changed."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Selection(Keys):
    """The keys that figures, tables and claims share.

    What a run left out, as with `--solver`, is missing from its figures and tables, and is not
    testable in its claims.
    """

    data: OneOrMore = []
    """The data sets, by role, in the order in which they are shown. Default: all."""
    problem: OneOrMore = []
    """The problems, by name. Default: all."""
    solvers: OneOrMore = []
    """The solvers, by label. The label of a solver with a `grid` stands for all its curves.
    Default: all."""
    readings: OneOrMore = []
    """The readings, by name. Default: all."""
    y: MeasureName = "relative_suboptimality"
    """What is measured. It can also be `suboptimality`, `objective`, `nnz`, `kkt`, `gap`,
    `relative_gap` (the gap over that at x₀), `dual_objective`, `dual_suboptimality` (F* less the
    dual objective), any measure that `log` takes, or a number that a method reports. With `passes`,
    `time` or a method's count, it is the work until the stopping rule."""
    better: Annotated[Literal["lower", "higher"], AnyCase] | None = None
    """Which values of y are better. Default: what the measure says. If neither side is better, as
    for `nnz`, a level is reached when the curve gets there from its start, no cell of a table is
    bold, and a claim takes the lower value as the better one."""
    summed: bool = False
    """Multiply objectives and gaps by the number of rows, for papers whose loss is a sum."""

    @staticmethod
    def of_published(curve: Mapping[str, Any]) -> "Selection":
        """Return what a published `curve`, in the form in which results keep it, is compared to."""
        return Selection(
            data=curve["data"] or [],
            problem=curve["problem"] or [],
            solvers=curve["solver"],
            y=curve["y"],
        )

    def select(self, cases: Sequence[CaseName]) -> list[CaseName]:
        """Return those of the `cases` that it names, in the order in which it names them."""
        every_problem = []
        for case in cases:
            every_problem += [case.shared_problem, case.problem]
        roles = pick([case.role for case in cases], self.data)
        problems = pick(every_problem, self.problem)
        readings = pick([case.reading for case in cases], self.readings)
        ranks = {}
        for case in cases:
            problem = case.problem
            if case.shared_problem in problems:
                problem = case.shared_problem
            if case.role in roles and problem in problems and case.reading in readings:
                rank = roles.index(case.role), problems.index(problem), readings.index(case.reading)
                ranks[case] = rank
        return sorted(ranks, key=ranks.__getitem__)

    def covers(self, case: CaseName) -> bool:
        """Return whether it names this `case`."""
        return bool(self.select([case]))

    @property
    def every_solver(self) -> list[str]:
        """The labels of all solvers whose curves it reads. An empty list stands for all."""
        return as_list(self.solvers)

    @property
    def units(self) -> list[str]:
        """The ways in which it counts work, along its x axis or up to a level."""
        return as_list(getattr(self, "x", []))

    @property
    def counts_used(self) -> list[str]:
        """Those of its `units` that only a method's own count can be."""
        return [name for name in self.units if name not in (*WORK, *OTHER_AXES)]

    @property
    def reads_curves(self) -> bool:
        """Whether it looks at curves, and not only at facts."""
        return True

    @property
    def reads_tuning(self) -> bool:
        """Whether it also looks at the trials of the tuning."""
        return False

    @property
    def lowest_level(self) -> float:
        """The y below which it does not look. It is 0 or less if whole curves are used."""
        return 0.0

    def needs(self) -> set[str]:
        """Return what the run must log beyond the columns that all results have."""
        if self.y not in MEASURES:
            return {self.y}
        logged_as = MEASURES[self.y].logged_as
        if logged_as:
            return {logged_as}
        return set()

    def references(self) -> References:
        """Return the names that it takes from the rest of its config."""
        return References(
            roles=set(as_list(self.data)),
            problems=set(as_list(self.problem)),
            solvers=set(self.every_solver),
            facts=set(),
            readings=set(as_list(self.readings)),
        )

    def fault_with_y(self, is_work: bool) -> str:
        """Say which of its keys does not go with its y, if that `is_work` or is not, or nothing."""
        return ""

    def _check_y(self) -> None:
        """Only the runner can tell a method's count from a user's measure, so it checks those."""
        if self.y in MEASURES:
            fault = self.fault_with_y(self.y in WORK)
            if fault:
                raise ValueError(fault)

    def _fault_with_levels(self, levels: list[float], is_work: bool) -> str:
        if levels and is_work:
            return f"levels are values of an error such as gap, not of {self.y}"
        return ""

    def _check_levels(self, levels: list[float]) -> None:
        if not levels:
            return
        if self.y in MEASURES and MEASURES[self.y].scale == "log" and min(levels) <= 0:
            raise ValueError(f"a level of {self.y} should be greater than 0")
