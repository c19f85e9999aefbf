"""The figures that claims are about, trial by trial."""

from typing import NamedTuple

import numpy as np

from ..schema import Status
from .cases import CaseResults
from .estimates import Bounds
from .published import Published
from .spec import WORK, Claim, Selection
from .text import number
from .traces import Trace, common_work, traces, unfailed, unfinished

_UNITS = {"passes": "passes", "time": "seconds"}
# An epoch need not end exactly where a claim looks.
_NEARLY = 0.9
_LEVELS_OF_A_PANEL = 3


class Measurement(NamedTuple):
    quantity: str
    trials: list[Bounds]
    doubt: str = ""
    """Why the figure cannot decide the claim, whatever its interval."""
    level: float = np.nan
    """The y to which the work is compared."""
    meaning: str = ""
    """The words after a ratio such as "2×". A figure that is no ratio has none."""


def compare(case: CaseResults, claim: Claim, solver: str, rival: str) -> list[Measurement]:
    """Ratios that are above 1 where the solver does better, on the trials that both ran."""
    x = "path_index" if claim.y in WORK else claim.x
    ours, theirs = (_trials(case, claim, label, x) for label in (solver, rival))
    pairs = [(ours[trial], theirs[trial]) for trial in ours if trial in theirs]
    if not pairs:
        return []
    if claim.y in WORK:
        short = [unfinished(case, label) for label in (solver, rival)]
        ratios = [_cost(b, short[1][b.trial]).over(_cost(a, short[0][a.trial])) for a, b in pairs]
        quantity = f"ratio of {_UNITS[claim.y]} to the stopping rule"
        return [Measurement(quantity, ratios, meaning=f"as fast in {_UNITS[claim.y]}")]
    everyone = [trial for pair in pairs for trial in pair]
    name = claim.y.replace("_", " ")
    if claim.reach is not None:
        # Random instances differ in their errors, so each has levels of its own.
        own = case.curves["instance"].nunique() > 1
        by_pair = [_levels(claim, list(pair) if own else everyone) for pair in pairs]
        return [
            Measurement(
                f"ratio of {_UNITS[x]} to {name} {number(float(np.median(levels)))}",
                [_work(b, y).over(_work(a, y)) for (a, b), y in zip(pairs, levels, strict=True)],
                _too_short(case, claim, everyone) if claim.reach == "panel" else "",
                float(np.median(levels)),
                f"as fast in {_UNITS[x]}",
            )
            for levels in dict.fromkeys(zip(*by_pair, strict=True))
        ]
    work = min(common_work(everyone), claim.at or np.inf)
    values = [(_value(a, work), _value(b, work)) for a, b in pairs]
    ratios = [b.over(a) if everyone[0].sign > 0 else a.over(b) for a, b in values]
    settled = all(any(_finished(trial) for trial in pair) for pair in pairs)
    early = claim.at and work < _NEARLY * claim.at and not settled
    doubt = f"the claim is about {number(claim.at or 0)} {_UNITS[x]}" if early else ""
    if any(each.low < 0 for pair in values for each in pair):
        ratios = [Bounds(0.0, np.nan, np.inf)] * len(pairs)
        doubt = "negative values have no ratio; compare the work to a level, with reach"
    quantity = f"ratio of {name} after {number(work)} {_UNITS[x]}"
    meaning = "as accurate" if everyone[0].log else "as good"
    return [Measurement(quantity, ratios, doubt, meaning=meaning)]


def rate(case: CaseResults, claim: Claim, solver: str, level: float) -> Measurement:
    """By what factor y falls when the work doubles, from `level` to the end of the trial."""
    factors = []
    for trial in _trials(case, claim, solver, claim.x).values():
        first, last = trial.reach(level).proven, common_work([trial])
        if trial.sound and 0 < 2 * first <= last:
            fall = _value(trial, first).over(_value(trial, last))
            factors.append(Bounds(*np.power(fall, 1 / np.log2(last / first))))
        else:
            factors.append(Bounds(0.0, np.nan, np.inf))
    quantity = f"fall for each doubling of {_UNITS[claim.x]}, below {number(level)}"
    short = any(np.isnan(factor.value) for factor in factors)
    doubt = "the run does not go on long enough" if short else ""
    return Measurement(quantity, factors, doubt, meaning="lower")


class CurveDistance(NamedTuple):
    """Between our median curve and a published one, in decades."""

    largest: float
    at: float
    """The passes at which it is largest."""
    last: float
    end: float
    """The passes of the last published point that our run covers, where the distance is `last`."""
    doubt: float
    """By how many decades our curve could be higher, for all that the gap of F* proves."""


