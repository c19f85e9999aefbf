"""A result folder as figures, tables and claims see it."""

import json
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd
from pydantic import BaseModel, ValidationError

from .. import schema
from ..schema import DataKind, ResultsError
from ..schema.migration import complete_cases
from .cases import CaseResults, pick
from .published import published_for
from .record import Descriptions, saved_descriptions
from .spec import Selection, Style

Item = TypeVar("Item", bound=BaseModel)


@dataclass(frozen=True, eq=False)
class Results(schema.Stored):
    """The contents of a result folder, by data set and problem."""

    @property
    def config(self) -> dict[str, Any]:
        return self.metadata["config"]

    @property
    def title(self) -> str:
        return self.config.get("title") or self.config.get("name") or self.folder.name

    @cached_property
    def cases(self) -> list[CaseResults]:
        return [self._case(entry) for entry in self.metadata["cases"]]

    @cached_property
    def style(self) -> Style:
        return self.checked(Style, self.config.get("style") or {}, "style")

    def with_descriptions(self, descriptions: Descriptions | None) -> "Results":
        """The same results with other figures, tables and claims than those of their run."""
        if descriptions is None:
            return self
        changes = {"config": self.config | descriptions.config, "published": descriptions.published}
        return replace(self, metadata=self.metadata | changes)

    def described(self, key: str, model: type[Item]) -> list[Item]:
        """The figures, tables or claims of the config."""
        return [self.checked(model, item, key) for item in self.config.get(key) or []]

    def checked(self, model: type[Item], keys: dict[str, Any], what: str) -> Item:
        try:
            return model(**keys)
        except ValidationError as error:
            fault = error.errors()[0]
            where = ".".join(map(str, (what, *fault["loc"])))
            raise ResultsError(f"{self.folder}: {where}: {fault['msg']}") from None

    def select(self, selection: Selection) -> list[CaseResults]:
        """The cases that a figure, table or claim names, in the order in which it names them."""
        roles = pick([case.role for case in self.cases], selection.data)
        names = [name for case in self.cases for name in (case.shared_problem, case.problem)]
        problems = pick(names, selection.problem)
        readings = pick([case.reading for case in self.cases], selection.readings)
        places = {}
        for case in self.cases:
            problem = case.shared_problem if case.shared_problem in problems else case.problem
            if case.role in roles and problem in problems and case.reading in readings:
                order = roles.index(case.role), problems.index(problem)
                places[case] = *order, readings.index(case.reading)
        return sorted(places, key=places.__getitem__)

    def _case(self, entry: dict[str, Any]) -> CaseResults:
        def own(frame: pd.DataFrame) -> pd.DataFrame:
            if frame.empty:
                return frame
            return frame[(frame["role"] == entry["role"]) & (frame["problem"] == entry["problem"])]

        curves = own(self.curves)
        present = set(curves["solver"].unique())
        # On a synthetic stand-in, the published curves lie decades away and say nothing.
        drawn_at_random = entry["synthetic"] and entry["stand_in"]
        names = "role", "dataset", "problem", "rows", "reading", "reading_kind", "shared_problem"
        return CaseResults(
            **{key: entry[key] for key in (*names, "full_budget")},
            kind=DataKind(entry["synthetic"], entry["stand_in"]),
            budget=entry["budget"] or {},
            certified=bool(entry["certified"]),
            solvers=[label for label in entry["solvers"] if label in present],
            curves=curves,
            facts=own(self.facts),
            tuning=own(self.tuning),
            tuning_curves=lambda: own(self.tuning_curves),
            measures=self.measures,
            published=[] if drawn_at_random else published_for(entry, self.metadata),
        )


def read(folder: str | Path) -> Results:
    """Open a result folder, or the `curves.parquet` in one.

    The result has the data frames `curves`, `facts` and `tuning`, the dict `metadata`, and the
    path `folder`. A folder that holds no results raises a ResultsError.
    """
    stored = schema.read(folder)
    results = Results(**{field.name: getattr(stored, field.name) for field in fields(stored)})
    return results.with_descriptions(saved_descriptions(results.folder))


def of_run(curves: pd.DataFrame) -> Results:
    """The results of the table that `run` returned, or of some of its rows."""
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
