"""The best candidate has the lowest mean of log(F − F*) at the end of the budget.

- The mean is over its trials, and over all λ of a path. Where an epoch runs past the budget, the
  error is interpolated.
- Among candidates that meet the stopping rule, or come as close to F* as its gap can show, the
  least work wins. Work is the first count in the budget that the solver has, or else passes or
  seconds.
- A candidate with a diverged or failed trial loses.
- An F* that is not certified is replaced by its lower bound. If it has none, the candidates are
  still ranked, but their `suboptimality` is empty.
- A built-in method's `kernel` changes only the time, so a fixed one is ignored while tuning, unless
  the budget has `seconds`.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...schema import Status
from ...schema.columns import ends_of_epochs
from ...schema.proofs import ROUNDING, duality_gap, meets_rule
from ..jobs.record import TrialRecord
from ..jobs.specs import MeasureSpec
from ..jobs.trial import TrialJob

Trials = Sequence[tuple[TrialJob, TrialRecord]]
_Least = dict[tuple[str, int], float]
"""The least F that any trial has reached, by the objective's key and the index of λ."""


class Score(NamedTuple):
    """How a candidate did. Lower is better, and `work` breaks ties."""

    error: float
    """log₁₀ of F − F* at the end of the budget; -inf where every trial got all the way.

    In a tuning by a measure, it is that measure in a form of which less is better.
    """
    work: float
    """What it took to get all the way, or else all that was spent."""
    unit: str = ""
    """What the work is in: `passes`, `time`, or one of the solver's counts."""
    proven: bool = True
    """False if nothing bounds F* from below, so that the error only ranks the candidates."""
    gain: float = -math.inf
    """The decades by which the error is under that of the start."""
    measured: float = 0.0
    """In a tuning by a measure: the mean of that measure, geometric if its scale is logarithmic."""


class _AtOneLambda(NamedTuple):
    """How one trial did at one λ. Its errors are log₁₀ of F − F*."""

    first_error: float
    last_error: float
    work: float
    got_all_the_way: bool
    """Whether it met a stopping rule, or came down to the floor of F*."""


class _ErrorCurve(NamedTuple):
    """log₁₀ of F − F* against the work, of one trial at one λ."""

    work: np.ndarray
    errors: np.ndarray
    got_all_the_way: bool

    @property
    def known_until(self) -> float:
        """The most work for which it has an error. One that got all the way keeps its last."""
        return math.inf if self.got_all_the_way else self.work[-1]

    def after(self, work: float) -> float:
        """Return the error after this much `work`."""
        return float(np.interp(work, self.work, self.errors))


def scores(candidates: Sequence[Trials], share: float = 1.0) -> list[Score]:
    """Return the score of each of the `candidates` after this `share` of the budget."""
    measure = None
    if candidates and candidates[0]:
        first_job, _ = candidates[0][0]
        measure = first_job.tuned_by
    if measure:
        size = _size_at_the_start(candidates, measure)
        return [_score_by(measure, trials, size, share) for trials in candidates]
    return error_scores(candidates, share)


def error_scores(candidates: Sequence[Trials], share: float = 1.0) -> list[Score]:
    """Return what `scores` gives for these `candidates` and this `share` if it goes by F − F*."""
    least = _least_objectives(candidates)
    return [_score(trials, least, share) for trials in candidates]


def decades_behind(trials: Trials, others: Trials) -> list[float]:
    """Return the decades by which each of some sound `trials` is above the mean of the `others`.

    Their budgets may differ, so they are compared after the most work that all of them have had.
    A trial that goes on from there, and ends higher, counts with its last error.
    """
    least = _least_objectives([trials, others])
    unit = _unit(others)
    behind = []
    for job, record in trials:
        differences = []
        for index in record.path_indices:
            own = _error_curve(job, record, index, unit, least)
            theirs = [_error_curve(*other, index, unit, least) for other in others]
            work = min(curve.known_until for curve in [own, *theirs])
            expected = np.mean([curve.after(work) for curve in theirs])
            difference = max(own.after(work), own.errors[-1]) - expected
            if own.got_all_the_way and own.work[-1] <= work:
                difference = 0.0  # It was not asked for more.
            differences.append(difference)
        behind.append(float(np.mean(differences)))
    return behind


