"""A result folder as figures, tables and claims see it: by data set and problem, then by trial."""

import json
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from pydantic import BaseModel, ValidationError

from .. import schema
from ..schema import DataKind, MeasureInfo, ResultsError, Status
from ..schema.derived import Array, grows_with_the_sum
from ..schema.measures import STATIONARITY
from ..schema.migration import complete_cases
from ..schema.names import OneOrMore, pick, pick_labels
from ..schema.selection import CaseName, Selection, unit_of
from .record import Descriptions, saved_descriptions
from .spec import Style
from .text import number

_FACT_OF_THE_OPTIMUM = re.compile(r"\b(support|r1|r2|distance_\w+)\b", re.IGNORECASE)
_FROM_THE_BEST_SEEN = {
    "suboptimality": "F(x) − best value seen",
    "relative_suboptimality": "relative error from the best seen",
}

_Model = TypeVar("_Model", bound=BaseModel)


@dataclass(frozen=True)
class Published:
    """One solver's curve against passes, from a paper or from another program."""

    solver: str
    y: str
    passes: Array
    values: Array
    source: str
    summed: bool = False
    """Whether the values are those of the loss summed over the rows."""
    within: float = 0.5
    """The distance in decades up to which a curve lies on this one."""
    untestable: str = ""
    """Why that distance decides nothing, if the config says so."""

    def errors(self, rows: int, summed: bool) -> Array:
        """Return the values for a loss that is `summed` over so many `rows`, or else averaged."""
        if not grows_with_the_sum(self.y) or summed == self.summed:
            return self.values
        if summed:
            return self.values * rows
        return self.values / rows


class TrialRows(dict[str, np.ndarray]):
    """The columns of one trial as arrays, each cut from its case when it is first asked for.

    Args:
        case: The results that hold the trial.
        number: The trial's number.
        positions: Where its rows are among those of the case.
    """

    def __init__(self, case: "CaseResults", number: int, positions: np.ndarray) -> None:
        self.number = number
        self._case = case
        self._positions = positions

    def __missing__(self, name: str) -> np.ndarray:
        self[name] = self._case.column(name)[self._positions]
        return self[name]

    @property
    def status(self) -> Status:
        """How the trial ended."""
        return Status(self["status"][-1])

    @property
    def last_points(self) -> np.ndarray:
        """The position of the last point of each λ. Without a path of λ there is one."""
        return np.flatnonzero(np.diff(self["path_index"], append=np.inf))


