"""What a config and the flags can say. The docstrings here are the JSON Schema's descriptions."""

# ruff: noqa: RUF012 - pydantic copies mutable defaults

import re
from math import inf
from numbers import Real
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    field_validator,
    model_validator,
)

from ...datasets import Source, network_is_off
from ...datasets.parts import DataPartEntry
from ...datasets.source import TABLE_KEYS
from ...plots.spec import Claim, Figure, Style, Table
from ...plugins.part import Name
from ...problems.formulas import OF_THE_PROBLEM, Formula
from ..errors import brief
from .budget import Budget
from .document import Node
from .entries import LossEntry, MeasureEntry, PenaltyEntry, SolverEntry
from .formulas import looks_like_a_formula
from .validation import Section, validate
from .weights import Fraction, LambdaPath, OfFormula, OfSmoothness, PerSample, from_text

_Weight = NonNegativeFloat | PerSample | OfSmoothness | OfFormula
Overrides = dict[str, dict[str, Any] | None]
NotEmpty = Field(min_length=1)


class StartEntry(Section):
    """A starting point that is drawn for each trial, or read from a file."""

    normal: PositiveFloat | None = None
    """Draw each coordinate from a normal distribution with this deviation."""
    uniform: tuple[float, float] | None = None
    """Draw each coordinate from this range."""
    path: Path | None = None
    """A .npy file, or a text file, with a number for each column."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if [self.normal, self.uniform, self.path].count(None) != 2:
            raise ValueError("start is a number, {normal: 1}, {uniform: [0, 10]} or {path: x0.npy}")
        if self.uniform and not self.uniform[0] < self.uniform[1]:
            raise ValueError("uniform takes [lowest, highest]")
        return self


class ProblemEntry(Section):
    """F(x) = mean loss + l1·P(x) + (l2/2)·‖x‖²."""

    name: Name | None = None
    """What results, figures and claims call it. Default: the loss and the penalty."""
    loss: LossEntry = LossEntry(name="logistic")
    """The loss of one sample."""
    l1: Annotated[list[_Weight | Fraction | LambdaPath], NotEmpty] = [0.0]
    """The weight of the penalty P. Several values make several problems."""
    l2: Annotated[list[_Weight], NotEmpty] = [0.0]
    """The weight of ‖x‖²/2. Several values make several problems."""
    penalty: PenaltyEntry = PenaltyEntry(name="l1")
    """P. Default: ‖x‖₁."""
    intercept: bool = False
    """Give x a last entry that is added to every margin and is free of all penalties."""
    start: float | Annotated[list[float], NotEmpty] | StartEntry = 0.0
    """Where every solver starts: a number for all coordinates, a vector, a draw or a file."""
    budget: Budget = Budget()
    """Overrides the budget of the data set and of the config, key by key."""
    solvers: Overrides = {}
    """By label: parameters for this problem, or null to leave the solver out."""

    _formulas = field_validator("l1", "l2", mode="before")(from_text)


class DataEntry(Section, Source):
    """A data set, with the settings that are its own."""

    role: Name | None = None
    """What figures and claims call it, whichever data fills the role. Default: its name."""
    stand_in: bool = False
    """Say on every result that this is not the data that the role names."""
    synthetic: bool = False
    """Say on every result that this file holds synthetic data."""
    positive: Annotated[list[bool | float | str], NotEmpty] | None = None
    """The label values that count as +1. Default: the larger of two."""
    problem: ProblemEntry | Annotated[list[ProblemEntry], NotEmpty] | None = None
    """A mapping changes each of the config's problems, key by key; a list replaces them."""
    budget: Budget = Budget()
    """Overrides the budget of the config, key by key."""
    trials: PositiveInt | None = None
    """Overrides the number of trials of the config."""
    solvers: Overrides = {}
    """By label: parameters for this data, or null to leave the solver out."""
    fallback: "DataEntry | None" = None
    """The data to use when this set is not cached and the network is off or unreachable."""

    @model_validator(mode="before")
    @classmethod
    def _from_text(cls, entry: Any) -> Any:
        if isinstance(entry, dict | cls):
            return entry
        if not isinstance(entry, str | int | float):
            raise ValueError(f"a data set is a name, a file or a mapping, not {brief(entry)}")
        return Source.parse(str(entry)).model_dump(exclude_defaults=True)