def origin_and_floor(job: TrialJob, index: int, least: float = -math.inf) -> tuple[float, float]:
    """Return the F from which a `job`'s errors are measured, and the least one with a meaning.

    They are those at the λ with this `index`. Where nothing bounds F* from below, the origin is the
    `least` F that any trial has reached.
    """
    assert job.optima
    values = job.optima.values
    optimum = values.optimum[index]
    # Where no F* is sought, F(0) is not known either.
    floor = ROUNDING * abs(least if math.isnan(values.at_zero) else values.at_zero)
    if values.certified:
        origin = optimum
        floor += values.gap[index]
    else:
        # A wide gap must not make all candidates look alike, so its lower end is the origin.
        origin = values.lower[index]
    if not math.isfinite(origin):
        origin = np.fmin(optimum, least)
    return float(origin), float(max(floor, np.finfo(float).tiny))


def _least_objectives(candidates: Sequence[Trials]) -> _Least:
    least: _Least = {}
    for trials in candidates:
        for job, record in trials:
            for index in record.path_indices:
                place = job.objective.key, index
                reached = np.fmin.reduce(record.path_step(index)["objective"])
                least[place] = np.fmin(reached, least.get(place, math.inf))
    return least


def _unit(trials: Trials) -> str:
    """The first count in the budget that the solver has, and otherwise passes or time."""
    job, record = trials[0]
    for name in job.budget.counts:
        if name in record.points and not np.isnan(record.points[name]).any():
            return name
    if job.budget.passes is None or np.isnan(record.points["passes"]).any():
        return "time"
    return "passes"


def _at_the_ends_of_epochs(record: TrialRecord, index: int) -> dict[str, np.ndarray]:
    """The points that count at one λ. How often a trial logs must not change its score."""
    points = record.path_step(index)
    is_end = ends_of_epochs(points["epoch"])
    return {name: values[is_end] for name, values in points.items()}


def _error_curve(
    job: TrialJob, record: TrialRecord, index: int, unit: str, least: _Least
) -> _ErrorCurve:
    points = _at_the_ends_of_epochs(record, index)
    reached = least[job.objective.key, index]
    origin, floor = origin_and_floor(job, index, reached)
    errors = np.log10(np.maximum(points["objective"] - origin, floor))
    outcome = _at_one_lambda(points, job, index, unit, reached, 1)
    if outcome.got_all_the_way:
        # How far the last epoch lands below a tolerance is luck.
        errors = np.maximum(errors, outcome.last_error)
    got_all_the_way = outcome.got_all_the_way or record.status is Status.CONVERGED
    return _ErrorCurve(points[unit], errors, got_all_the_way)


def _score(trials: Trials, least: _Least, share: float) -> Score:
    if not all(record.status.sound for _, record in trials):
        return Score(math.inf, math.inf)
    unit = _unit(trials)
    outcomes = []
    for job, record in trials:
        for index in record.path_indices:
            points = _at_the_ends_of_epochs(record, index)
            reached = least[job.objective.key, index]
            outcomes.append(_at_one_lambda(points, job, index, unit, reached, share))
    work = sum(outcome.work for outcome in outcomes) / len(trials)
    error = float(np.mean([outcome.last_error for outcome in outcomes]))
    if any(record.status is Status.TIMEOUT for _, record in trials):
        work = math.inf  # It spent more than it logged, so it wins no tie.
    elif all(outcome.got_all_the_way for outcome in outcomes):
        error = -math.inf
    proven = all(job.optima and np.isfinite(job.optima.values.gap).all() for job, _ in trials)
    gain = float(np.mean([outcome.first_error for outcome in outcomes])) - error
    return Score(error, work, unit, proven, gain)


