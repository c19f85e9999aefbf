"""Curves, tables and profiles show the median over all trials, and no trial is left out.

- A trial that diverged, or failed with an error, is worse than all others, even if it had reached a
  level before. If half of the trials or more did, there is no median.
- One that ended before a level or the stopping rule is slower than all that got there, so trials of
  4, 4, 4, 4 and over 30 passes have the median 4. If half or more fell short, the median is a bound
  such as `>30`.
- One that reached a level and ended above it counts from its first arrival. A cell is bold only if
  most of its trials end at the level.
- One that timed out ends at its last logged point.

Each of these gets a note such as `2 of 5 diverged`, or a `*` in the terminal. With `average: mean`,
a table or a sweep has no number if any trial diverged or failed, and a bound if any fell short.

A level counts as reached only where the duality gap of F* proves it. On a path the work adds up, a
level must be reached at the last λ, and a curve is averaged at each λ by itself.
"""

from collections.abc import Sequence
from math import nan
from typing import Literal, NamedTuple

import numpy as np

from ..schema import Status
from ..schema.derived import Array
from .trials import ON_THE_FLOOR, Trace

BAND = (10, 90)
"""The percentiles between which the band of a curve is drawn."""

_MOST_POINTS = 400
_TOLERATED_DOUBT = 0.05
"""A value is printed as it is if the gap of F* leaves it in doubt by no more than this share."""


class AverageCurve(NamedTuple):
    """The median or mean of several trials, between the ends of its band."""

    x: Array
    centre: Array
    low: Array
    high: Array


def average(trials: list[Trace], how: str, log_x: bool = False) -> AverageCurve | None:
    """Average some trials into one curve, which ends where it comes down to the floor.

    A trial that diverged or failed counts as the worst of the others, which gives the median that
    a table has. If half of them did or more, there is no such median, and the result is None.
    On a path each λ is averaged by itself, since the trials come to it after unlike work.

    Args:
        trials: All the trials of one solver.
        how: `median` or `mean`.
        log_x: Whether the x axis is logarithmic, and so needs more points near its start.
    """
    if not are_mostly_sound(trials):
        return None
    count = min(len(trial.starts) for trial in trials if trial.sound)
    if count == 1:
        return _average_at(_common_points(trials, how, log_x), trials, how)
    curves = []
    spent = 0.0
    for index in range(count):
        parts = [trial.at_one_lambda(index) if trial.sound else trial for trial in trials]
        x = _common_points(parts, how, log_x)
        # A λ that needs no work, as the first does, has only an error of 0 to show.
        if x[-1] > 0 or index == count - 1:
            curve = _average_at(x, parts, how)
            curves.append(curve._replace(x=spent + curve.x))
        spent += x[-1]
    return AverageCurve(*(np.concatenate(column) for column in zip(*curves, strict=True)))


def _average_at(x: Array, trials: list[Trace], how: str) -> AverageCurve:
    values = values_at(trials, x)
    middle = np.median if how == "median" else np.mean
    centre = middle(values, axis=0)
    floor = middle([trial.floor for trial in trials if trial.sound])
    above_the_floor = np.flatnonzero(centre > floor * ON_THE_FLOOR)
    stop = x.size
    if trials[0].log and above_the_floor.size:
        stop = above_the_floor[-1] + 2
    low, high = np.percentile(values, BAND, axis=0)
    return AverageCurve(x[:stop], centre[:stop], low[:stop], high[:stop])


def are_mostly_sound(trials: list[Trace]) -> bool:
    """Return whether more than half of the `trials` are sound, so that they have a median."""
    return 2 * sum(trial.sound for trial in trials) > len(trials)


def values_at(trials: list[Trace], work: Array) -> Array:
    """Return a row of y at this `work` for each of the `trials`, of which some must be sound.

    Those that are not sound get the worst value of the others.
    """
    sign = trials[0].sign
    rows = [trial.shown().at(work) for trial in trials if trial.sound]
    worst = sign * np.max(sign * np.array(rows), axis=0)
    return np.array(rows + [worst] * (len(trials) - len(rows)))


