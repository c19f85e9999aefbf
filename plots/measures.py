"""The figures that claims are about, trial by trial."""

from typing import NamedTuple

import numpy as np

from .estimates import Bounds
from .results import Case
from .spec import WORK, Claim
from .text import number
from .traces import Trace, common_work, traces, unfinished

_UNITS = {"passes": "passes", "time": "seconds"}
# An epoch need not end exactly where a claim looks.
_NEARLY = 0.9


class Measurement(NamedTuple):
    quantity: str
    trials: list[Bounds]
    doubt: str = ""
    """Why the figure cannot decide the claim, whatever its interval."""


def compare(case: Case, claim: Claim, solver: str, rival: str) -> Measurement:
    """The rival's figure over the solver's, on the trials that both ran."""
    x = "path_index" if claim.y in WORK else claim.x
    ours, theirs = (_trials(case, claim, label, x) for label in (solver, rival))
    pairs = [(ours[trial], theirs[trial]) for trial in ours if trial in theirs]
    if not pairs:
        return Measurement("", [])
    if claim.y in WORK:
        short = [unfinished(case, label).groupby("trial").any() for label in (solver, rival)]
        ratios = [_cost(b, short[1][b.trial]).over(_cost(a, short[0][a.trial])) for a, b in pairs]
        return Measurement(f"ratio of {_UNITS[claim.y]} to the stopping rule", ratios)
    everyone = [trial for pair in pairs for trial in pair]
    name = claim.y.replace("_", " ")
    if claim.reach:
        level = _common_level(everyone) if claim.reach == "common" else claim.reach
        ratios = [_work(b, level).over(_work(a, level)) for a, b in pairs]
        return Measurement(f"ratio of {_UNITS[x]} to {name} {number(level)}", ratios)
    work = min(common_work(everyone), claim.at or np.inf)
    ratios = [_value(b, work).over(_value(a, work)) for a, b in pairs]
    settled = all(any(_finished(trial) for trial in pair) for pair in pairs)
    early = claim.at and work < _NEARLY * claim.at and not settled
    doubt = f"the claim is about {number(claim.at or 0)} {_UNITS[x]}" if early else ""
    return Measurement(f"ratio of {name} after {number(work)} {_UNITS[x]}", ratios, doubt)


def rate(case: Case, claim: Claim, solver: str, level: float) -> Measurement:
    """By what factor y falls when the work doubles, from `level` to the end of the trial."""
    factors = []
    for trial in _trials(case, claim, solver, claim.x).values():
        first, last = trial.reach(level)[1], common_work([trial])
        if trial.sound and 0 < 2 * first <= last:
            fall = _value(trial, first).over(_value(trial, last))
            factors.append(Bounds(*np.power(fall, 1 / np.log2(last / first))))
        else:
            factors.append(Bounds(0.0, np.nan, np.inf))
    quantity = f"fall for each doubling of {_UNITS[claim.x]}, below {number(level)}"
    short = any(np.isnan(factor.value) for factor in factors)
    return Measurement(quantity, factors, "the run does not go on long enough" if short else "")


def _trials(case: Case, claim: Claim, label: str, x: str) -> dict[int, Trace]:
    found = traces(case, label, x, claim.y, claim.summed)
    return {trial.trial: trial for trial in found if trial.status != "failed"}


def _finished(trial: Trace) -> bool:
    return trial.status != "budget" or trial.y.min() <= trial.floor


def _value(trial: Trace, work: float) -> Bounds:
    if trial.status == "diverged":
        return Bounds(trial.y[0], np.inf, np.inf)
    value = float(trial.at(work))
    if value <= trial.floor:
        return Bounds(0.0, trial.floor, value + trial.floor)
    return Bounds(value, value, value + trial.floor)


def _work(trial: Trace, level: float) -> Bounds:
    if trial.status == "diverged":
        return Bounds(np.inf, np.inf, np.inf)
    before, first = trial.reach(level)
    surely = trial.reach(level - trial.floor)[1]
    return Bounds(before, first if np.isfinite(first) else np.nan, surely)


def _cost(trial: Trace, cut_short: bool) -> Bounds:
    spent = np.inf if trial.status == "diverged" else float(trial.y.sum())
    return Bounds(spent, spent, np.inf if cut_short else spent)


def _common_level(trials: list[Trace]) -> float:
    """The lowest y that every sound trial has certainly reached."""
    lowest = [max(t.y.min(), 0) * (1 + 1e-9) + 2 * t.floor for t in trials if t.sound]
    return float(max(lowest, default=trials[0].floor))