def distance(case: CaseResults, label: str, curve: Published) -> CurveDistance | None:
    """None if our run covers no published point that is above its certified floor."""
    measure = case.measure(Selection(y=curve.y))
    trials = [trial.shown() for trial in traces(case, label, "passes", measure) if trial.sound]
    if not trials:
        return None
    theirs = curve.errors(case.rows, summed=False)
    covered = (curve.passes <= min(t.x[-1] for t in trials)) & (theirs > trials[0].floor)
    if not (passes := curve.passes[covered]).size:
        return None
    ours = np.median([trial.at(passes) for trial in trials], axis=0)
    apart = np.abs(np.log10(ours / theirs[covered]))
    worst = np.median([[trial.proven_at(each) for each in passes] for trial in trials], axis=0)
    doubt = np.log10(worst / ours).max() if not case.certified else 0.0
    return CurveDistance(apart.max(), passes[apart.argmax()], apart[-1], passes[-1], doubt)


def _trials(case: CaseResults, claim: Claim, label: str, x: str) -> dict[int, Trace]:
    found = traces(case, label, x, case.measure(claim), claim.summed)
    return {trial.trial: trial for trial in unfailed(found)}


def _finished(trial: Trace) -> bool:
    ended_itself = trial.status in (Status.CONVERGED, Status.DIVERGED)
    return ended_itself or (trial.log and trial.y.min() <= trial.floor)


def _value(trial: Trace, work: float) -> Bounds:
    if trial.diverged:
        # It is no better than its start.
        return Bounds(trial.y[0], np.inf, np.inf) if trial.sign > 0 else Bounds(0, 0, trial.y[0])
    value, worst = float(trial.at(work)), trial.proven_at(work)
    if trial.log and value <= trial.floor * (1 + 1e-9):
        return Bounds(0.0, trial.floor, max(worst, trial.floor))
    return Bounds(value, value, max(value, worst))


def _work(trial: Trace, level: float) -> Bounds:
    if trial.diverged:
        return Bounds(np.inf, np.inf, np.inf)
    before, _, proven = trial.reach(level)
    return Bounds(before, trial.crossing(level) if np.isfinite(proven) else np.nan, proven)


def _cost(trial: Trace, unfinished_legs: np.ndarray) -> Bounds:
    spent = np.inf if trial.diverged else float(trial.y.sum())
    return Bounds(spent, spent, np.inf if unfinished_legs.size else spent)


def _levels(claim: Claim, trials: list[Trace]) -> list[float]:
    """The values of y to which a claim compares the work, from the worst."""
    sign = trials[0].sign
    if claim.levels:
        return sorted(set(claim.levels), reverse=sign > 0)
    sound = [trial for trial in trials if trial.sound]
    # A run goes on until it is spent, or has come down to the floor or to the end of the axis.
    ends = [min(t.end, t.reach(claim.down_to).seen if claim.down_to else np.inf) for t in sound]
    work = np.inf if claim.reach == "common" else max(ends, default=0) or 1
    last = _common_level(trials, work)
    if claim.down_to:
        last = sign * max(sign * last, sign * claim.down_to)
    if claim.reach == "common":
        return [last]
    first = sign * min(sign * trial.y[0] for trial in trials)
    if not sign * last < sign * first < np.inf:
        return [last] * _LEVELS_OF_A_PANEL
    spaced = np.geomspace if trials[0].log and min(first, last) > 0 else np.linspace
    return spaced(first, last, _LEVELS_OF_A_PANEL + 1)[1:].tolist()


def _common_level(trials: list[Trace], work: float) -> float:
    """The best y that every sound trial has provably reached after this much work."""
    best = [
        (t.sign * t.proven[: np.searchsorted(t.x, work) + 1]).min() + t.floor
        for t in trials
        if t.sound
    ]
    level = float(max(best, default=trials[0].floor))
    return trials[0].sign * (level + 1e-9 * level * trials[0].log)


def _too_short(case: CaseResults, claim: Claim, trials: list[Trace]) -> str:
    """A run that a profile cut short shows only the start of the panel that a claim is about."""
    full = case.full_budget.get("passes")
    short = full and case.budget.get("passes", full) < _NEARLY * full
    last = claim.down_to
    done = (_finished(t) or (last and np.isfinite(t.reach(last).seen)) for t in trials)
    return f"the run has {case.shortfall}" if short and not all(done) else ""