def _at_one_lambda(
    points: dict[str, np.ndarray], job: TrialJob, index: int, unit: str, least: float, share: float
) -> _AtOneLambda:
    assert job.optima
    budget = job.budget
    values = job.optima.values
    origin, floor = origin_and_floor(job, index, least)
    work = points[unit]
    error = points["objective"] - origin
    initial = points["initial_objective"][0]
    met = meets_rule(budget.model_dump(), points | values.columns(index))
    if not budget.stops_by_a_measure and math.isfinite(values.gap[index]):
        met |= error <= floor
    if budget.tol and values.certified:
        floor = max(floor, budget.tol * (initial - values.optimum[index]))
    first_error = float(np.log10(max(initial - origin, floor)))
    if met.any():
        return _AtOneLambda(first_error, math.log10(floor), work[met.argmax()], True)
    end, last_error = _at_the_budget(np.log10(np.maximum(error, floor)), points, job, unit, share)
    return _AtOneLambda(first_error, last_error, end, False)


def _at_the_budget(
    values: np.ndarray, points: dict[str, np.ndarray], job: TrialJob, unit: str, share: float
) -> tuple[float, float]:
    """The work at which a trial has spent a share of its budget, and its value there."""
    budget = job.budget
    work = points[unit]
    # An epoch that runs past the budget must not be an advantage.
    limit = {"time": budget.seconds, "passes": budget.passes, **budget.counts}[unit]
    end = min(work[-1], share * (limit or math.inf))
    if unit in budget.counts and budget.passes:
        # It may be the passes that have run out first.
        most_passes = share * budget.passes
        at_those_passes = np.interp(most_passes, points["passes"], work)
        if points["passes"][-1] > most_passes and at_those_passes <= end:
            return at_those_passes, np.interp(most_passes, points["passes"], values)
    return end, np.interp(end, work, values)


# Scores by a measure


def _score_by(measure: MeasureSpec, trials: Trials, size: float, share: float) -> Score:
    """The score by a measure. One with a linear scale is divided by its usual `size`."""
    if not all(record.status.sound for _, record in trials):
        return Score(math.inf, math.inf)
    unit = _unit(trials)
    is_log = measure.info.scale == "log"
    firsts, lasts = [], []
    work = 0.0
    for job, record in trials:
        for index in record.path_indices:
            points = _at_the_ends_of_epochs(record, index)
            values = _values_of(measure, points)
            if is_log:
                values = np.log10(np.maximum(values, np.finfo(float).tiny))
            end, value = _at_the_budget(values, points, job, unit, share)
            firsts.append(values[0])
            lasts.append(value)
            work += end / len(trials)
    last = float(np.mean(lasts))
    if not math.isfinite(last):
        return Score(math.inf, math.inf, unit)
    if any(record.status is Status.TIMEOUT for _, record in trials):
        work = math.inf
    factor = -1.0 if measure.info.better == "higher" else 1.0
    if not is_log:
        factor /= size
    # A measure may have no value at the start, and then any value is a gain.
    gain = float(np.nan_to_num(factor * (np.mean(firsts) - last), nan=1.0))
    return Score(factor * last, work, unit, gain=gain, measured=10**last if is_log else last)


def _size_at_the_start(candidates: Sequence[Trials], measure: MeasureSpec) -> float:
    """How large a measure is at the start, so that what counts as a tie is free of its unit."""
    size = 0.0
    for trials in candidates:
        for _, record in trials:
            start = abs(float(_values_of(measure, record.points)[0]))
            if math.isfinite(start):
                size = max(size, start)
    return size or 1.0


def _values_of(measure: MeasureSpec, points: dict[str, np.ndarray]) -> np.ndarray:
    """The measure at each point. A trial that failed has logged none."""
    columns = dict(points)
    if "dual_objective" in columns:
        columns["gap"] = duality_gap(columns)
    return columns.get(measure.name, np.full(len(points["epoch"]), np.nan))
