"""The choice among a method's candidates, by one rule for every method."""

import json
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..schema import Status, meets_rule
from .bound_problems import BoundProblem
from .config.methods import Method
from .jobs.records import Record
from .jobs.specs import parameters
from .jobs.trials import TrialJob

_ROUNDING = 1e-14

Trials = Sequence[tuple[TrialJob, Record]]


class Score(NamedTuple):
    """Lower is better, and `work` breaks ties."""

    error: float
    """log₁₀ of F − F* at the end of the budget; -inf where every trial got all the way."""
    work: float
    """What it took to get all the way, or else all that was spent."""
    unit: str = ""
    """Whether the work is in `passes` or `time`."""
    proven: bool = True
    """False if nothing bounds F* from below, so that the error only ranks the candidates."""


def scores(candidates: Sequence[Trials]) -> list[Score]:
    """The score of each candidate, from its trials."""
    least: dict[tuple[str, int], float] = {}
    for job, record in (trial for trials in candidates for trial in trials):
        for index in np.unique(record.points["path_index"]):
            place, lowest = (
                (job.objective.key, index),
                np.fmin.reduce(record.leg(index)["objective"]),
            )
            least[place] = np.fmin(lowest, least.get(place, math.inf))
    return [_score(trials, least) for trials in candidates]


def _score(trials: Trials, least: dict[tuple[str, int], float]) -> Score:
    """A trial gets all the way when it meets a stopping rule, or comes down to the floor of F*."""
    if not all(record.status.sound for _, record in trials):
        return Score(math.inf, math.inf)
    job, record = trials[0]
    by_time = job.budget.passes is None or np.isnan(record.points["passes"]).any()
    unit = "time" if by_time else "passes"
    legs = [
        _leg(record.leg(index), job, index, unit, least[job.objective.key, index])
        for job, record in trials
        for index in np.unique(record.points["path_index"])
    ]
    errors, works, done = zip(*legs, strict=True)
    # A trial that had to be ended spent more than it logged, so it wins no tie.
    ended = any(record.status is Status.TIMEOUT for _, record in trials)
    work = math.inf if ended else sum(works) / len(trials)
    proven = all(job.optima and np.isfinite(job.optima.levels.gap).all() for job, _ in trials)
    error = -math.inf if all(done) and not ended else float(np.mean(errors))
    return Score(error, work, unit, proven)


def _leg(
    points: dict[str, np.ndarray], job: TrialJob, index: int, unit: str, least: float
) -> tuple[float, float, bool]:
    """The error, the work, and whether it got all the way, for one λ of one trial."""
    assert job.optima
    budget, levels = job.budget, job.optima.levels
    optimum, gap = levels.optimum[index], levels.gap[index]
    # A wide gap must not make all candidates look alike, so then its lower end is the origin.
    origin, floor = (optimum, gap) if levels.certified else (optimum - gap, 0.0)
    origin = origin if math.isfinite(origin) else min(optimum, least)
    floor = max(floor + _ROUNDING * abs(levels.at_zero), np.finfo(float).tiny)
    work, error = points[unit], points["objective"] - origin
    met = meets_rule(budget.model_dump(), points | levels.columns(index))
    if not budget.needs() and math.isfinite(gap):
        met |= error <= floor
    if budget.tol and levels.certified:
        floor = max(floor, budget.tol * (points["initial_objective"][0] - optimum))
    if met.any():
        return math.log10(floor), work[met.argmax()], True
    # An epoch that runs past the budget must not be an advantage.
    end = min(work[-1], (budget.seconds if unit == "time" else budget.passes) or math.inf)
    return np.interp(end, work, np.log10(np.maximum(error, floor))), end, False


def values(method: Method, index: int) -> str:
    """The values of the tuned parameters in one candidate, as JSON."""
    params = method.candidates[index].params
    return json.dumps(parameters({key: params[key] for key in method.tuned}))


def _at_edge(method: Method, index: int) -> Iterator[str]:
    """The parameters whose chosen value is the least or the greatest tried."""
    for key in method.tuned:
        value = method.candidates[index].params[key]
        tried = {v for each in method.candidates if type(v := each.params[key]) in (int, float)}
        could_be_less = not (isinstance(value, int) and value <= 1)
        if len(tried) > 1 and (value == max(tried) or (value == min(tried) and could_be_less)):
            yield key


def rows(
    bound: BoundProblem, method: Method, scores: list[Score], best: int
) -> list[dict[str, Any]]:
    """The rows of tables/tuning.parquet."""
    return [
        bound.names
        | {
            "solver": method.label,
            "params": values(method, index),
            "trials": len(bound.tuning_trials),
            "suboptimality": 10**error if proven else math.nan,
            "work": work,
            "work_unit": unit,
            "chosen": index == best,
            "at_edge": ", ".join(_at_edge(method, index)) if index == best else "",
        }
        for index, (error, work, unit, proven) in enumerate(scores)
    ]