@dataclass(frozen=True, eq=False)
class CaseResults:
    """The results of one problem on one data set, in one reading."""

    role: str
    """The name that the config gives the data."""
    dataset: str
    """The name of the data that was really used."""
    kind: DataKind
    problem: str
    """The problem's name, which includes the reading's."""
    shared_problem: str
    """The problem's name without the reading's."""
    reading: str
    """The name of the config's variation that this is, or empty if it has none."""
    reading_kind: str
    """The `kind` that the config gives that reading."""
    rows: int
    """The number of training rows."""
    budget: dict[str, Any]
    """The limits at which a trial stopped, by their keys in a config."""
    full_budget: dict[str, Any]
    """The budget that the config has without the run's profile."""
    certified: bool
    """Whether a duality gap proves its F*."""
    solvers: list[str]
    """The labels of the solvers that have curves, in the config's order."""
    curves: pd.DataFrame
    """Its rows of the folder's curves. `facts` and `tuning` are its rows of those tables."""
    facts: pd.DataFrame
    tuning: pd.DataFrame
    tuning_curves: Callable[[], pd.DataFrame]
    """A function that reads the curves of the tuning, which few figures need."""
    measures: dict[str, MeasureInfo]
    published: list[Published]
    formulation: str = ""
    """A text that is equal for problems which differ only in their data and their weights."""
    smoothness: float | None = None
    """L, which is infinite for a loss that is not smooth. Results of earlier releases lack it."""
    reference: str = "search"
    """What its errors are measured from: F* after a `search`, `none`, or the `best_seen` value."""
    computed: dict[Any, Any] = field(default_factory=dict, init=False)
    """What has been computed from the curves, since many figures and claims ask for the same."""

    @property
    def name(self) -> CaseName:
        """The names by which a figure, table or claim selects it."""
        return CaseName(self.role, self.problem, self.shared_problem, self.reading)

    @property
    def progress(self) -> list[str]:
        """The measures that are shown unless others are asked for. The last is the finest."""
        if self.reference == "search":
            return ["relative_suboptimality"]
        if STATIONARITY in self.measures and np.isfinite(self.column(STATIONARITY)).any():
            return ["objective", STATIONARITY]
        return ["objective"]

    @property
    def data_kind(self) -> str:
        """The kind of data, as the column `data_kind` has it."""
        return str(self.kind)

    @property
    def stand_in(self) -> bool:
        """Whether the data takes the place of other data, which the config names."""
        return self.kind.stand_in

    @property
    def caveat(self) -> str:
        """What a reader must know about the data. It is empty for the real data that is named."""
        if self.stand_in and self.role != self.dataset:
            return f"{self.kind} for {self.role}"
        if self.stand_in or self.kind.synthetic:
            return f"{self.kind} data"
        return ""

    @property
    def data_used(self) -> str:
        """The name of the data, with its caveat."""
        if self.caveat:
            return f"{self.dataset} ({self.caveat})"
        return self.dataset

    @cached_property
    def counts(self) -> list[str]:
        """The names of the counts that any of its solvers has."""
        names = []
        for name, measure in self.measures.items():
            is_a_count = measure.counted and measure.is_a_methods_own
            if is_a_count and np.isfinite(self.column(name)).any():
                names.append(name)
        return names

    @property
    def budgeted_counts(self) -> list[str]:
        """Those of its `counts` that its budget limits."""
        return [name for name in self.budget if name in self.counts]

    @property
    def shortfall(self) -> str:
        """Words on how a profile cut the budget short. They are empty if it did not."""
        for name in self.budgeted_counts:
            ran = self.budget[name]
            if ran < self.full_budget.get(name, 0):
                return f"only {number(ran)} of {number(self.full_budget[name])} {unit_of(name)}"
        for key, unit, other_key in (("passes", "passes", "seconds"), ("seconds", "s", "passes")):
            full = self.full_budget.get(key)
            ran = self.budget.get(key)
            if full and ran and ran < full:
                return f"only {number(ran)} of {number(full)} {unit}"
            if full and not ran and other_key in self.budget:
                ran = self.budget[other_key]
                return f"{number(ran)} {other_key} in place of {number(full)} {unit}"
        return ""

    @property
    def problem_words(self) -> dict[str, str]:
        """The words for the `problem`, and for its `l1` and `l2` unless its name gives them."""
        name = self.problem.removesuffix(f" ({self.reading})")
        words = {"problem": name, "l1": "", "l2": ""}
        for weight in ("l1", "l2"):
            values = np.unique(self.column(weight))
            if len(values) == 1 and values[0] > 0 and "=" not in name:
                words[weight] = f"{weight}={number(values[0])}"
        return words

    @property
    def is_path(self) -> bool:
        """Whether the problem is a path of several λ."""
        return bool((self.column("path_index") > 0).any())

    @cached_property
    def trials(self) -> dict[str, list[TrialRows]]:
        """Each solver's trials by its label, in the order of their numbers."""
        trials: dict[str, list[TrialRows]] = {}
        groups = self.curves.groupby(["solver", "trial"]).indices
        for (label, trial), positions in sorted(groups.items()):
            trials.setdefault(label, []).append(TrialRows(self, int(trial), positions))
        return trials

    def column(self, name: str) -> np.ndarray:
        """Return the column `name` of the curves. Numbers are doubles, and NaN where missing."""
        if name not in self.computed:
            values = self.curves.get(name, pd.Series(np.nan, self.curves.index))
            if values.dtype.kind in "fiu" or name in self.measures:
                self.computed[name] = values.to_numpy(float, na_value=np.nan)
            else:
                self.computed[name] = values.to_numpy()
        return self.computed[name]

    def measure(self, selection: Selection) -> MeasureInfo:
        """Describe the y of a `selection`. If the run did not log it, no trial has values of it."""
        names = pick(list(self.measures), selection.y)
        if names:
            measure = self.measures[names[0]]
        else:
            measure = MeasureInfo(selection.y, selection.y)
        return measure._replace(better=selection.better or measure.better)

    def labels(self, wanted: OneOrMore) -> list[str]:
        """Return the labels of the `wanted` solvers that have curves. Naming none wants all."""
        return pick_labels(self.solvers, wanted)

    def algorithm(self, label: str) -> str:
        """Return the name of the method that ran under this `label`."""
        return self.trials[label][0]["algorithm"][0]

    def chosen(self, label: str) -> dict[str, Any]:
        """Return the values that tuning chose for the solver with this `label`, if it was tuned."""
        winners = self.tuning[(self.tuning["solver"] == label) & self.tuning["chosen"]]
        if winners.empty:
            return {}
        return json.loads(winners["params"].iloc[0])

    @property
    def how_tuned(self) -> str:
        """Words on the measure that the tuning went by, or none if it went by F − F*."""
        if "tuned_by" not in self.tuning or self.tuning["tuned_by"].isna().all():
            return ""
        row = self.tuning.dropna(subset="tuned_by").iloc[0]
        if pd.isna(row["holdout"]):
            return f"by {row['tuned_by']}"
        return f"by {row['tuned_by']} on a held-out {100 * row['holdout']:g}% of the training rows"

    def fact(self, name: str) -> pd.Series:
        """Return the fact `name`, or a ratio `a/b` of facts, for each instance that has it."""
        numerator, *denominators = name.split("/")
        values = self._fact(numerator)
        for denominator in denominators:
            values = values / self._fact(denominator)
        return values.dropna().astype(float)

    def unsure_of(self, fact: str) -> bool:
        """Return whether this `fact` was read off an x* that is not certified."""
        return not self.certified and bool(_FACT_OF_THE_OPTIMUM.search(fact))

    def _fact(self, name: str) -> pd.Series:
        rows = self.facts[self.facts["fact"] == name.strip().lower()]
        return rows.set_index("instance")["value"]


