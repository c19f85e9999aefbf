"""Trials as arrays: what one had reached after some work, and the average of several."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .results import Case

Array = NDArray[np.float64]

BAND = (10, 90)
LINEAR = ("objective", "dual_objective", "nnz")
ROUNDING = 8 * float(np.finfo(float).eps)
_TINY = float(np.finfo(float).tiny)
_MOST_POINTS = 400


@dataclass(frozen=True)
class Trace:
    """One trial. The true y is at most `floor` above the logged one."""

    trial: int
    status: str
    x: Array
    y: Array
    floor: float
    log: bool

    @property
    def sound(self) -> bool:
        return self.status in ("converged", "budget")

    def at(self, work: Array | float) -> Array:
        """y between logged points as a plot shows it, and the last value after the end."""
        if not self.log:
            return np.asarray(np.interp(work, self.x, self.y))
        return np.exp(np.interp(work, self.x, np.log(np.maximum(self.y, _TINY))))

    def shown(self) -> "Trace":
        y = np.maximum(self.y, self.floor) if self.log else self.y
        return Trace(self.trial, self.status, self.x, y, self.floor, self.log)

    def reach(self, level: float) -> tuple[float, float]:
        """Bounds on the work after which y is first at or below `level`."""
        (hits,) = np.nonzero(self.y <= level)
        if hits.size:
            return self.x[max(hits[0] - 1, 0)], self.x[hits[0]]
        return (np.inf if self.status == "diverged" else self.x[-1]), np.inf


class Average(NamedTuple):
    x: Array
    centre: Array
    low: Array
    high: Array


def traces(case: Case, label: str, x: str, y: str, summed: bool = False) -> list[Trace]:
    """The trials of a solver that have both x and y. Work adds up along a path of λ."""
    found = []
    for trial, rows in case.rows_of(label).groupby("trial"):
        if x == "path_index":
            spent = rows.groupby("path_index")[y].max()
            work, values, floor = spent.index.to_numpy(float), spent.to_numpy(float), 0.0
        else:
            work = _work(rows, x)
            values, floor = _measure(rows, y, case.rows if summed else 1)
        status = rows["status"].iloc[-1]
        if status == "diverged":
            values = np.where(np.isnan(values) & ~np.isnan(values[0]), np.inf, values)
        known = ~(np.isnan(work) | np.isnan(values))
        # A solver without passes still starts at 0, which is not a curve.
        if known.sum() > 1 or (known.any() and len(work) == 1):
            found.append(Trace(trial, status, work[known], values[known], floor, y not in LINEAR))
    return found


def average(trials: list[Trace], how: str, log_x: bool = False) -> Average:
    """The median or mean of sound trials with its band, until it comes down to the floor."""
    trials = [trial.shown() for trial in trials]
    # A converged trial keeps its last value; nothing is known of one that ran out of budget.
    cut_short = [trial.x[-1] for trial in trials if trial.status != "converged"]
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
    ends = [
        min(trial.x[-1], trial.reach(trial.floor)[1]) if trial.log else trial.x[-1]
        for trial in trials
        if trial.sound
    ]
    return float(min(ends, default=max(trial.x[-1] for trial in trials)))


def unfinished(case: Case, label: str) -> pd.Series:
    """For each trial and λ, whether the budget ran out before a stopping rule was met."""
    ends = case.rows_of(label).groupby(["trial", "path_index"]).last()
    met = ends["status"] == "converged"
    for rule, column in {"tol": "relative_suboptimality", "kkt": "kkt", "gap": "gap"}.items():
        if case.budget.get(rule) is not None:
            met |= ends[column] <= case.budget[rule]
    return ~met


def timing_caveat(rows: pd.DataFrame) -> str:
    """Why the times of these trials may not be comparable; empty if they are."""
    reasons = []
    if (hosts := rows["host"].nunique()) > 1:
        reasons.append(f"timed on {hosts} hosts")
    if rows["beside"].nunique() > 1:
        least, most = rows["beside"].min(), rows["beside"].max()
        reasons.append(f"load differs: {least:g} to {most:g} trials beside")
    return "; ".join(reasons)


def _work(rows: pd.DataFrame, x: str) -> Array:
    spent = rows.groupby("path_index")[x].max()
    before = spent.cumsum() - spent
    return (rows[x] + rows["path_index"].map(before)).to_numpy(float)


def _measure(rows: pd.DataFrame, y: str, factor: int) -> tuple[Array, float]:
    """The values of y, and the floor under which they mean nothing."""

    def column(name: str) -> Array:
        return rows[name].to_numpy(float, na_value=np.nan)

    rounding = ROUNDING * np.nanmax(np.abs(column("optimum")), initial=0) or ROUNDING**2
    certificate = column("optimum_gap")
    floor = max(np.max(certificate[np.isfinite(certificate)], initial=0), rounding)
    match y:
        case "relative_suboptimality":
            # F(0) − F* of the last λ, whose warm start is not 0.
            first = np.argmax(column("path_index") == column("path_index")[-1])
            start = column("suboptimality")[first] / (column(y)[first] or np.inf)
            return column(y), floor / start if start > floor else ROUNDING
        case "suboptimality":
            return factor * column(y), factor * floor
        case "dual_suboptimality":
            return factor * (column("optimum") - column("dual_objective")), factor * floor
        case "gap":
            return factor * column(y), factor * rounding
        case "relative_gap":
            start = max(column("gap")[0], rounding)
            return column("gap") / start, rounding / start
        case "kkt":
            return column(y), ROUNDING**2
        case "nnz":
            return column(y), 0.0
    return factor * column(y), 0.0