class Sweep(Section):
    """Several values of one parameter."""

    tune: Annotated[list[Any], NotEmpty] | None = None
    """Try each on other seeds, and report the best. `auto` searches for the values to try."""
    start: PositiveFloat | None = None
    """Where `auto` begins. Default: the parameter's own default."""
    grid: Annotated[list[Any], NotEmpty] | None = None
    """Report a curve for each."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.tune is None) == (self.grid is None):
            raise ValueError("a sweep is either {tune: auto}, {tune: [...]} or {grid: [...]}")
        return self


class Tuning(Section):
    """How the values under `tune` are tried. The same for every method."""

    trials: PositiveInt = 1
    """Trials of each candidate."""
    stride: PositiveInt = 1
    """Try only every so many values of each list, from the first, or of those of `auto`."""
    budget: Budget = Budget()
    """Overrides the budget of the reported trials, key by key."""
    by: Name | None = None
    """The measure that picks the winner, such as test_accuracy. Default: F − F*."""
    holdout: Annotated[float, Field(gt=0, lt=1)] = 0.2
    """The share of the training rows that take the place of the test rows, if `by` needs any."""


class ReadingScope(Section):
    """The data sets and problems that something applies to."""

    data: list[str] = []
    """The data sets, by role. Default: all."""
    problem: list[str] = []
    """The problems, by name. Default: all."""


class DataChange(Section):
    """How a reading prepares the data. Each key that it gives replaces the data set's own."""

    normalize: Literal["rows", "columns", "max"] | None = None
    """Scale rows or columns to unit length, or divide all by the largest entry."""
    transform: tuple[DataPartEntry, ...] = ()
    """Changes that follow `normalize`, in order: standardize, scale, bias, unit_rows, or yours."""
    positive: Annotated[list[bool | float | str], NotEmpty] | None = None
    """The label values that count as +1. All others count as −1."""


class Reading(Section):
    """A named variation of the experiment. Its settings override all others."""

    kind: Literal["reading", "fitted", "tuned"] = "reading"
    """`fitted` if it was chosen to match a published curve; `tuned` readings are judged apart."""
    says: Name | None = None
    """What a verdict calls it, as words that follow "with". Default: its name, in quotes."""
    extends: Name | None = None
    """An earlier reading whose settings this one starts from."""
    only: ReadingScope = ReadingScope()
    """The data sets and problems on which it is run."""
    data: DataChange | None = None
    """Changes how each data set is prepared, key by key."""
    problem: ProblemEntry | None = None
    """Changes each problem, key by key."""
    budget: Budget = Budget()
    """Overrides every other budget, key by key."""
    trials: PositiveInt | None = None
    """Overrides the config's and the data's."""
    all_solvers: dict[str, Any] = {}
    """Parameters for every solver that has them."""
    solvers: Overrides = {}
    """By label: parameters in this reading, or null to leave the solver out."""


class PublishedFile(Section):
    """Curves from a paper or from another program, which are drawn pale behind ours.

    They are in a CSV file, of which the results keep a copy:

    ```text
    data,problem,solver,passes,relative_suboptimality
    news20,ridge,SVRG,20,0.174
    news20,ridge,SVRG,40,0.123
    ```

    `solver` is a label and `data` a role. Without the column `data` or `problem`, a curve belongs
    to all of them. The last column can also be `suboptimality`, `gap`, `relative_gap` or `kkt`.
    Only curves against passes are read, since another machine's seconds say nothing about ours.

    Each curve gets a verdict on the largest distance of our median from it, except in a tuned
    reading. On a real stand-in the distance is given with no verdict. On a synthetic stand-in the
    published curves lie decades away, so they are neither drawn nor compared.
    """

    path: Path
    """The CSV file, relative to the config."""
    source: Name
    """Where the curves come from. Figures and verdicts print it."""
    summed: bool = False
    """Whether the file's objectives and gaps are those of the loss summed over the rows."""
    within: PositiveFloat = 0.5
    """The distance, in decades, up to which our curve counts as lying on the published one."""
    untestable: str = ""
    """Why single points cannot be compared, as when the curves swing within an epoch. The distances
    are then given with no verdict."""


class Reference(Section):
    """The search for F*."""

    seconds: PositiveFloat | None = None
    """The most CPU time for the first search. Default: 90, and 3 for each million nonzeros."""
    extra_seconds: NonNegativeFloat | None = None
    """The most that it goes on beyond that, while its gap is over a hundredth of an error that
    the run uses. Default: 900, or 0 if `seconds` is given."""

    @property
    def extra(self) -> float:
        """The value of `extra_seconds`, or its default."""
        if self.extra_seconds is not None:
            return self.extra_seconds
        return 0.0 if self.seconds else 900.0


