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
    """A starting point that is drawn for each trial, or read from a file.

    A draw depends on the seed and on the trial's number, and is the same for every solver.
    """

    normal: PositiveFloat | None = None
    """Draw each coordinate from a normal distribution with this standard deviation."""
    uniform: tuple[float, float] | None = None
    """Draw each coordinate from this range, such as `[0, 10]`."""
    path: Path | None = None
    """A `.npy` file or a text file, with a number for each column."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if [self.normal, self.uniform, self.path].count(None) != 2:
            raise ValueError("start is a number, {normal: 1}, {uniform: [0, 10]} or {path: x0.npy}")
        if self.uniform and not self.uniform[0] < self.uniform[1]:
            raise ValueError("uniform takes [lowest, highest]")
        return self


class ProblemEntry(Section):
    """The objective F(x) = mean loss + l1·P(x) + (l2/2)·‖x‖².

    ```yaml
    problem:
      - {loss: logistic, l1: [1e-4, 1e-5], l2: 1/n}
      - {loss: {name: huber, delta: 2}, l2: 1e-3, intercept: true, start: {normal: 1}}
      - {l1: {fraction: 0.1}, penalty: {name: group_lasso, groups: 4}}
      - {name: path, loss: squared, l1: {path: 5, to: {fraction: 0.1}}, budget: {kkt: 1e-6}}
    ```
    """

    name: Name | None = None
    """What results, figures and claims call it. Default: its loss, weights and penalty."""
    loss: LossEntry = LossEntry(name="logistic")
    """The loss of one sample: a name, a name with parameters as in `{name: huber, delta: 2}`, or
    your own as in `{file: my.py, class: Mine}`. Default: `logistic`."""
    l1: Annotated[list[_Weight | Fraction | LambdaPath], NotEmpty] = [0.0]
    """The weight of the penalty P. A list makes a problem for each weight. Default: 0."""
    l2: Annotated[list[_Weight], NotEmpty] = [0.0]
    """The weight of ‖x‖²/2. A list makes a problem for each weight. Default: 0."""
    penalty: PenaltyEntry = PenaltyEntry(name="l1")
    """P, in the same forms as `loss`. Default: `l1`, which is ‖x‖₁."""
    intercept: bool = False
    """Give x a last entry that is added to every margin and is free of all penalties."""
    start: float | Annotated[list[float], NotEmpty] | StartEntry = 0.0
    """Where every solver starts: one number for all coordinates, a vector, a draw or a file. It is
    moved to the nearest point within the penalty's bounds. A vector may leave out the intercept,
    which then starts at 0."""
    budget: Budget = Budget()
    """Overrides the budget of the data set and of the config, key by key."""
    solvers: Overrides = {}
    """By label: parameters for this problem, or null to leave the solver out."""

    _formulas = field_validator("l1", "l2", mode="before")(from_text)


class DataEntry(Section, Source):
    """A data set: a name, a file, or a mapping with the settings that are its own.

    ```yaml
    dataset:
      - {name: rcv1, fallback: digits-sparse}
      - {path: my.svm, normalize: rows, problem: {l1: 1e-3}, solvers: {svrg: {batch: 4}}}
    ```
    """

    role: Name | None = None
    """What figures, claims and flags call the entry, whichever data fills it. Default: its name.
    Entries of one name with different `rows` add that number, as in `a9a-first-1000`."""
    stand_in: bool = False
    """Say on every result that this is not the data that the role names. For a fallback, or other
    data that replaces a role's own, the default is true."""
    synthetic: bool = False
    """Say on every result that this file holds synthetic data. Data that replaces the file does not
    inherit this."""
    positive: Annotated[list[bool | float | str], NotEmpty] | None = None
    """The labels, as numbers or texts, that count as +1. Default: the larger of two. Test labels
    are coded as the training labels are. Without this key, a loss for classes refuses a test label
    that the training rows lack."""
    problem: ProblemEntry | Annotated[list[ProblemEntry], NotEmpty] | None = None
    """A mapping changes each of the config's problems, key by key; a list replaces them."""
    budget: Budget = Budget()
    """Overrides the budget of the config, key by key."""
    trials: PositiveInt | None = None
    """Overrides the number of trials of the config."""
    solvers: Overrides = {}
    """By label: parameters for this data, or null to leave the solver out."""
    fallback: "DataEntry | None" = None
    """Another entry, which is used only when this set is not cached and the network is off or
    unreachable. It inherits this entry's settings, and its `normalize`, `transform` and `test`. A
    named test set becomes a split of 0.2. A file in place of a file also inherits `missing`, and
    with the same suffix `format`, `target`, `ignore` and `matrix`."""

    @model_validator(mode="before")
    @classmethod
    def _from_text(cls, entry: Any) -> Any:
        if isinstance(entry, dict | cls):
            return entry
        if not isinstance(entry, str | int | float):
            raise ValueError(f"a data set is a name, a file or a mapping, not {brief(entry)}")
        return Source.parse(str(entry)).model_dump(exclude_defaults=True)


