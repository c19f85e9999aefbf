"""The figures that claims are about, trial by trial."""

from typing import NamedTuple

import numpy as np

from .estimates import Bounds
from .published import Published
from .results import Case
from .spec import WORK, Claim
from .text import number
from .traces import Trace, common_work, traces, unfinished

_UNITS = {"passes": "passes", "time": "seconds"}
# An epoch need not end exactly where a claim looks.
_NEARLY = 0.9
# The first half of a run says more about a method's start than about its rate.
_SHARES_OF_A_RUN = (0.5, 0.75, 1.0)


class Measurement(NamedTuple):
    quantity: str
    trials: list[Bounds]
    doubt: str = ""
    """Why the figure cannot decide the claim, whatever its interval."""
    level: float = np.nan
    """The y to which the work is compared."""


def compare(case: Case, claim: Claim, solver: str, rival: str) -> list[Measurement]:
    """The rival's figure over the solver's, on the trials that both ran, for each level."""
    x = "path_index" if claim.y in WORK else claim.x
    ours, theirs = (_trials(case, claim, label, x) for label in (solver, rival))
    pairs = [(ours[trial], theirs[trial]) for trial in ours if trial in theirs]
    if not pairs:
        return []
    if claim.y in WORK:
        short = [unfinished(case, label).groupby("trial").any() for label in (solver, rival)]
        ratios = [_cost(b, short[1][b.trial]).over(_cost(a, short[0][a.trial])) for a, b in pairs]
        return [Measurement(f"ratio of {_UNITS[claim.y]} to the stopping rule", ratios)]
    everyone = [trial for pair in pairs for trial in pair]
    name = claim.y.replace("_", " ")
    if claim.reach:
        return [
            Measurement(
                f"ratio of {_UNITS[x]} to {name} {number(level)}",
                [_work(b, level).over(_work(a, level)) for a, b in pairs],
                _too_short(case, claim, everyone) if claim.reach == "panel" else "",
                level,
            )
            for level in _levels(claim, everyone)
        ]
    work = min(common_work(everyone), claim.at or np.inf)
    ratios = [_value(b, work).over(_value(a, work)) for a, b in pairs]
    settled = all(any(_finished(trial) for trial in pair) for pair in pairs)
    early = claim.at and work < _NEARLY * claim.at and not settled
    doubt = f"the claim is about {number(claim.at or 0)} {_UNITS[x]}" if early else ""
    return [Measurement(f"ratio of {name} after {number(work)} {_UNITS[x]}", ratios, doubt)]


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


class Distance(NamedTuple):
    """Between our median curve and a published one, in decades."""

    largest: float
    at: float
    """The passes at which it is largest."""
    last: float
    end: float
    """The passes of the last published point that our run covers, where the distance is `last`."""


def distance(case: Case, label: str, curve: Published) -> Distance | None:
    """None if our run covers no published point that is above its certified floor."""
    trials = [trial.shown() for trial in traces(case, label, "passes", curve.y) if trial.sound]
    if not trials:
        return None
    theirs = curve.errors(case.rows, summed=False)
    covered = (curve.passes <= min(t.x[-1] for t in trials)) & (theirs > trials[0].floor)
    if not (passes := curve.passes[covered]).size:
        return None
    ours = np.median([trial.at(passes) for trial in trials], axis=0)
    apart = np.abs(np.log10(ours / theirs[covered]))
    return Distance(apart.max(), passes[apart.argmax()], apart[-1], passes[-1])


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


def _levels(claim: Claim, trials: list[Trace]) -> list[float]:
    """The values of y to which a claim compares the work, from the highest."""
    if not isinstance(claim.reach, str):
        return sorted(set(np.atleast_1d(claim.reach or []).tolist()), reverse=True)
    lowest = claim.down_to or 0.0
    # A run goes on until it is spent, or has come down to the floor or to the end of the axis.
    ends = [min(t.x[-1], t.reach(max(t.floor, lowest))[1]) for t in trials if t.sound]
    shares = _SHARES_OF_A_RUN if claim.reach == "panel" and ends else [np.inf]
    levels = (_common_level(trials, share * (max(ends, default=0) or 1)) for share in shares)
    return list(dict.fromkeys(max(level, lowest) for level in levels))


def _common_level(trials: list[Trace], work: float) -> float:
    """The lowest y that every sound trial has certainly reached after this much work."""
    lowest = [
        max(t.y[: np.searchsorted(t.x, work) + 1].min(), 0) * (1 + 1e-9) + 2 * t.floor
        for t in trials
        if t.sound
    ]
    return float(max(lowest, default=trials[0].floor))


def _too_short(case: Case, claim: Claim, trials: list[Trace]) -> str:
    """A run that a profile cut short shows only the start of the panel that a claim is about."""
    full = case.full_budget.get("passes")
    short = full and case.budget.get("passes", full) < _NEARLY * full
    done = (_finished(each) or each.y.min() <= (claim.down_to or 0) for each in trials)
    return f"the run has {case.shortfall}" if short and not all(done) else ""