@dataclass(frozen=True, eq=False)
class Results(schema.Stored):
    """The contents of a result folder, by data set and problem."""

    @property
    def config(self) -> dict[str, Any]:
        """The config of the run, as plain data."""
        return self.metadata["config"]

    @property
    def title(self) -> str:
        """The config's title, or failing that its name."""
        return self.config.get("title") or self.config.get("name") or self.folder.name

    @cached_property
    def cases(self) -> list[CaseResults]:
        """The results of each problem on each data set, in the config's order."""
        return [self._case(entry) for entry in self.metadata["cases"]]

    @cached_property
    def style(self) -> Style:
        """What the config says under `style`."""
        return self.checked(Style, self.config.get("style") or {}, "style")

    @property
    def reading_words(self) -> dict[str, str]:
        """By a reading's name, what its `says` calls it in a sentence."""
        words = {}
        for name, reading in (self.config.get("readings") or {}).items():
            if reading and reading.get("says"):
                words[name] = reading["says"]
        return words

    def with_descriptions(self, descriptions: Descriptions | None) -> "Results":
        """Return the same results with these `descriptions` of figures, tables and claims."""
        if descriptions is None:
            return self
        changes = {"config": self.config | descriptions.config, "published": descriptions.published}
        return replace(self, metadata=self.metadata | changes)

    def described(self, key: str, model: type[_Model]) -> list[_Model]:
        """Return what the config lists under a `key` such as `figures`, each item as a `model`."""
        return [self.checked(model, item, key) for item in self.config.get(key) or []]

    def checked(self, model: type[_Model], keys: dict[str, Any], what: str) -> _Model:
        """Make a `model` from its `keys`, or raise a ResultsError that names it as `what`."""
        try:
            return model(**keys)
        except ValidationError as error:
            fault = error.errors()[0]
            where = ".".join(map(str, (what, *fault["loc"])))
            raise ResultsError(f"{self.folder}: {where}: {fault['msg']}") from None

    def select(self, selection: Selection) -> list[CaseResults]:
        """Return the cases that a `selection` names, in the order in which it names them."""
        cases = {case.name: case for case in self.cases}
        return [cases[name] for name in selection.select(list(cases))]

    def _case(self, entry: dict[str, Any]) -> CaseResults:
        """The results of one entry of the metadata's `cases`."""
        name = CaseName(entry["role"], entry["problem"], entry["shared_problem"], entry["reading"])
        kind = DataKind(entry["synthetic"], entry["stand_in"])
        reference = entry["reference"]
        curves = _as_measured(_rows_of(name, self.curves), reference)
        measures = self.measures
        if reference == "best_seen":
            for key, label in _FROM_THE_BEST_SEEN.items():
                measures[key] = measures[key]._replace(label=label)
        have_curves = set(curves["solver"].unique())
        return CaseResults(
            **name._asdict(),
            dataset=entry["dataset"],
            kind=kind,
            reading_kind=entry["reading_kind"],
            rows=entry["rows"],
            budget=entry["budget"] or {},
            full_budget=entry["full_budget"],
            certified=bool(entry["certified"]),
            solvers=[label for label in entry["solvers"] if label in have_curves],
            curves=curves,
            facts=_rows_of(name, self.facts),
            tuning=_rows_of(name, self.tuning),
            tuning_curves=lambda: _as_measured(_rows_of(name, self.tuning_curves), reference),
            measures=measures,
            published=self._published(name, kind),
            formulation=json.dumps([entry.get("loss"), entry["simplest_formulation"]]),
            smoothness=_smoothness(entry),
            reference=reference,
        )

    def _published(self, name: CaseName, kind: DataKind) -> list[Published]:
        if kind.synthetic and kind.stand_in:
            return []  # On such data the published curves lie decades away, and say nothing.
        keys = dict(self.config.get("published") or {})
        keys.pop("path", None)
        published = []
        for curve in self.metadata.get("published", []):
            if Selection.of_published(curve).covers(name):
                passes = np.array(curve["passes"], dtype=float)
                values = np.array(curve["values"], dtype=float)
                published.append(Published(curve["solver"], curve["y"], passes, values, **keys))
        return published