class Sweep(Section):
    """A mapping with these keys can stand in the place of a parameter's value."""

    tune: Annotated[list[Any], NotEmpty] | None = None
    """Try each value of this list, and report one curve, with the best. Several tuned parameters
    are tried in all combinations. `tune: auto` searches for the values."""
    start: PositiveFloat | None = None
    """Where `tune: auto` begins. Default: the parameter's own default."""
    grid: Annotated[list[Any], NotEmpty] | None = None
    """Report a curve for each value of this list. They get labels such as `svrg batch=8`."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.tune is None) == (self.grid is None):
            raise ValueError("a sweep is either {tune: auto}, {tune: [...]} or {grid: [...]}")
        return self


class Tuning(Section):
    """How the values under `tune` are tried. The rule is the same for every method.

    Each candidate runs on seeds, and on random instances of the data, that no reported trial uses.
    No curve is charged for this work. `tables/tuning.parquet` records every candidate, and a winner
    at the edge of its list gets a warning.

    ```yaml
    solvers: [{name: svrg, step_scale: {tune: [1, 8, 64]}}]
    tuning: {by: test_accuracy, budget: {passes: 10}}
    ```
    """

    trials: PositiveInt = 1
    """The trials of each candidate. With fewer than 3, the leaders get further seeds."""
    stride: PositiveInt = 1
    """With 2, only every other value of each list is tried, from the first, and so on. It thins out
    the values of `auto` too."""
    budget: Budget = Budget()
    """Overrides the budget of the reported trials, key by key. The flags `--passes` and `--seconds`
    can shorten it, but never lengthen it."""
    by: Name | None = None
    """The measure whose mean at the end of the budget picks the winner, such as `test_accuracy`. It
    can be one of yours under `log`. The mean is geometric if the measure's scale is logarithmic.
    Default: F − F*."""
    holdout: Annotated[float, Field(gt=0, lt=1)] = 0.2
    """Tuning never sees the test rows, and needs none. If `by` is a measure of test rows, each
    candidate is trained without this share of the training rows, and is measured on that share. The
    config's `seed` draws it once, evenly over the labels. The smaller problem gets its own F*, but
    keeps the l1, l2 and transforms of all rows. The reported trials use all rows."""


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
    """A named variation of the experiment, for what a paper leaves unsaid.

    Each reading is the whole experiment with some settings changed. Figures show the readings side
    by side, and a claim on which they disagree gets the verdict `depends`.

    ```yaml
    solvers: [{name: svrg, label: SVRG}, {name: katyusha, label: Katyusha}]
    readings:
      as printed: {}
      last iterate: {solvers: {SVRG: {snapshot: last}}}
      batch of 8: {extends: last iterate, all_solvers: {batch: 8}}
      tuned: {kind: tuned, all_solvers: {step_scale: {tune: [1, 4, 16]}}}
    ```

    Only the listed readings are run, and a trial that several share is run once. The first is the
    main one. In the results, the others add their name to the problem's, as in `ridge (tuned)`.
    """

    kind: Literal["reading", "fitted", "tuned"] = "reading"
    """`tuned` readings are judged apart from the rest. A `fitted` one was chosen to match a
    published curve: its panels say so, and no claim holds on it alone."""
    says: Name | None = None
    """What a verdict calls it, as words that follow "with". Default: its name, in quotes."""
    extends: Name | None = None
    """An earlier reading whose settings this one starts from."""
    only: ReadingScope = ReadingScope()
    """Where it is run, as in `{data: [rcv1], problem: [ridge]}`. Default: everywhere."""
    data: DataChange | None = None
    """Replaces the `normalize`, `transform` or `positive` of each data set, as in
    `{transform: bias}`. To add a transform, list the data's own too."""
    problem: ProblemEntry | None = None
    """Changes each problem, key by key, as in `{l1: {fraction: 0.5}}`."""
    budget: Budget = Budget()
    """Overrides the budget of the problem, the data set and the config, key by key."""
    trials: PositiveInt | None = None
    """Overrides the number of trials of the data set and of the config."""
    all_solvers: dict[str, Any] = {}
    """Parameters for every solver that has them."""
    solvers: Overrides = {}
    """By label: parameters in this reading, or null to leave the solver out. A solver that the data
    set or the problem leaves out stays out."""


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
    """The limits on the search for each F*, in CPU seconds."""

    seconds: PositiveFloat | None = None
    """The limit on the first search. Default: 90, and 3 more for each million nonzeros."""
    extra_seconds: NonNegativeFloat | None = None
    """The limit on the further search at each λ, which goes on while the gap is over a hundredth of
    the smallest error that the run uses. Default: 900, or 0 if `seconds` is given."""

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
    """The data set, or a list of them."""
    problem: list[ProblemEntry] = []
    """The objective, or a list of them."""
    budget: Budget = Budget()
    """When a trial stops. Default: after 50 passes."""
    stop_at_bottom: bool = False
    """Also stop a trial once its error is below every figure, table and claim that uses it."""
    trials: PositiveInt = 1
    """The runs of each solver, each with its own random stream. If nothing in a trial is random and
    nothing uses its time, it is run once and its rows are repeated. The default figures do use
    time."""
    seed: NonNegativeInt = Field(0, lt=2**63)
    """A trial's random stream depends on this and on the trial's number, and on nothing else."""
    solvers: list[SolverEntry] = []
    """The methods to compare."""
    readings: dict[Name, Reading | None] = {}
    """By name: variations of the experiment to run, draw and judge side by side."""
    published: PublishedFile | None = None
    """Curves from a paper or from another program, to draw behind ours."""
    tuning: Tuning = Tuning()
    """How the values under `tune` are tried."""
    reference: Reference | Literal["none", "best_seen"] = Reference()
    """The limits on the search for F*, or one of these words for a run without F*."""
    log: list[MeasureEntry] = []
    """Measures to log, beyond those that the budget, a figure, a table or a claim needs."""
    log_every: float | str | None = None
    """Also log a point after every so many passes, inside the epochs of each solver that can."""
    facts: list[str] = []
    """Numbers to compute about the data and the optimum."""
    save_solutions: bool = False
    """Keep each trial's final x, and x*, in `solutions.npz`."""
    style: Style = Style()
    """The look of all figures."""
    figures: list[Figure] = []
    """The figures to draw. Default: the error against passes and against time."""
    tables: list[Table] = []
    """The tables to write, as Parquet, CSV and LaTeX."""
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
    """A variant of the experiment, which `--profile NAME` chooses.

    ```yaml
    dataset: avazu
    trials: 10
    profiles:
      quick:
        trials: 2
        replace: {avazu: {name: synthetic-avazu, rows: 20000}}
    ```

    Its keys take the place of the config's. Its `readings`, though, change the config's key by key,
    and null drops a reading, unless `--reading` names it. A panel says when a profile has cut its
    budget short. The names `full`, `paper` and `quick` are always accepted, and change nothing in a
    config that does not define them.
    """

    replace: dict[str, DataEntry | None] = {}
    """By role: the data to use in its place, or null to leave the role out."""


class Config(Settings):
    """A config is a YAML file that names the data, the objective, a budget and the methods.

    ```yaml
    dataset: {name: rcv1, fallback: digits-sparse}
    problem: {loss: logistic, l1: 1e-4}
    budget: {passes: 30}
    trials: 3
    solvers: [katyusha, {name: adsg, label: ADSG, blocks: 10, batch: 8}]
    ```

    Outside formulas, keys and names can be in any letter case. `1e-5` is a number, one item can
    stand for a list of one, and anchors and `<<:` work. Relative paths start at the config's
    folder. The file can be UTF-8, UTF-16 or UTF-32.

    A config that names a Python `file` runs that file's code, so read it first, as you would a
    script.
    """

    name: Name | None = None
    """The folder under `results/`. Default: the file's name."""
    profiles: dict[str, Profile] = {}
    """By name: variants of the experiment, which `--profile` chooses."""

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
