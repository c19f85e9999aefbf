"""What is to be run: an `Experiment` is made of `Case`s, and a case of `Curve`s.

`planning` makes all three from a config, and `binding` then gives each case its data.
"""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from ..datasets import Dataset
from ..plots.spec import View
from ..problems import Formulation
from ..schema import DataKind
from ..schema.measures import STATIONARITY
from ..schema.selection import CaseName, Selection
from ..solvers.own_numbers import OwnNumbers, UnusableName
from .config.budget import Budget
from .config.data import DataInRole
from .config.document import Node
from .config.layers import ResolvedReading
from .config.model import Config, Options, Reference
from .config.ranges import SearchRange
from .config.references import KnownNames
from .config.weights import Weight
from .jobs.objective import Holdout, Objective, Start, Terms
from .jobs.record import TrialRecord
from .jobs.specs import MeasureSpec, Spec
from .jobs.trial import TrialJob

FIRST_TUNING_TRIAL = 1_000_000
"""Tuning trials are numbered from here, so they share no seed or instance with reported ones."""
TRIALS_OF_A_LEADER = 3
"""The leading candidates of a tuning get further trials, up to so many in all."""


@dataclass(frozen=True)
class Curve:
    """One solver with its parameters, or with the values among which they are tuned."""

    label: str
    entry_label: str
    """The label without the values of a grid."""
    algorithm: str
    candidates: list[Spec]
    """One for each combination of the listed values. Parameters in `auto` are at their start."""
    node: Node
    settings: dict[str, Node] = field(default_factory=dict)
    """Each written parameter that no later layer overrides. A tuned one is still its `tune`."""
    tuned: list[str] = field(default_factory=list)
    """The parameters whose values are listed under `tune`, or searched for."""
    auto: dict[str, SearchRange] = field(default_factory=dict)
    """The parameters to search for, each with the values that it can take."""
    combinations: list[dict[str, Node]] = field(default_factory=list)
    """The listed values of each candidate."""


class DataShape(NamedTuple):
    """The size of a data set."""

    rows: int
    columns: int
    nonzeros: int
    margins: int = 1
    """The most margins that a row has in any of its problems."""

    @classmethod
    def of(cls, dataset: Dataset, group: "CaseGroup | None" = None) -> "DataShape":
        """Return that of the training rows of a `dataset`, in the problems of a `group`."""
        rows, columns = dataset.A.shape
        margins = 1
        if group and group.multiclass:
            margins = 2 if group.data.positive else len(np.unique(dataset.y))
        return cls(rows, columns, dataset.A.nnz, margins)

    @property
    def dense(self) -> bool:
        """Whether the kernels store it with its zeros. Data of unknown width is not."""
        return 2 * self.nonzeros >= self.rows * self.columns > 0


class LoadedData(NamedTuple):
    """What is known of a case's data once it is loaded."""

    name: str
    kind: DataKind
    shape: DataShape
    per_trial: bool = False
    """Whether each trial has a random instance to itself."""
    test: dict[str, object] | None = None
    """The name, kind and number of the test rows, if there are any."""


