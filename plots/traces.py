"""Trials as arrays: what one had reached after some work, and the average of several."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..schema import MeasureInfo, Status, meets_rule
from ..schema.derived import Array, Series, series
from .cases import CaseResults, TrialRows

BAND = (10, 90)
_TINY = float(np.finfo(float).tiny)
_MOST_POINTS = 400


@dataclass(frozen=True)
class Trace:
    """One trial. Each true y lies between the logged one and the `proven` one."""

    trial: int
    status: Status
    x: Array
    y: Array
    proven: Array
    floor: float
    measure: MeasureInfo

    @property
    def sound(self) -> bool:
        return self.status.sound

    @property
    def diverged(self) -> bool:
        return self.status == Status.DIVERGED

    @property
    def log(self) -> bool:
        return self.measure.scale == "log"

    @property
    def sign(self) -> int:
        """The factor that makes y something of which less is better."""
        return -1 if self.measure.better == "higher" else 1

    @property
    def end(self) -> float:
        """The work at which it stops, or comes down to its floor."""
        (hits,) = np.nonzero(self.y <= self.floor)
        return self.x[hits[0] if self.log and hits.size else -1]

    def at(self, work: Array | float) -> Array:
        """y between logged points as a plot shows it, and the last value after the end."""
        if not self.log:
            return np.asarray(np.interp(work, self.x, self.y))
        return np.exp(np.interp(work, self.x, np.log(np.maximum(self.y, _TINY))))

    def proven_at(self, work: float) -> float:
        """The worst that y can truly be after this much work."""
        place = min(int(np.searchsorted(self.x, work)), self.x.size - 1)
        if not np.isfinite(self.proven[place]):
            return float(self.proven[place])
        logged = max(self.y[place], 0) if self.log else self.y[place]
        return float(self.at(work) + (self.proven[place] - logged))

    def shown(self) -> "Trace":
        return replace(self, y=np.maximum(self.y, self.floor)) if self.log else self

    def reach(self, level: float) -> "Reach":
        """When y first gets to `level`. Where no side of it is better, that is from its start."""
        sign = self.sign if self.measure.better or self.y[0] >= level else -1
        (seen,), (proven,) = (np.nonzero(sign * y <= sign * level) for y in (self.y, self.proven))
        surely = self.x[proven[0]] if proven.size else np.inf
        if seen.size:
            return Reach(self.x[max(seen[0] - 1, 0)], self.x[seen[0]], surely)
        return Reach(np.inf if self.diverged else self.x[-1], np.inf, np.inf)

    def crossing(self, level: float) -> float:
        """The work at which the line between two logged points, as it is plotted, meets a level."""
        before, seen, _ = self.reach(level)
        if not before < seen < np.inf:
            return float(seen)
        y = np.array([self.at(before), level, self.at(seen)], dtype=float)
        if self.log:
            y = np.log(np.maximum(y, max(self.floor, _TINY)))
        if not np.isfinite(y).all() or y[0] == y[2]:
            return float(seen)
        return float(before + (seen - before) * (y[0] - y[1]) / (y[0] - y[2]))


class Reach(NamedTuple):
    """The work to a level, which is infinite for what did not happen."""

    before: float
    """That of the last point that is surely short of the level."""
    seen: float
    """That of the first point whose logged value is at the level."""
    proven: float
    """That of the first point that the certificate of F* proves to be there."""


class Average(NamedTuple):
    x: Array
    centre: Array
    low: Array
    high: Array


def traces(
    case: CaseResults, label: str, x: str, y: str | MeasureInfo, summed: bool = False
) -> list[Trace]:
    """The trials of a solver that have both x and y. Work adds up along a path of λ."""
    measure = case.measures[y] if isinstance(y, str) else y
    if (key := (label, x, measure, summed)) not in case.memo:
        over = case.rows if summed else 1
        found = (_trace(rows, x, measure, over) for rows in case.trials.get(label, []))
        case.memo[key] = [trace for trace in found if trace]
    return case.memo[key]


def unfailed(trials: list[Trace]) -> list[Trace]:
    return [trial for trial in trials if trial.status != Status.FAILED]


def average(trials: list[Trace], how: str, log_x: bool = False) -> Average:
    """The median or mean of sound trials with its band, until it comes down to the floor."""
    trials = [trial.shown() for trial in trials]
    # A converged trial keeps its last value; nothing is known of one that ran out of budget.
    cut_short = [trial.x[-1] for trial in trials if trial.status != Status.CONVERGED]
    end = min(cut_short) if cut_short else np.median([trial.x[-1] for trial in trials])
    x = np.unique(np.concatenate([[end], *(trial.x[trial.x < end] for trial in trials)]))
    if x.size > _MOST_POINTS:
        spaced = np.geomspace(x[1], end, _MOST_POINTS // (1 if log_x else 8))
        spaced = np.concatenate([spaced, np.linspace(x[0], end, _MOST_POINTS)])
        x = x[np.unique(np.searchsorted(x, spaced).clip(max=x.size - 1))]
    values = np.array([trial.at(x) for trial in trials])
    centre = np.median(values, axis=0) if how == "median" else values.mean(axis=0)
    floors = [trial.floor for trial in trials]
    floor = np.median(floors) if how == "median" else np.mean(floors)
    (above,) = np.nonzero(centre > floor * (1 + 1e-9))
    stop = above[-1] + 2 if trials[0].log and above.size else x.size
    low, high = np.percentile(values, BAND, axis=0)
    return Average(x[:stop], centre[:stop], low[:stop], high[:stop])


def common_work(trials: list[Trace]) -> float:
    """The most work at which all sound trials can be compared: one then ends or meets its floor."""
    ends = [trial.end for trial in trials if trial.sound]
    return float(min(ends, default=max(trial.x[-1] for trial in trials)))


def unfinished(case: CaseResults, label: str) -> dict[int, np.ndarray]:
    """By trial, the places on the path where the run ended before a stopping rule was proven."""
    found = {}
    for rows in case.trials[label]:
        # Earlier releases called a trial converged at a `tol` that its F* did not prove.
        trusted = case.certified or case.budget.get("tol") is None
        met = np.full(rows.legs.size, rows.status == Status.CONVERGED and trusted)
        met |= meets_rule(case.budget, rows)[rows.legs]
        found[rows.number] = rows["path_index"][rows.legs][~met]
    return found


def _trace(rows: TrialRows, x: str, measure: MeasureInfo, summed_over: int) -> Trace | None:
    legs = rows.legs
    if x == "path_index":
        spent = rows[measure.name][legs]
        work, (values, floor, proven) = rows[x][legs], Series(spent, 0.0, spent)
        measure = measure._replace(scale="log")
    else:
        before = np.concatenate([[0], np.cumsum(rows[x][legs[:-1]])])
        work = rows[x] + np.repeat(before, np.diff(legs, prepend=-1))
        values, floor, proven = series(rows, measure, summed_over)
    if rows.status == Status.DIVERGED:
        worst = -np.inf if measure.better == "higher" else np.inf
        values = np.where(np.isnan(values) & ~np.isnan(values[0]), worst, values)
    else:
        # An infinite gap or dual objective only says that this point gave no bound.
        values = np.where(np.isinf(values), np.nan, values)
    known = ~(np.isnan(work) | np.isnan(values))
    # A solver without passes still starts at 0, which is not a curve.
    if known.sum() > 1 or (known.any() and len(work) == 1):
        arrays = work[known], values[known], proven[known]
        return Trace(rows.number, rows.status, *arrays, floor, measure)
    return None
