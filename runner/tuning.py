"""The choice among a method's candidates, by one rule for every method."""

import json
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .cases import Case
from .config.methods import Method
from .jobs.trials import Record, TrialJob

_ROUNDING = 1e-14


class Score(NamedTuple):
    """Lower is better, and `work` breaks ties."""

    error: float
    """log₁₀ of F − F* at the end of the budget; -inf where every trial got all the way."""
    work: float
    """What it took to get all the way, or else all that was spent."""


def score(trials: Sequence[tuple[TrialJob, Record]]) -> Score:
    """A trial gets all the way when it meets a stopping rule, or comes down to the floor of F*."""
    if any(record.status in ("diverged", "failed") for _, record in trials):
        return Score(math.inf, math.inf)
    legs = [
        _leg(points, job, index)
        for job, record in trials
        for index, points in record.points.groupby("path_index")
    ]
    errors, works, done = zip(*legs, strict=True)
    return Score(-math.inf if all(done) else float(np.mean(errors)), sum(works) / len(trials))


def _leg(points: pd.DataFrame, job: TrialJob, index: int) -> tuple[float, float, bool]:
    """The error, the work, and whether it got all the way, for one λ of one trial."""
    budget, levels = job.budget, job.levels
    optimum, gap = levels.optimum[index], levels.gap[index]
    axis = "time" if budget.passes is None or points["passes"].isna().any() else "passes"
    work, objective = points[axis].to_numpy(), points["objective"].to_numpy()
    # A wide gap must not make all candidates look alike, so then its lower end is the origin.
    origin, floor = (optimum, gap) if levels.certified else (optimum - gap, 0.0)
    floor = max(floor + _ROUNDING * levels.at_zero, np.finfo(float).tiny)
    error = objective - origin
    met = np.zeros(len(points), bool) if budget.needs() else error <= floor
    if budget.tol:
        met |= objective - optimum <= budget.tol * (levels.at_zero - optimum)
        floor = max(floor, budget.tol * (levels.at_zero - optimum))
    if budget.kkt:
        met |= points["kkt"].to_numpy() <= budget.kkt
    if budget.gap:
        met |= objective - points["dual_objective"].to_numpy() <= budget.gap
    if met.any():
        return math.log10(floor), work[met.argmax()], True
    # An epoch that runs past the budget must not be an advantage.
    end = min(work[-1], (budget.seconds if axis == "time" else budget.passes) or math.inf)
    return np.interp(end, work, np.log10(np.maximum(error, floor))), end, False


def values(method: Method, index: int) -> str:
    """Of the tuned parameters in one candidate, as JSON."""
    return json.dumps({key: method.candidates[index].params[key] for key in method.tuned})


def _at_edge(method: Method, index: int) -> Iterator[str]:
    """The parameters whose chosen value is the least or the greatest tried."""
    for key in method.tuned:
        value = method.candidates[index].params[key]
        tried = {v for each in method.candidates if type(v := each.params[key]) in (int, float)}
        could_be_less = not (isinstance(value, int) and value <= 1)
        if len(tried) > 1 and (value == max(tried) or (value == min(tried) and could_be_less)):
            yield key


def rows(case: Case, method: Method, scores: list[Score], best: int) -> list[dict[str, Any]]:
    """For tables/tuning.parquet."""
    return [
        case.names
        | {
            "solver": method.label,
            "params": values(method, index),
            "trials": len(case.tuning_trials),
            "suboptimality": 10**error,
            "work": work,
            "chosen": index == best,
            "at_edge": ", ".join(_at_edge(method, index)) if index == best else "",
        }
        for index, (error, work) in enumerate(scores)
    ]