@dataclass(eq=False)
class Case:
    """One problem on one data set, in one reading, with the curves that are to be drawn for it."""

    role: str
    name: str
    shared_name: str
    """The problem's name without the reading's, which is the same in all readings."""
    terms: Terms
    l1: Weight
    l2: Weight
    start: Start
    budget: Budget
    curves: list[Curve]
    node: Node
    trial_count: int = 1
    tuning_budget: Budget = field(default_factory=Budget)
    tuning_trial_count: int = 0
    """The trials of each candidate, or 0 where nothing is tuned."""
    reading: ResolvedReading = field(default_factory=ResolvedReading)
    tuned_by: MeasureSpec | None = None
    """The measure by which it is tuned, unless that is F − F* or nothing is tuned."""
    holdout: Holdout | None = None
    """The training rows that serve as test rows in the tuning, if that measure needs any."""
    reference: Literal["search", "none", "best_seen"] = "search"
    """What its errors are measured from: the F* of a search, nothing, or the best value seen."""

    # `binding` fills in the rest.
    data: LoadedData = field(init=False)
    objectives: dict[int, Objective] = field(init=False, default_factory=dict)
    """The objective on each instance of the data."""
    smoothness: dict[int, float] = field(init=False, default_factory=dict)
    """L on each instance of the data, if the loss is smooth."""
    warnings: list[str] = field(init=False, default_factory=list)

    @property
    def seeks_optimum(self) -> bool:
        """Whether there is a search for its F*."""
        return self.reference == "search"

    @property
    def needs_stationarity(self) -> bool:
        """Whether its trials log the gradient mapping, for a rule or in the place of an error."""
        if self.budget.gradient_mapping or self.tuning_budget.gradient_mapping:
            return True
        return not self.seeks_optimum and self.terms.loss.sample.smooth

    @property
    def selected_as(self) -> CaseName:
        """The names by which a figure, table or claim selects it."""
        return CaseName(self.role, self.name, self.shared_name, self.reading.name)

    @property
    def columns(self) -> dict[str, str]:
        """The columns of the results that tell its rows from those of other cases."""
        return {
            "dataset": self.data.name,
            "role": self.role,
            "data_kind": str(self.data.kind),
            "problem": self.name,
        }

    @property
    def trials(self) -> range:
        """The numbers of the reported trials."""
        return range(self.trial_count)

    @property
    def tuning_trials(self) -> range:
        """The numbers of each candidate's trials."""
        return range(FIRST_TUNING_TRIAL, FIRST_TUNING_TRIAL + self.tuning_trial_count)

    @property
    def further_tuning_trials(self) -> range:
        """The numbers of the trials that only the leading candidates get."""
        if not self.tuning_trials:
            return range(0)
        return range(self.tuning_trials.stop, FIRST_TUNING_TRIAL + TRIALS_OF_A_LEADER)

    @property
    def reported_instances(self) -> range:
        """The instances of the data on which the reported trials run."""
        return self.trials if self.data.per_trial else range(1)

    @property
    def instances(self) -> list[int]:
        """All instances of the data that it needs, those of the tuning included."""
        if self.data.per_trial:
            return [*self.trials, *self.tuning_trials, *self.further_tuning_trials]
        return [0]

    def objective(self, trial: int) -> Objective:
        """Return the objective of the `trial` with this number."""
        objective = self.objectives[trial if self.data.per_trial else 0]
        if self.holdout and trial >= FIRST_TUNING_TRIAL:
            return objective.without(self.holdout)
        return objective

    @property
    def every_objective(self) -> list[Objective]:
        """The objectives of all its trials, those of the tuning included."""
        trials = [*self.reported_instances, *self.tuning_trials, *self.further_tuning_trials]
        return list(dict.fromkeys(map(self.objective, trials)))

    def is_random(self, solver: Spec) -> bool:
        """Return whether two trials of a `solver` can differ in more than their time."""
        return solver.sample.random or self.start.random or self.data.per_trial

    def formulation(self, l1: float, l2: float) -> Formulation:
        """Return what a solver is asked to accept, if the weights have the values `l1` and `l2`."""
        loss = self.terms.loss.sample
        penalty = self.terms.simplest.penalty.sample
        return Formulation(loss, l1, l2, penalty, self.terms.intercept, not self.start.is_zero)

    def __str__(self) -> str:
        return f"{self.data.name}, {self.name}"


@dataclass(eq=False)
class CaseGroup:
    """The cases that share one prepared data set. They run together, so that it is loaded once."""

    data: DataInRole
    cases: list[Case]
    fallback: "CaseGroup | None" = None
    """What is run instead if the data cannot be downloaded."""

    @property
    def multiclass(self) -> bool:
        """Whether any of its cases has a margin for each class."""
        return any(case.terms.multiclass for case in self.cases)

    @property
    def with_fallbacks(self) -> list["CaseGroup"]:
        """The group, its fallback, and that one's."""
        if self.fallback is None:
            return [self]
        return [self, *self.fallback.with_fallbacks]


