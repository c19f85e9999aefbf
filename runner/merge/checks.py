"""Refuses results that would put different things under one name."""

import json
import math
from typing import Any

import numpy as np
import pandas as pd

from ...schema import ResultsError, Status, Stored
from .optima import PROBLEM

_CLOSE = 1e-9
"""Two machines may differ by this share in a number that they derive from the data."""


def check_pair(first: Stored, second: Stored) -> None:
    """Raise a ResultsError unless the two mean the same by every name that they share."""
    for check in (_data, _problems, _optima, _solvers, _measures):
        if fault := check(first, second):
            raise ResultsError(f"{first.folder} and {second.folder} cannot be merged: {fault}")


def _data(first: Stored, second: Stored) -> str | None:
    for key in ("role", "dataset"):
        ours, theirs = (_checksums(each, key) for each in (first, second))
        for name in ours.keys() & theirs.keys():
            if not ours[name] & theirs[name]:
                return f"they have different data under the name {name!r}"
    return None


def _checksums(results: Stored, key: str) -> dict[str, set[str]]:
    found: dict[str, set[str]] = {}
    for case in results.metadata["cases"]:
        name = case[key]
        if case.get("reading_changes_data"):
            name = f"{name} ({case['reading']})"
        found.setdefault(name, set()).add(case["checksum"])
    return found


def _problems(first: Stored, second: Stored) -> str | None:
    theirs = {(case["role"], case["problem"]): case for case in second.metadata["cases"]}
    for case in first.metadata["cases"]:
        other = theirs.get((case["role"], case["problem"]), case)
        # Results of earlier releases have no formulation. Their F* is still compared.
        for key in ("loss", "formulation"):
            if case[key] and other[key] and not _same(case[key], other[key]):
                values = f"{case[key]} in one, and {other[key]} in the other"
                return f"{_problem(case)} has the {key} {values}"
    return None


def _optima(first: Stored, second: Stored) -> str | None:
    columns = [*PROBLEM, "l1", "l2", "optimum", "optimum_gap", "initial_objective"]
    ours, theirs = (each.curves[columns].drop_duplicates(PROBLEM) for each in (first, second))
    for row in ours.merge(theirs, on=PROBLEM).to_dict("records"):
        for key in ("l1", "l2"):
            if not _same(a := row[f"{key}_x"], b := row[f"{key}_y"]):
                return f"{_problem(row)} has {key} = {a:.10g} in one, and {b:.10g} in the other"
        a, b = row["optimum_x"], row["optimum_y"]
        slack = _CLOSE * np.nanmax(np.abs([a, b, row["initial_objective_x"]]))
        if a - row["optimum_gap_x"] > b + slack or b - row["optimum_gap_y"] > a + slack:
            return (
                f"{_problem(row)} is not the same in both. F* is {a:.10g} in one and {b:.10g} in "
                "the other, which is farther apart than their duality gaps allow"
            )
    return None


def _solvers(first: Stored, second: Stored) -> str | None:
    keys = ["role", "problem", "solver", "instance"]

    def used(curves: pd.DataFrame) -> pd.DataFrame:
        ran = curves[curves["status"] != Status.FAILED]
        return ran[[*keys, "algorithm", "params"]].drop_duplicates(keys)

    for row in used(first.curves).merge(used(second.curves), on=keys).to_dict("records"):
        ours, theirs = (
            {"method": row[f"algorithm_{side}"]} | json.loads(row[f"params_{side}"])
            for side in "xy"
        )
        for key in (key for key in ours if key in theirs and not _same(ours[key], theirs[key])):
            return (
                f"in {_problem(row)}, {row['solver']!r} has {key} = {ours[key]} in one, and "
                f"{theirs[key]} in the other. Give one of them another label and repeat its run, "
                "which solves nothing again"
            )
    return None


def _measures(first: Stored, second: Stored) -> str | None:
    ours, theirs = first.measures, second.measures
    for name in (name for name in ours if ours[name] != theirs.get(name, ours[name])):
        return f"they have different measures under the name {name!r}"
    return None


def _problem(names: dict[Any, Any]) -> str:
    return f"the problem {names['problem']!r} on {names['role']}"


def _same(a: Any, b: Any) -> bool:
    if isinstance(a, float) and isinstance(b, float):
        return math.isclose(a, b, rel_tol=_CLOSE)
    return a == b