class Settings(Section):
    """The keys that a config and its profiles have in common."""

    title: str | None = None
    """The heading in the report."""
    dataset: list[DataEntry] = []
    """The data: a name, a file, a mapping, or a list of these."""
    problem: list[ProblemEntry] = []
    """The objective, or a list of them."""
    budget: Budget = Budget()
    """When a trial stops."""
    stop_at_bottom: bool = False
    """Stop a trial once it is below every panel, table and claim that uses it."""
    trials: PositiveInt = 1
    """Runs of each solver, each with its own random stream."""
    seed: NonNegativeInt = Field(0, lt=2**63)
    """With a trial's number, it fixes the trial's random stream."""
    solvers: list[SolverEntry] = []
    """The methods to compare."""
    readings: dict[Name, Reading | None] = {}
    """By name: variations to run, draw and judge side by side. The first is the main one."""
    published: PublishedFile | None = None
    """Reference curves to draw behind ours."""
    tuning: Tuning = Tuning()
    """How the values under `tune` are tried."""
    reference: Reference | Literal["none", "best_seen"] = Reference()
    """The search for F*. With `none` there is no search and no F*, as for any problem that is not
    convex. With `best_seen` there is none either, and errors are measured from the lowest
    objective of the run."""
    log: list[MeasureEntry] = []
    """Measures to log, beyond those that the budget and the figures need."""
    log_every: float | str | None = None
    """Also log after every so many passes, inside the epochs of each solver that can."""
    facts: list[str] = []
    """Figures about the data and the optimum, for tables/facts.parquet."""
    save_solutions: bool = False
    """Keep each trial's final x, and x*."""
    style: Style = Style()
    """The look of all figures."""
    figures: list[Figure] = []
    """Default: suboptimality against passes and against time."""
    tables: list[Table] = []
    """Written as Parquet, CSV and LaTeX."""
    claims: list[Claim] = []
    """Statements that the run judges."""

    @field_validator("log_every", mode="before")
    @classmethod
    def _positive_or_a_formula(cls, written: Any) -> Any:
        if isinstance(written, str) and looks_like_a_formula(written):
            formula = Formula.parse(written, OF_THE_PROBLEM)
            if formula.names:
                return written
            written = formula.value({})
        if written is None:
            return None
        if (
            isinstance(written, bool)
            or not isinstance(written, Real)
            or not 0 < float(written) < inf
        ):
            raise ValueError(
                "log_every takes a positive number of passes, such as 0.1, or a formula such as "
                f"100/n, not {brief(written)}"
            )
        return written

    @field_validator("dataset")
    @classmethod
    def _roles_by_rows(cls, entries: list[DataEntry]) -> list[DataEntry]:
        """Entries that take other numbers of rows of one data set need no `role` to differ."""
        labels = [entry.label for entry in entries if not entry.role]
        named = []
        for entry in entries:
            if not entry.role and isinstance(entry.rows, int) and labels.count(entry.label) > 1:
                word = "first" if entry.first_rows else "rows"
                entry = entry.model_copy(update={"role": f"{entry.label}-{word}-{entry.rows}"})
            named.append(entry)
        return named

    @property
    def shown(self) -> list[Figure | Table | Claim]:
        """Its figures, tables and claims."""
        return [*self.figures, *self.tables, *self.claims]


class Profile(Settings):
    """Keys that take the place of the config's under --profile."""

    replace: dict[str, DataEntry | None] = {}
    """By role: the data that stands in, or null to leave the role out."""


class Config(Settings):
    """An experiment for adsg-bench."""

    name: Name | None = None
    """The folder under results/. Default: the file's name."""
    profiles: dict[str, Profile] = {}
    """Variants of the experiment, chosen with --profile."""

    @field_validator("name")
    @classmethod
    def _one_folder(cls, name: str | None) -> str | None:
        if name and (not name.strip(". ") or re.search(r'[/\\:*?"<>|\0-\x1f]', name)):
            raise ValueError(f"the name {name!r} cannot be a folder's; `title` takes any text")
        return name


class Options(Section):
    """The flags of `adsg-bench run`, which are also the keywords that `run` describes."""

    out: Path | None = None
    dataset: list[str] = []
    target: int | str | None = None
    ignore: list[str] = []
    missing: Literal["refuse", "drop"] | None = None
    matrix: str | None = None
    labels: Path | None = None
    only: list[str] = []
    solver: list[str] = []
    reading: list[str] = []
    trials: PositiveInt | None = None
    passes: PositiveFloat | None = None
    seconds: PositiveFloat | None = None
    seed: NonNegativeInt | None = Field(None, lt=2**63)
    profile: str | None = None
    jobs: PositiveInt | None = Field(None, le=1024)
    scheduler: str | None = None
    offline: bool = False
    fallback: bool = True
    plot: bool = True
    force: bool = False

    @classmethod
    def of(cls, flags: dict[str, Any], prefix: str = "") -> "Options":
        """Check these `flags`, and skip those that are None. A message gives each a `prefix`."""
        nodes = {}
        for key, value in flags.items():
            if value is not None:
                nodes[key] = Node.of(value, prefix + key)
        return validate(cls, Node(nodes, "flags"))

    @property
    def limits(self) -> dict[str, float]:
        """The part of the budget that flags give."""
        return self.values_of("passes", "seconds")

    @property
    def table_keys(self) -> dict[str, Any]:
        """The keys of a file's entry that flags give."""
        return {key: value for key, value in self.values_of(*TABLE_KEYS).items() if value != []}

    @property
    def network_is_off(self) -> bool:
        """Whether a flag or the environment forbids downloads."""
        return self.offline or network_is_off()

    @model_validator(mode="after")
    def _one_pool(self) -> Self:
        if self.jobs and self.scheduler:
            raise ValueError("give --jobs or --scheduler, not both")
        return self