@dataclass(eq=False)
class Experiment:
    """A config after its profile and the flags."""

    name: str
    config: Config
    options: Options
    home: Path
    """The folder of the config's file, from which its relative paths start."""
    known: KnownNames
    measures: tuple[MeasureSpec, ...]
    """What the reported trials log, beyond what their budgets need."""
    numbers: OwnNumbers = field(default_factory=OwnNumbers)
    """The names that its solvers report and count, each of which is a column."""
    unusable: tuple[UnusableName, ...] = ()
    """The names that they declare and that cannot be columns."""
    asks_for_stationarity: bool = True
    """Whether its `log`, figures, tables or claims name the gradient mapping."""
    groups: list[CaseGroup] = field(default_factory=list)
    published: list[dict[str, Any]] = field(default_factory=list)
    """The reference curves, as `read_published` gives them."""
    full_budgets: dict[tuple[str, str], Budget] = field(default_factory=dict)
    """By role and problem, in a run with a profile: the budget that the config has without it."""
    fallback_notices: list[str] = field(default_factory=list)
    """A sentence for each data set that `binding` has replaced by its fallback."""

    @property
    def cases(self) -> list[Case]:
        """The cases of all groups."""
        cases = []
        for group in self.groups:
            cases += group.cases
        return cases

    @property
    def tuned_by(self) -> MeasureSpec | None:
        """The measure that `tuning` names under `by`, if any case is tuned by it."""
        return next(filter(None, [case.tuned_by for case in self.cases]), None)

    @property
    def search_limits(self) -> Reference:
        """The limits of the search for F*, in the cases that have one."""
        reference = self.config.reference
        return reference if isinstance(reference, Reference) else Reference()

    def measures_of(self, case: Case) -> tuple[MeasureSpec, ...]:
        """Return those of its `measures` that the reported trials of a `case` log."""
        if self.asks_for_stationarity or case.needs_stationarity:
            return self.measures
        return tuple(measure for measure in self.measures if measure.name != STATIONARITY)

    def tuning_measures(self, case: Case) -> tuple[MeasureSpec, ...]:
        """Return what the tuning trials of a `case` log, beyond the standard measures of a rule."""
        measures = [case.tuned_by] if case.tuned_by else []
        if case.needs_stationarity:
            measures += [measure for measure in self.measures if measure.name == STATIONARITY]
        return tuple({measure.name: measure for measure in measures}.values())

    @cached_property
    def selections(self) -> list[Selection]:
        """All that reads curves: each view of a figure, table, claim and published curve."""
        selections: list[Selection] = []
        for figure in self.config.figures:
            selections += figure.views
        if not selections:
            selections.append(View())  # The default figures show every curve, whole.
        selections += self.config.tables
        selections += self.config.claims
        selections += [Selection.of_published(curve) for curve in self.published]
        return [selection for selection in selections if selection.reads_curves]

    @cached_property
    def shows_time(self) -> bool:
        """Whether seconds are shown anywhere, as they are by default."""
        if not self.config.figures:
            return True
        for selection in self.selections:
            if selection.y == "time" or "time" in selection.units:
                return True
        return False

    @cached_property
    def facts(self) -> list[str]:
        """The facts to measure: those under `facts`, and those that a table or a claim names."""
        named: set[str] = set()
        for item in self.config.shown:
            named |= item.references().facts
        return list(dict.fromkeys(name.lower() for name in [*self.config.facts, *sorted(named)]))

    def folder(self, several: bool) -> Path:
        """Return where its results go, if it is run alone or as one of `several` configs."""
        out = self.options.out
        if out and not several:
            return out.expanduser()
        return (out or Path("results")).expanduser() / self.name

    def config_as_run(self) -> dict[str, Any]:
        """Return the config after its profile and the flags, as plain data for a result file."""
        plain = self.config.model_dump(
            mode="json", by_alias=True, exclude_unset=True, exclude={"profiles"}, warnings=False
        )
        return plain | {
            "name": self.name,
            "budget": plain.get("budget", {}) | self.options.limits,
            "trials": self.options.trials or self.config.trials,
            "seed": self.config.seed,
            "flags": self.options.model_dump(mode="json", exclude_defaults=True),
        }


class FinishedTrial(NamedTuple):
    """A trial with its place in the experiment."""

    case: Case
    curve: Curve
    number: int
    job: TrialJob
    record: TrialRecord
    candidate: str = ""
    """For a tuning trial, the values that it tried, as JSON."""
