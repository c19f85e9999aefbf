"""How good a candidate is, from its trials."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...schema import Status, meets_rule
from ..jobs.records import Record
from ..jobs.trials import TrialJob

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
    gain: float = -math.inf
    """The decades by which the error is under that of the start."""


def scores(candidates: Sequence[Trials], share: float = 1.0) -> list[Score]:
    """The score of each candidate after this share of the budget."""
    least: dict[tuple[str, int], float] = {}
    for job, record in (trial for trials in candidates for trial in trials):
        for index in np.unique(record.points["path_index"]):
            place, lowest = (
                (job.objective.key, index),
                np.fmin.reduce(record.leg(index)["objective"]),
            )
            least[place] = np.fmin(lowest, least.get(place, math.inf))
    return [_score(trials, least, share) for trials in candidates]


def _score(trials: Trials, least: dict[tuple[str, int], float], share: float) -> Score:
    """A trial gets all the way when it meets a stopping rule, or comes down to the floor of F*."""
    if not all(record.status.sound for _, record in trials):
        return Score(math.inf, math.inf)
    job, record = trials[0]
    by_time = job.budget.passes is None or np.isnan(record.points["passes"]).any()
    unit = "time" if by_time else "passes"
    legs = [
        _leg(record.leg(index), job, index, unit, least[job.objective.key, index], share)
        for job, record in trials
        for index in np.unique(record.points["path_index"])
    ]
    starts, errors, works, done = zip(*legs, strict=True)
    # A trial that had to be ended spent more than it logged, so it wins no tie.
    ended = any(record.status is Status.TIMEOUT for _, record in trials)
    work = math.inf if ended else sum(works) / len(trials)
    proven = all(job.optima and np.isfinite(job.optima.levels.gap).all() for job, _ in trials)
    error = -math.inf if all(done) and not ended else float(np.mean(errors))
    return Score(error, work, unit, proven, float(np.mean(starts)) - error)


def origin_and_floor(job: TrialJob, index: int, least: float = -math.inf) -> tuple[float, float]:
    """The F from which errors are measured at one λ, and the least error that means anything.

    Where nothing bounds F* from below, the origin is the `least` F that any trial has reached.
    """
    assert job.optima
    levels = job.optima.levels
    optimum, gap = levels.optimum[index], levels.gap[index]
    # A wide gap must not make all candidates look alike, so then its lower end is the origin.
    origin, floor = (optimum, gap) if levels.certified else (optimum - gap, 0.0)
    origin = origin if math.isfinite(origin) else min(optimum, least)
    return float(origin), float(max(floor + _ROUNDING * abs(levels.at_zero), np.finfo(float).tiny))


def _leg(
    points: dict[str, np.ndarray], job: TrialJob, index: int, unit: str, least: float, share: float
) -> tuple[float, float, float, bool]:
    """The first and the last error, the work, and whether it got all the way, for one λ."""
    assert job.optima
    budget, levels = job.budget, job.optima.levels
    optimum, gap = levels.optimum[index], levels.gap[index]
    origin, floor = origin_and_floor(job, index, least)
    work, error = points[unit], points["objective"] - origin
    met = meets_rule(budget.model_dump(), points | levels.columns(index))
    if not budget.needs() and math.isfinite(gap):
        met |= error <= floor
    if budget.tol and levels.certified:
        floor = max(floor, budget.tol * (points["initial_objective"][0] - optimum))
    start = float(np.log10(max(points["initial_objective"][0] - origin, floor)))
    if met.any():
        return start, math.log10(floor), work[met.argmax()], True
    # An epoch that runs past the budget must not be an advantage.
    limit = (budget.seconds if unit == "time" else budget.passes) or math.inf
    end = min(work[-1], share * limit)
    return start, np.interp(end, work, np.log10(np.maximum(error, floor))), end, False
