"""The choice among a method's candidates, by one rule for every method."""

import json
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .cases import Case
from .config.methods import Method
from .config.model import Budget
from .optima import Optima
from .trials import Record

_ROUNDING = 1e-14


class Score(NamedTuple):
    """Lower is better, and `work` breaks ties."""

    error: float
    """log₁₀ of F − F* at the end of the budget; -inf where every trial got all the way."""
    work: float
    """What it took to get all the way, or else all that was spent."""


def score(trials: Sequence[tuple[Record, Optima]], budget: Budget) -> Score:
    """A trial gets all the way when it meets a stopping rule, or comes down to the floor of F*."""
    if any(record.status in ("diverged", "failed") for record, _ in trials):
        return Score(math.inf, math.inf)
    legs = [
        _leg(points, optima.value[index], optima.gap[index] + _ROUNDING * optima.at_zero, budget)
        for record, optima in trials
        for index, points in record.points.groupby("path_index")
    ]
    errors, works, done = zip(*legs, strict=True)
    return Score(-math.inf if all(done) else float(np.mean(errors)), sum(works) / len(trials))


def _leg(
    points: pd.DataFrame, optimum: float, floor: float, budget: Budget
) -> tuple[float, float, bool]:
    """The error, the work, and whether it got all the way, for one λ of one trial."""
    axis = "time" if budget.passes is None or points["passes"].isna().any() else "passes"
    work, error = points[axis].to_numpy(), points["objective"].to_numpy() - optimum
    floor = max(floor, (budget.tol or 0) * error[0], np.finfo(float).tiny)
    if budget.needs():
        gap = points["objective"] - points["dual_objective"]
        met = ((points["kkt"] <= (budget.kkt or -1)) | (gap <= (budget.gap or -1))).to_numpy()
        met = met | (error <= floor) if budget.tol else met
    else:
        met = error <= floor
    if met.any():
        return math.log10(floor), work[met.argmax()], True
    # An epoch that runs past the budget must not be an advantage.
    end = min(work[-1], (budget.seconds if axis == "time" else budget.passes) or math.inf)
    return np.interp(end, work, np.log10(np.maximum(error, floor))), end, False


def tuned_values(method: Method, index: int) -> dict[str, Any]:
    return {key: method.candidates[index].params[key] for key in method.tuned}


def at_edge(method: Method, index: int) -> list[str]:
    """The parameters whose chosen value is the least or the greatest tried."""
    edges = []
    for key, value in tuned_values(method, index).items():
        tried = {
            candidate.params[key] for candidate in method.candidates if _number(candidate, key)
        }
        least_possible = isinstance(value, int) and value <= 1
        if len(tried) > 1 and (value == max(tried) or (value == min(tried) and not least_possible)):
            edges.append(key)
    return edges


def _number(candidate: Any, key: str) -> bool:
    return type(candidate.params[key]) in (int, float)


def rows(case: Case, method: Method, scores: list[Score], best: int) -> list[dict[str, Any]]:
    """For tables/tuning.parquet."""
    return [
        case.names
        | {
            "solver": method.label,
            "params": json.dumps(tuned_values(method, index)),
            "trials": len(case.tuning_trials),
            "suboptimality": 10**error,
            "work": work,
            "chosen": index == best,
            "at_edge": ", ".join(at_edge(method, index)) if index == best else "",
        }
        for index, (error, work) in enumerate(scores)
    ]
