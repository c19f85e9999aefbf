"""Fills in what results of earlier releases lack."""

from typing import Any

import pandas as pd

from .labels import DataKind


def complete_cases(cases: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Return the metadata's `cases`, which describe its problems, with all of today's keys."""
    completed = []
    for case in cases:
        defaults = {
            **DataKind.parse(case["data_kind"])._asdict(),
            "reading": "",
            "reading_kind": "reading",
            "shared_problem": case["problem"],
            "full_budget": {},
            "formulation": {},
            "simplest_formulation": case.get("formulation", {}),
            "training_checksum": case.get("checksum"),
            "code": {},
            "reference": "search",
            "ending": "certified" if case["certified"] else "unknown",
        }
        completed.append(defaults | case)
    return completed


def complete_curves(curves: pd.DataFrame, cases: list[dict[str, Any]]) -> pd.DataFrame:
    """Give the table of `curves` all of today's columns, from what its `cases` say."""
    if "reading" not in curves:
        curves["reading"] = ""
    if "compiled" not in curves:
        curves["compiled"] = None
    if "solver_cpu_time" not in curves:
        curves["solver_cpu_time"] = float("nan")
    if "certified" not in curves:
        certified = [(case["role"], case["problem"]) for case in cases if case["certified"]]
        curves["certified"] = pd.MultiIndex.from_frame(curves[["role", "problem"]]).isin(certified)
    if "initial_objective" not in curves:
        # Every trial began at 0, where F is the same all along a path.
        trials = curves.groupby(["role", "problem", "solver", "trial"])
        curves["initial_objective"] = trials["objective"].transform("first")
    return curves