def _common_points(trials: list[Trace], how: str, log_x: bool) -> Array:
    """The values of x at which an average is drawn."""
    sound = [trial for trial in trials if trial.sound]
    # A converged trial keeps its last value; nothing is known of one that ran out of budget.
    cut_short = [trial.x[-1] for trial in sound if trial.status != Status.CONVERGED]
    ends = [trial.x[-1] if trial.status == Status.CONVERGED else np.inf for trial in trials]
    end = min(cut_short, default=np.inf)
    if how == "median" or not cut_short:
        # Beyond the median trial's end the curve would lie flat, as if the method had stalled.
        end = min(end, np.median(ends))
    logged = np.concatenate([trial.x for trial in sound])
    x = np.unique(np.append(logged[logged < end], end))
    if x.size <= _MOST_POINTS:
        return x
    near_the_start = np.geomspace(x[1], end, _MOST_POINTS if log_x else _MOST_POINTS // 8)
    wanted = np.concatenate([near_the_start, np.linspace(x[0], end, _MOST_POINTS)])
    return x[np.unique(np.searchsorted(x, wanted).clip(max=x.size - 1))]


def common_work(trials: list[Trace]) -> float:
    """Return the most work at which all sound `trials` can be compared.

    There the first of them ends, or comes down to its floor.
    """
    ends = [trial.end for trial in trials if trial.sound]
    if ends:
        return float(min(ends))
    return float(max(trial.x[-1] for trial in trials))


class TrialSummary(NamedTuple):
    """What a solver's trials come to in one number."""

    value: float
    """The median or mean. It is infinite for what did not happen, and NaN if unknown."""
    least: float
    most: float
    trials: int
    bound: Literal["", "<", ">"] = ""
    """Whether the true value is only known to be below or above `limit`."""
    limit: float = nan
    words: str = ""
    """What is printed if there is no number."""
    diverged: int = 0
    failed: int = 0
    fell_short: int = 0
    """How many sound trials ended before the level, or before they met the stopping rule."""
    left_the_level: int = 0
    """How many got to the level, and yet ended on the side from which they came."""
    deviation: float = nan
    """Beside a mean of several trials: their sample standard deviation."""

    @classmethod
    def of(cls, values: Sequence[float], how: str = "median") -> "TrialSummary":
        """Summarise these `values`, one for each trial. `how` is `median` or `mean`."""
        summary = cls(_middle(values, how), min(values), max(values), len(values))
        if how == "mean" and len(values) > 1 and np.isfinite(summary.value):
            return summary._replace(deviation=float(np.std(values, ddof=1)))
        return summary

    def unknown(self, words: str) -> "TrialSummary":
        """Return the same without a number, and with the `words` for why."""
        return self._replace(value=nan, least=nan, most=nan, deviation=nan, words=words)

    @property
    def mostly_stay(self) -> bool:
        """Whether more than half of the trials got to the goal and ended there."""
        others = self.diverged + self.failed + self.fell_short + self.left_the_level
        return 2 * others < self.trials

    @property
    def shown(self) -> float:
        """The number that is printed, or NaN if there is none."""
        if self.words:
            return nan
        if self.bound:
            return self.limit
        return self.value


def work_to(trials: list[Trace], level: float | None, how: str = "median") -> TrialSummary:
    """Summarise the work of some `trials` until they are proven to be at a `level`.

    With None, it is the work until they meet their stopping rule. `how` is `median` or `mean`.
    """
    arrivals = [trial.arrival(level) for trial in trials]
    summary = _summary_of(trials, [arrival.proven for arrival in arrivals], how)._replace(
        fell_short=sum(trial.falls_short_of(level) for trial in trials),
        left_the_level=sum(trial.leaves(level) for trial in trials),
    )
    if np.isfinite(summary.value) or summary.words:
        return summary
    if level is not None and trials[0].log and level < max(trial.floor for trial in trials):
        return summary.unknown("under the floor")
    if np.isfinite(_middle([arrival.seen for arrival in arrivals], how)):
        return summary.unknown("not proven")
    spent = [arrival.before for arrival in arrivals]
    if how == "mean":
        # The trials that got there count as they do in a mean that is no bound.
        spent = [each.seen if np.isfinite(each.seen) else each.before for each in arrivals]
    return summary._replace(bound=">", limit=_middle(spent, how))


def logged_after(trials: list[Trace], work: float, how: str = "median") -> TrialSummary:
    """Summarise the y that some `trials` logged after this much `work`, or at their earlier end.

    `how` is `median` or `mean`.
    """
    values = []
    for trial in trials:
        if trial.sound:
            values.append(float(trial.shown().at(work)))
        else:
            values.append(trial.sign * np.inf)
    return _summary_of(trials, values, how)


def value_after(trials: list[Trace], work: float, how: str = "median") -> TrialSummary:
    """Summarise y of some `trials` after this much `work`, as a bound where it is in doubt.

    `how` is `median` or `mean`.
    """
    summary = logged_after(trials, work, how)
    if summary.words:
        return summary
    proven = [trial.proven_at(work) if trial.sound else trial.sign * np.inf for trial in trials]
    worst = _middle(proven, how)
    floor = np.median([trial.floor for trial in trials if trial.sound])
    on_the_floor = trials[0].log and summary.value <= floor * ON_THE_FLOOR
    if not on_the_floor and abs(worst - summary.value) <= _TOLERATED_DOUBT * abs(summary.value):
        return summary
    if not np.isfinite(worst):
        return summary.unknown("not proven")
    return summary._replace(bound="<", limit=max(worst, summary.value))


def worst_on_the_path(trials: list[Trace]) -> TrialSummary:
    """Summarise the largest error that each of the `trials` may have left at any λ."""
    values = []
    for trial in trials:
        last_points = [start - 1 for start in trial.starts[1:]] + [-1]
        values.append(float(trial.proven[last_points].max()) if trial.sound else np.inf)
    summary = _summary_of(trials, values)
    if summary.words:
        return summary
    if np.isinf(summary.value):
        return summary.unknown("not proven")
    return summary._replace(bound="<", limit=summary.value)


def _middle(values: Sequence[float], how: str) -> float:
    if how == "mean":
        return float(np.mean(values))
    return float(np.median(values))


def _summary_of(trials: list[Trace], values: list[float], how: str = "median") -> TrialSummary:
    """The summary of a value for each trial. If too few are sound, it says what happened."""
    diverged = sum(trial.diverged for trial in trials)
    failed = sum(trial.failed for trial in trials)
    summary = TrialSummary.of(values, how)._replace(diverged=diverged, failed=failed)
    # One trial that is worse than any number leaves no mean.
    has_no_mean = how == "mean" and diverged + failed > 0
    if are_mostly_sound(trials) and not has_no_mean:
        return summary
    return summary._replace(words="failed" if failed > diverged else "diverged")
