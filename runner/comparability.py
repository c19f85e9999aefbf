"""Tells whether stored results mean the same by the names that they share.

It compares the parts of a trial's identity: the data, the problem with its start, and the method
with its code. Numbers may differ by rounding, since the results can be of two machines.
"""

import json
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..schema import ResultsError, Status, Stored
from .console import warn

OBJECTIVE = ["role", "problem", "instance", "path_index"]
"""The columns that together name one objective."""

AGREEMENT = 1e-9
"""Two machines may differ by this share in a number that they derive from the data."""

CaseEntry = dict[str, Any]
"""A case, as the metadata of results describes it."""


def is_same_value(first: Any, second: Any) -> bool:
    """Return whether a `first` and a `second` value are equal, but for rounding."""
    if isinstance(first, float) and isinstance(second, float):
        return math.isclose(first, second, rel_tol=AGREEMENT)
    return first == second


def optima_overlap(first: tuple[float, float], second: tuple[float, float], scale: float) -> bool:
    """Return whether a `first` and a `second` F*, each with its gap, can be of one problem.

    Rounding is allowed for as a share of the `scale` of F.
    """
    slack = AGREEMENT * scale
    (first_value, first_gap), (second_value, second_gap) = first, second
    first_is_above = first_value - first_gap > second_value + slack
    second_is_above = second_value - second_gap > first_value + slack
    return not (first_is_above or second_is_above)


def checksums_of(case: CaseEntry) -> set[str]:
    """Return the checksums of a `case`'s data. Either tells that trials ran on the same numbers.

    Earlier releases noted only the one that covers the test rows too.
    """
    return {case["checksum"], case["training_checksum"]}


def formulations_of(case: CaseEntry) -> list[dict[str, Any]]:
    """Return a `case`'s formulation without what changes no number, and then as it was written.

    Earlier releases noted only the second.
    """
    return [case["simplest_formulation"], case["formulation"]]


def changed_parts(first: dict[str, Any], second: dict[str, Any]) -> list[str]:
    """Return the parts that have other code, or other keys, in a `first` and a `second` `code`."""
    changed = []
    for part, version in first.items():
        other = second.get(part, version)
        if other["hash"] != version["hash"] or any(_differences_of(part, version, other)):
            changed.append(part)
    return changed


def check_mergeable(first: Stored, second: Stored) -> None:
    """Raise a ResultsError if a `first` and a `second` run have different things under one name."""
    for differences in (_data, _problems, _optima, _solvers, _measures, _users_code):
        for difference in differences(first, second):
            raise ResultsError(f"{first.folder} and {second.folder} cannot be merged: {difference}")
    other_code = []
    for ours, theirs in _shared_cases(first, second):
        other_code += changed_parts(ours["code"], theirs["code"])
    if other_code:
        warn(
            f"{first.folder} and {second.folder} ran other versions of "
            f"{', '.join(dict.fromkeys(other_code))}, or of the libraries behind"
        )
    if any(not (ours["code"] and theirs["code"]) for ours, theirs in _shared_cases(first, second)):
        warn(
            f"{first.folder} or {second.folder} is of a release that did not record its code, so "
            "make sure that both ran the same versions of your own solvers, losses and measures"
        )


def _shared_cases(first: Stored, second: Stored) -> Iterator[tuple[CaseEntry, CaseEntry]]:
    theirs = {(case["role"], case["problem"]): case for case in second.metadata["cases"]}
    for case in first.metadata["cases"]:
        if (case["role"], case["problem"]) in theirs:
            yield case, theirs[case["role"], case["problem"]]


def _data(first: Stored, second: Stored) -> Iterator[str]:
    # The test rows count only if a measure could have looked at them in both runs.
    with_test_rows = bool(first.metadata.get("measures") and second.metadata.get("measures"))
    for key in ("role", "dataset"):
        ours = _checksums_by(key, first, with_test_rows)
        theirs = _checksums_by(key, second, with_test_rows)
        for name in ours.keys() & theirs.keys():
            if ours[name].isdisjoint(theirs[name]):
                yield f"they have different data under the name {name!r}"


def _checksums_by(key: str, results: Stored, with_test_rows: bool) -> dict[str, set[str]]:
    checksums: dict[str, set[str]] = {}
    for case in results.metadata["cases"]:
        name = case[key]
        if case.get("reading_changes_data"):
            name = f"{name} ({case['reading']})"
        its_own = {case["checksum"]} if with_test_rows else checksums_of(case)
        checksums.setdefault(name, set()).update(its_own)
    return checksums


