"""The runs of a solver at several values of a parameter, whether on a grid or in tuning."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..schema import Status
from .cases import CaseResults
from .spec import Names
from .wording import split_grid


class ParameterValue(NamedTuple):
    """One value of one parameter, with the trials that had it."""

    solver: str
    """The solver's label, without this parameter if it is on a grid."""
    algorithm: str
    parameter: str
    value: float | str
    runs: CaseResults
    label: str
    """The label under which `runs` has the trials."""
    tuned: bool = False
    chosen: bool = False
    stopped_early: bool = False
    """Whether a search cut its trial short of the tuning's budget."""


def settings(case: CaseResults, solvers: Names, need_curves: bool) -> Iterator[ParameterValue]:
    """All that were tried. Results of earlier releases have only the end of each tuning trial."""
    runs = _tuning_runs(case, need_curves) if len(case.tuning) else None
    for label in case.labels(solvers):
        entry, grid = split_grid(label)
        algorithm = case.algorithm(label)
        for key, text in grid.items():
            rest = " ".join([entry, *(f"{k}={v}" for k, v in grid.items() if k != key)])
            yield ParameterValue(rest, algorithm, key, _value(text), case, label)
        for row in case.tuning[case.tuning["solver"] == label].itertuples():
            if runs and (name := f"{label} {row.params}") in runs.trials:
                flags = True, row.chosen, row.stopped_early is True
                for key, value in json.loads(row.params).items():
                    yield ParameterValue(label, algorithm, key, _value(value), runs, name, *flags)


def _value(written: Any) -> float | str:
    with suppress(ValueError, TypeError):
        if not isinstance(written, bool) and np.isfinite(value := float(written)):
            return value
    return written if isinstance(written, str) else json.dumps(written)


def _tuning_runs(case: CaseResults, need_curves: bool) -> CaseResults | None:
    """The tuning trials as a case of their own, in which each candidate is a solver."""
    if len(curves := case.tuning_curves()):
        return replace(
            case, curves=curves.assign(solver=curves["solver"] + " " + curves["candidate"])
        )
    if need_curves or case.curves.empty or case.is_path:
        return None
    return replace(case, curves=pd.concat(_ends_alone(case), ignore_index=True))


def _ends_alone(case: CaseResults) -> Iterator[pd.DataFrame]:
    """For each candidate, a trial of two points: the start, and its score in the tuning."""
    start = case.curves.iloc[0]
    constant = start[["optimum", "optimum_gap", "initial_objective", "certified", "host"]].to_dict()
    unit = "passes" if "passes" in case.budget else "time"
    for row in case.tuning.itertuples():
        # Where F* is not certified, the score is measured from the lower end of its gap.
        score = row.suboptimality - (0 if case.certified else start["optimum_gap"])
        errors = np.array([start["suboptimality"], score])
        status = Status.BUDGET if row.suboptimality else Status.CONVERGED
        yield pd.DataFrame(
            {
                "solver": f"{row.solver} {row.params}",
                "trial": 0,
                "path_index": 0,
                "status": str(status if np.isfinite(row.work) else Status.DIVERGED),
                unit: [0, row.work],
                "objective": start["optimum"] + errors,
                "suboptimality": errors,
                "relative_suboptimality": errors / (errors[0] or np.inf),
                **constant,
            }
        )
