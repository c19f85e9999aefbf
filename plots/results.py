"""The reader of result folders."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd
from pydantic import ValidationError

from .. import schema
from ..schema import ResultsError
from .published import Published, published_for
from .record import Descriptions, saved_descriptions
from .spec import Names, Selection, listed
from .text import number

_OF_THE_OPTIMUM = re.compile(r"\b(support|r1|r2|distance_\w+)\b", re.IGNORECASE)

Item = TypeVar("Item", bound=Selection)


@dataclass(frozen=True, eq=False)
class Case:
    """One problem on one data set."""

    role: str
    dataset: str
    data_kind: str
    problem: str
    rows: int
    budget: dict[str, Any]
    certified: bool
    solvers: list[str]
    curves: pd.DataFrame
    facts: pd.DataFrame
    reading: str
    reading_kind: str
    shared_problem: str
    """The problem's name without the reading's."""
    full_budget: dict[str, Any]
    """The budget that the config has without the run's profile."""
    published: list[Published]

    @property
    def stand_in(self) -> bool:
        return "stand-in" in self.data_kind

    @property
    def caveat(self) -> str:
        """What a reader must know about the data; empty when it is what the config names."""
        if self.stand_in and self.role != self.dataset:
            return f"{self.data_kind} for {self.role}"
        return "" if self.data_kind == "real" else f"{self.data_kind} data"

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
    def setting(self) -> str:
        """The problem, with its penalties unless its name gives them."""
        penalties = [
            f"{name}={number(values[0])}"
            for name in ("l1", "l2")
            if len(values := self.curves[name].unique()) == 1 and values[0] > 0
        ]
        name = self.problem.removesuffix(f" ({self.reading})")
        return ", ".join([name, *([] if "=" in name else penalties)])

    @property
    def is_path(self) -> bool:
        return bool(self.curves["path_index"].gt(0).any())

    def labels(self, wanted: Names) -> list[str]:
        """The label of a solver with a grid stands for all its curves, `label key=value`."""
        found: list[str] = []
        for name in listed(wanted) or self.solvers:
            grid = re.compile(rf"{re.escape(name)} \w+=", re.IGNORECASE)
            found += _pick(self.solvers, name) or filter(grid.match, self.solvers)
        return list(dict.fromkeys(found))

    def rows_of(self, *labels: str) -> pd.DataFrame:
        return self.curves[self.curves["solver"].isin(labels)]

    def unsure_of(self, fact: str) -> bool:
        """Whether the fact was read off an x* that is not certified."""
        return not self.certified and bool(_OF_THE_OPTIMUM.search(fact))

    def fact(self, name: str) -> pd.Series:
        """A fact, or a ratio `a/b` of facts, on each instance for which it was measured."""
        first, *others = (
            self.facts[self.facts["fact"] == part.strip()].set_index("instance")["value"]
            for part in name.split("/")
        )
        for other in others:
            first = first / other
        return first.dropna().astype(float)


@dataclass(frozen=True, eq=False)
class Results(schema.Stored):
    """The contents of a result folder, by data set and problem."""

    def with_descriptions(self, descriptions: Descriptions | None) -> "Results":
        """The same results with other figures, tables and claims than those of their run."""
        if descriptions is None:
            return self
        changes = {"config": self.config | descriptions.config, "published": descriptions.published}
        return replace(self, metadata=self.metadata | changes)

    @property
    def config(self) -> dict[str, Any]:
        return self.metadata["config"]

    @cached_property
    def cases(self) -> list[Case]:
        return [self._case(entry) for entry in self.metadata["cases"]]

    def described(self, key: str, model: type[Item]) -> list[Item]:
        """The figures, tables or claims of the config."""
        try:
            return [model(**item) for item in self.config.get(key) or []]
        except ValidationError as error:
            fault = error.errors()[0]
            where = ".".join(map(str, (key, *fault["loc"])))
            raise ResultsError(f"{self.folder}: {where}: {fault['msg']}") from None

    def select(self, selection: Selection) -> list[Case]:
        """The cases that a figure, table or claim names, in the order in which it names them."""
        roles = _pick([case.role for case in self.cases], selection.data)
        names = [name for case in self.cases for name in (case.shared_problem, case.problem)]
        problems = _pick(names, selection.problem)
        readings = _pick([case.reading for case in self.cases], selection.readings)
        places = {}
        for case in self.cases:
            problem = case.shared_problem if case.shared_problem in problems else case.problem
            if case.role in roles and problem in problems and case.reading in readings:
                order = roles.index(case.role), problems.index(problem)
                places[case] = *order, readings.index(case.reading)
        return sorted(places, key=places.__getitem__)

    def _case(self, entry: dict[str, Any]) -> Case:
        curves, facts = (
            frame[(frame["role"] == entry["role"]) & (frame["problem"] == entry["problem"])]
            for frame in (self.curves, self.facts)
        )
        present = set(curves["solver"])
        return Case(
            **{key: entry[key] for key in ("role", "dataset", "data_kind", "problem", "rows")},
            budget=entry["budget"] or {},
            certified=bool(entry["certified"]),
            solvers=[label for label in entry["solvers"] if label in present],
            curves=curves,
            facts=facts,
            reading=entry.get("reading", ""),
            reading_kind=entry.get("reading_kind", "reading"),
            shared_problem=entry.get("shared_problem", entry["problem"]),
            full_budget=entry.get("full_budget", {}),
            published=published_for(entry, self.metadata),
        )


def read(folder: str | Path) -> Results:
    """Open a result folder, or the `curves.parquet` in one.

    The result has the data frames `curves`, `facts` and `tuning`, the dict `metadata`, and the
    path `folder`. A folder that holds no results raises a ResultsError.
    """
    stored = schema.read(folder)
    results = Results(**{field.name: getattr(stored, field.name) for field in fields(stored)})
    return results.with_descriptions(saved_descriptions(results.folder))


def _pick(present: Sequence[str], wanted: Names) -> list[str]:
    """Those of `wanted` that are present, in any letter case; all, if none is asked for."""
    spellings = {name.casefold(): name for name in present}
    picked = (
        name if name in present else spellings.get(name.casefold())
        for name in listed(wanted) or present
    )
    return list(dict.fromkeys(name for name in picked if name is not None))
