"""Tells the user of what a config asks for and the results cannot give."""

import json
import logging
from collections.abc import Iterator

import numpy as np

from .results import Results
from .spec import Figure, Selection, Table
from .wording import split_grid

_HEADINGS = ("data", "problem", "level", "path_index")


def warn(text: str) -> None:
    logging.getLogger(__name__).warning("warning: %s", text)


def warn_of_omissions(results: Results, figures: set[str], tables: set[str]) -> None:
    """Warn of figures and tables that are not among those drawn, and of labels that name nothing.

    What a flag or a profile has left out is no surprise, and gets no warning.
    """
    flags = results.config.get("flags", {})
    if results.cut_short or any(
        map(flags.get, ("only", "solver", "reading", "profile", "dataset"))
    ):
        return
    items: list[Figure | Table] = [
        *results.described("figures", Figure),
        *results.described("tables", Table),
    ]
    for item in items:
        kind, drawn = ("figure", figures) if isinstance(item, Figure) else ("table", tables)
        if item.name not in drawn:
            warn(f"the {kind} {item.name!r} is left out: {why_empty(results, item)}")
    given = [name for item in items for name in item.labels]
    given += results.style.labels
    known = {name.casefold() for name in _names(results, items)} if given else set()
    for name in dict.fromkeys(name for name in given if name.casefold() not in known):
        warn(f"{name!r} under labels has no effect, since the results have no such name")


def why_empty(results: Results, item: Figure | Table) -> str:
    """Why there is nothing to show for a figure or a table."""
    views: list[Selection] = [*getattr(item, "panels", [])] or [item]
    for view in views:
        for case in results.select(view):
            if not case.labels(view.solvers):
                continue
            if view.needs() and np.isnan(case.column(case.measure(view).logged_as or view.y)).all():
                return f"the run did not log {view.y}"
            if getattr(view, "kind", "") == "sensitivity":
                return "the results have no such trials of a parameter that is tuned or on a grid"
    return "the results have none of the data, problems, solvers or facts that it names"


def _names(results: Results, items: list[Figure | Table]) -> Iterator[str]:
    yield from (*_HEADINGS, *results.measures)
    yield from (fact for item in items if isinstance(item, Table) for fact in item.facts)
    yield from (key for params in results.tuning.get("params", []) for key in json.loads(params))
    for case in results.cases:
        yield from (case.role, case.dataset, case.problem, case.shared_problem, case.reading)
        for label in case.solvers:
            entry, grid = split_grid(label)
            yield from (label, entry, *grid)
