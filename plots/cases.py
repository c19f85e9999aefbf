"""The results of one problem on one data set."""

import json
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..schema import DataKind, MeasureInfo, Status
from .published import Published
from .spec import Names, Selection, listed
from .text import number

_OF_THE_OPTIMUM = re.compile(r"\b(support|r1|r2|distance_\w+)\b", re.IGNORECASE)


class TrialRows(dict[str, np.ndarray]):
    """The columns of one trial as arrays, each cut from the whole when it is first asked for."""

    def __init__(self, case: "CaseResults", number: int, places: np.ndarray) -> None:
        self._case, self.number, self._places = case, number, places

    def __missing__(self, name: str) -> np.ndarray:
        self[name] = self._case.column(name)[self._places]
        return self[name]

    @property
    def status(self) -> Status:
        return Status(self["status"][-1])

    @property
    def legs(self) -> np.ndarray:
        """The place of the last point of each λ."""
        return np.flatnonzero(np.diff(self["path_index"], append=np.inf))


@dataclass(frozen=True, eq=False)
class CaseResults:
    role: str
    dataset: str
    kind: DataKind
    problem: str
    rows: int
    budget: dict[str, Any]
    certified: bool
    solvers: list[str]
    curves: pd.DataFrame
    facts: pd.DataFrame
    tuning: pd.DataFrame
    tuning_curves: Callable[[], pd.DataFrame]
    """Reads them, which few figures need."""
    measures: dict[str, MeasureInfo]
    reading: str
    reading_kind: str
    shared_problem: str
    """The problem's name without the reading's."""
    full_budget: dict[str, Any]
    """The budget that the config has without the run's profile."""
    published: list[Published]
    memo: dict[Any, Any] = field(default_factory=dict, init=False)
    """What has been computed from the curves. Many figures and claims ask for the same."""

    @property
    def data_kind(self) -> str:
        return str(self.kind)

    @property
    def stand_in(self) -> bool:
        return self.kind.stand_in

    @property
    def caveat(self) -> str:
        """What a reader must know about the data; empty when it is what the config names."""
        if self.stand_in and self.role != self.dataset:
            return f"{self.kind} for {self.role}"
        return f"{self.kind} data" if any(self.kind) else ""

    @property
    def shortfall(self) -> str:
        """How a profile cut the budget short; empty if it did not."""
        for key, unit in (("passes", "passes"), ("seconds", "s")):
            full, ran = self.full_budget.get(key), self.budget.get(key)
            if full and ran and ran < full:
                return f"only {number(ran)} of {number(full)} {unit}"
            if full and not ran and (limits := self.budget.keys() & {"passes", "seconds"}):
                (other,) = limits
                return f"{number(self.budget[other])} {other} in place of {number(full)} {unit}"
        return ""

    @property
    def data_used(self) -> str:
        return f"{self.dataset} ({self.caveat})" if self.caveat else self.dataset

    @property
    def setting(self) -> dict[str, str]:
        """The words for the problem, and for its `l1` and `l2` unless its name gives them."""
        words = {"problem": self.problem.removesuffix(f" ({self.reading})")}
        for name in ("l1", "l2"):
            values = np.unique(self.column(name))
            shown = len(values) == 1 and values[0] > 0 and "=" not in words["problem"]
            words[name] = f"{name}={number(values[0])}" if shown else ""
        return words

    @property
    def is_path(self) -> bool:
        return bool((self.column("path_index") > 0).any())

    def column(self, name: str) -> np.ndarray:
        """A column of the curves. Numbers come as doubles, with NaN where there is none."""
        if name not in self.memo:
            values = self.curves.get(name, pd.Series(np.nan, self.curves.index))
            numeric = values.dtype.kind in "fiu" or name in self.measures
            self.memo[name] = (
                values.to_numpy(float, na_value=np.nan) if numeric else values.to_numpy()
            )
        return self.memo[name]

    @cached_property
    def trials(self) -> dict[str, list[TrialRows]]:
        """By label, in the order of their numbers."""
        found: dict[str, list[TrialRows]] = {}
        groups = self.curves.groupby(["solver", "trial"]).indices
        for (label, trial), places in sorted(groups.items()):
            found.setdefault(label, []).append(TrialRows(self, int(trial), places))
        return found

    def measure(self, selection: Selection) -> MeasureInfo:
        """What the selection's y is. One that the run did not log has no values in any trial."""
        name = next(iter(pick(list(self.measures), selection.y)), None)
        info = self.measures[name] if name else MeasureInfo(selection.y, selection.y)
        return info._replace(better=selection.better or info.better)

    def labels(self, wanted: Names) -> list[str]:
        """The label of a solver with a grid stands for all its curves, `label key=value`."""
        return labels_among(self.solvers, wanted)

    def algorithm(self, label: str) -> str:
        return self.trials[label][0]["algorithm"][0]

    def chosen(self, label: str) -> dict[str, Any]:
        """The values that tuning chose for a solver; empty if it was not tuned."""
        rows = self.tuning[(self.tuning["solver"] == label) & self.tuning["chosen"]]
        return json.loads(rows["params"].iloc[0]) if len(rows) else {}

    def unsure_of(self, fact: str) -> bool:
        """Whether the fact was read off an x* that is not certified."""
        return not self.certified and bool(_OF_THE_OPTIMUM.search(fact))

    def fact(self, name: str) -> pd.Series:
        """A fact, or a ratio `a/b` of facts, on each instance for which it was measured."""
        first, *others = (
            self.facts[self.facts["fact"] == part.strip().lower()].set_index("instance")["value"]
            for part in name.split("/")
        )
        for other in others:
            first = first / other
        return first.dropna().astype(float)


def labels_among(present: list[str], wanted: Names) -> list[str]:
    found: list[str] = []
    for name in listed(wanted) or present:
        grid = re.compile(rf"{re.escape(name)} \w+=", re.IGNORECASE)
        found += pick(present, name) or filter(grid.match, present)
    return list(dict.fromkeys(found))


def pick(present: Sequence[str], wanted: Names) -> list[str]:
    """Those of `wanted` that are present, in any letter case; all, if none is asked for."""
    spellings = {name.casefold(): name for name in present}
    picked = (
        name if name in present else spellings.get(name.casefold())
        for name in listed(wanted) or present
    )
    return list(dict.fromkeys(name for name in picked if name is not None))