def _problems(first: Stored, second: Stored) -> Iterator[str]:
    for ours, theirs in _shared_cases(first, second):
        differing = []
        if ours["loss"] != theirs["loss"]:
            differing.append("loss")
        # Results of the first release have no formulation. Their F* is still compared.
        shared = [form for form in formulations_of(ours) if form in formulations_of(theirs)]
        if ours["formulation"] and theirs["formulation"] and not shared:
            differing.append("formulation")
        if ours["reference"] != theirs["reference"]:
            differing.append("reference")
        for key in differing:
            values = f"{ours[key]} in one, and {theirs[key]} in the other"
            yield f"{_problem(ours)} has the {key} {values}"


def _optima(first: Stored, second: Stored) -> Iterator[str]:
    columns = [*OBJECTIVE, "l1", "l2", "optimum", "optimum_gap", "initial_objective"]
    ours = first.curves[columns].drop_duplicates(OBJECTIVE)
    theirs = second.curves[columns].drop_duplicates(OBJECTIVE)
    for row in ours.merge(theirs, on=OBJECTIVE).to_dict("records"):
        for key in ("l1", "l2"):
            a, b = row[f"{key}_x"], row[f"{key}_y"]
            if not is_same_value(a, b):
                yield f"{_problem(row)} has {key} = {a:.10g} in one, and {b:.10g} in the other"
        a, b = row["optimum_x"], row["optimum_y"]
        scale = np.nanmax(np.abs([a, b, row["initial_objective_x"]]))
        if not optima_overlap((a, row["optimum_gap_x"]), (b, row["optimum_gap_y"]), scale):
            yield (
                f"{_problem(row)} is not the same in both. F* is {a:.10g} in one and {b:.10g} in "
                "the other, which is farther apart than their duality gaps allow"
            )


def _solvers(first: Stored, second: Stored) -> Iterator[str]:
    keys = ["role", "problem", "solver", "instance"]
    used = []
    for results in (first, second):
        ran = results.curves[results.curves["status"] != Status.FAILED]
        used.append(ran[[*keys, "algorithm", "params"]].drop_duplicates(keys))
    for row in used[0].merge(used[1], on=keys).to_dict("records"):
        ours = {"method": row["algorithm_x"]} | json.loads(row["params_x"])
        theirs = {"method": row["algorithm_y"]} | json.loads(row["params_y"])
        for key, value in ours.items():
            if not is_same_value(value, theirs.get(key, value)) and key in theirs:
                yield (
                    f"in {_problem(row)}, {row['solver']!r} has {key} = {value} in one, and "
                    f"{theirs[key]} in the other. Give one of them another label and repeat its "
                    "run, which solves nothing again"
                )


def _measures(first: Stored, second: Stored) -> Iterator[str]:
    theirs = second.measures
    for name, measure in first.measures.items():
        other = theirs.get(name, measure)
        is_own = name in first.own_numbers, name in second.own_numbers
        if all(is_own) and measure.counted != other.counted:
            yield f"{name!r} is counted in one of them, and reported in the other"
        elif not any(is_own) and other != measure:
            yield f"they have different measures under the name {name!r}"


def _users_code(first: Stored, second: Stored) -> Iterator[str]:
    for ours, theirs in _shared_cases(first, second):
        for part, version in ours["code"].items():
            for difference in _differences_of(part, version, theirs["code"].get(part, version)):
                yield f"in {_problem(ours)}, {difference}"


def _differences_of(part: str, ours: dict[str, Any], theirs: dict[str, Any]) -> Iterator[str]:
    """How two versions of a part surely differ by what the user wrote."""
    for name, content in ours["files"].items():
        if theirs["files"].get(name, content) != content:
            yield (
                f"they ran different versions of {name}, which {part} uses. Each folder has its "
                "version under code/"
            )
    for form, version in ours.get("users_version", {}).items():
        if theirs.get("users_version", {}).get(form, version) != version:
            yield f"they ran different code for {part}"
    if "parameters" in ours and "parameters" in theirs:
        for key in ours["parameters"] | theirs["parameters"]:
            a, b = (version["parameters"].get(key, "its default") for version in (ours, theirs))
            if not is_same_value(a, b):
                yield f"{part} has {key} = {a} in one, and {b} in the other"


def _problem(names: dict[Any, Any]) -> str:
    return f"the problem {names['problem']!r} on {names['role']}"