def _smoothness(entry: dict[str, Any]) -> float | None:
    if "smoothness" not in entry:
        return None
    return entry["smoothness"] or np.inf  # JSON has no infinity.


def _as_measured(curves: pd.DataFrame, reference: str) -> pd.DataFrame:
    """The curves. An error from the best value seen is exact, however far that lies from F*."""
    if reference == "best_seen":
        return curves.assign(optimum_gap=0.0)
    return curves


def _rows_of(case: CaseName, table: pd.DataFrame) -> pd.DataFrame:
    if table.empty:
        return table
    return table[(table["role"] == case.role) & (table["problem"] == case.problem)]


def read(folder: str | Path) -> Results:
    """Open the results of a run.

    Args:
        folder: The folder that the run wrote, or the `curves.parquet` in it.

    Returns:
        An object with all that a `schema.Stored` has, such as `curves`, and the dict `config`.

    Raises:
        ResultsError: If the folder holds no results that this release can read.
    """
    stored = schema.read(folder)
    contents = {part.name: getattr(stored, part.name) for part in fields(stored)}
    return Results(**contents).with_descriptions(saved_descriptions(stored.folder))


def of_run(curves: pd.DataFrame) -> Results:
    """Return the results whose `curves` are the table that `run` returned, or some of its rows."""
    if "folder" not in curves.attrs:
        raise ResultsError("this table was not returned by `run`; give the result folder instead")
    folder = Path(curves.attrs["folder"])
    metadata = json.loads(curves.attrs.get("metadata", "null"))
    with suppress(ResultsError):
        stored = schema.read(folder).metadata
        if metadata is None or all(metadata[key] == stored[key] for key in ("config", "checksums")):
            return replace(read(folder), curves=curves)
    if metadata is None:
        raise ResultsError(f"the results in {folder} are gone")
    # The folder is gone, or holds a later run by now.
    metadata["cases"] = complete_cases(metadata["cases"])
    nothing = pd.DataFrame(columns=["solver", "chosen", "fact"])
    return Results(folder, curves, metadata, facts=nothing, tuning=nothing)
