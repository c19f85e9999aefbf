"""The rules of a verdict: from trials to an interval, to a ruling, and to one verdict on a claim.

A *ruling* is the verdict on one comparison: one pair of solvers, on one problem and data set, in
one reading and at one level. A claim's verdict joins its rulings.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum
from math import nan
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from ..spec import Interval
from ..text import number, separated

CONFIDENCE = 0.95
BETTER: Interval = (1, None)
"""The range of a claim that one solver beats another. It leaves out 1, since a tie is no win."""
ONE_QUESTION = ("question", "comparison", "role", "problem", "solver", "rival")
"""The fields that the rulings of one verdict share. They differ in their reading and level."""

_ENOUGH_TRIALS = 10
_WIDE_SPREAD = 10
_ONLY_FITTED = "only a setting that was fitted to the published curves shows it"


class Verdict(StrEnum):
    """What the results say of a claim."""

    HOLDS = "holds"
    """The whole interval lies in the expected range."""
    FAILS = "does not hold"
    """The whole interval lies outside the expected range."""
    DEPENDS = "depends"
    """The claim holds in one reading or at one level, and does not hold in another. The column
    `depends_on` says which gives which."""
    INCONCLUSIVE = "inconclusive"
    """The interval lies across an end of the range. Or there is only one trial, a few trials
    disagree, the run is too short, a fact rests on an x* that is not certified, the times come from
    several hosts, or the claim holds only in fitted readings."""
    UNTESTABLE = "not testable"
    """The solver, the data or the cores are missing, or a printed fact meets a stand-in."""


class Bounds(NamedTuple):
    """The figure that one trial shows. A value under the floor, or past the budget, is bounded."""

    low: float
    value: float
    high: float

    @property
    def is_unknown(self) -> bool:
        """Whether the trial says nothing of the figure, which could be any positive number."""
        return self.low == 0 and self.high == np.inf

    def over(self, other: "Bounds") -> "Bounds":
        """Return the ratio of this figure to an `other`."""
        with np.errstate(divide="ignore", invalid="ignore"):
            low = np.divide(self.low, other.high)
            value = np.divide(self.value, other.value)
            high = np.divide(self.high, other.low)
        if np.isnan(low):
            low = 0.0
        if np.isnan(high):
            high = np.inf
        return Bounds(low, value, high)


@dataclass(frozen=True)
class Estimate:
    """A positive figure that was measured over several trials, with its interval."""

    measured: float
    low: float
    high: float
    trials: int

    def verdict(self, expected: Interval) -> Verdict:
        """Return whether the interval lies within the `expected` range, outside it, or in both."""
        least, most = expected
        if most is None:
            most = np.inf
        if self.high < least or self.low > most or (expected == BETTER and self.high == least):
            return Verdict.FAILS
        if expected == BETTER and self.low == least:
            return Verdict.INCONCLUSIVE
        if least <= self.low and self.high <= most:
            return Verdict.HOLDS
        return Verdict.INCONCLUSIVE

    def overlaps(self, other: Interval) -> bool:
        """Return whether the interval reaches into the inside of an `other` range."""
        least, most = other
        return self.high > least and self.low < (most or np.inf)

    def without_interval(self) -> "Estimate":
        """Return the measured figure as if it were exact. One that is only bounded stays so."""
        if np.isnan(self.measured):
            return self
        return replace(self, low=self.measured, high=self.measured)


def estimate(trials: list[Bounds], exact: bool = False) -> Estimate:
    """Return the geometric mean of the `trials`, and Student's interval widened by their bounds.

    One trial gives no interval, unless its figure is `exact`, which means free of random choices.
    """
    lows, values, highs = np.array(trials, dtype=float).T
    measured = _geometric_mean(values)
    if len(trials) == 1 and not exact:
        return Estimate(measured, 0.0, np.inf, 1)
    low = _end_of_the_interval(lows, side=-1)
    high = _end_of_the_interval(highs, side=1)
    if np.isnan(low):
        low = 0.0
    if np.isnan(high):
        high = np.inf
    return Estimate(measured, low, high, len(trials))


def prediction(values: list[float]) -> Estimate:
    """Return the geometric mean of some `values`, and the interval in which one more would lie."""
    if len(values) == 1:
        return Estimate(values[0], 0.0, np.inf, 1)
    figures = np.array(values, dtype=float)
    widening = (len(values) + 1) ** 0.5
    low = _end_of_the_interval(figures, -1, widening)
    high = _end_of_the_interval(figures, 1, widening)
    return Estimate(_geometric_mean(figures), low, high, len(values))


def disagreement(trials: list[Bounds], expected: Interval) -> str:
    """Say why the `trials` are too few and too unlike to decide on an `expected` range, if so.

    Student's interval assumes normal logarithms. Near the edge of stability a rare trial is far
    worse than the rest, and a few trials that already differ widely may hide such a tail.
    """
    values = np.array([trial.value for trial in trials if 0 < trial.value < np.inf])
    if not 1 < len(values) < _ENOUGH_TRIALS:
        return ""
    inside = (values >= expected[0]) & (values <= (expected[1] or np.inf))
    if inside.any() and not inside.all():
        return f"only {inside.sum()} of {len(values)} trials lie in the expected range"
    spread = values.max() / values.min()
    if len(values) < _ENOUGH_TRIALS / 2 and spread > _WIDE_SPREAD:
        return f"only {len(values)} trials, which differ by a factor of {spread:,.0f}"
    return ""


def _all_equal(values: np.ndarray) -> bool:
    return bool((values[1:] == values[0]).all())


def _geometric_mean(values: np.ndarray) -> float:
    if _all_equal(values):
        return float(values[0])
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return float(np.exp(np.log(values).mean()))


def _end_of_the_interval(values: np.ndarray, side: int, widening: float = 1.0) -> float:
    """The lower (side -1) or the upper (side 1) end of the interval of the geometric mean."""
    if _all_equal(values):
        return float(values[0])
    finite = values[(values > 0) & (values < np.inf)]
    if not finite.size:
        return np.nan
    # A trial that is infinitely far on the other side counts as the farthest finite one.
    if side < 0:
        values = np.minimum(values, finite.max())
    else:
        values = np.maximum(values, finite.min())
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        logs = np.log(values)
        error = stdtrit(len(logs) - 1, (1 + CONFIDENCE) / 2) * logs.std(ddof=1) / len(logs) ** 0.5
        return float(np.exp(logs.mean() + side * widening * error))


@dataclass(frozen=True)
class Ruling:
    """The verdict on one comparison. Its fields up to `depends_on` are stored as a table's row."""

    claim: str
    verdict: Verdict = Verdict.UNTESTABLE
    role: str = ""
    dataset: str = ""
    data_kind: str = ""
    problem: str = ""
    solver: str = ""
    rival: str = ""
    quantity: str = ""
    """What was measured, in words. It is empty if nothing was."""
    expected: str = ""
    """The range in which the claim puts that quantity, in words."""
    measured: float = nan
    """The figure over all the trials. Its interval is from `low` to `high`."""
    low: float = nan
    high: float = nan
    trials: int = 0
    note: str = ""
    """What a reader must know beside the verdict, such as why it is inconclusive."""
    comparison: str = ""
    """`as published` or `tuned`, in a config with readings. The two are judged apart."""
    reading: str = ""
    fitted: bool = False
    """Whether the reading has a setting that was fitted to the published curves."""
    level: float = nan
    """The level to which the work was measured, if it was."""
    depends_on: str = ""
    """What the verdict changes with, if it is `depends`."""
    question: str = ""
    """A key for the claim, and for the fact if it names several."""
    leaning: Verdict | None = None
    """The verdict that the measured figure would give if it had no interval."""
    doubt: str = ""
    """That part of the note which says why the figure cannot decide the claim."""
    caveats: tuple[str, ...] = ()
    """What even a summary must tell: trials that went wrong, and times that are not comparable."""
    meaning: str = ""
    """The words after the measured figure, if that is a ratio."""
    reading_says: str = ""
    """The words for its reading in a sentence, if the config gives any."""
    on_published_curve: bool = False
    """Whether it is on our distance from a published curve, and not on a claim of the config."""


def grouped(rulings: Iterable[Ruling], *fields: str) -> list[list[Ruling]]:
    """Group the `rulings` that agree in these `fields`, in the order in which they first come."""
    groups: dict[tuple, list[Ruling]] = {}
    for ruling in rulings:
        key = tuple(getattr(ruling, field) for field in fields)
        groups.setdefault(key, []).append(ruling)
    return list(groups.values())


def tested(rulings: list[Ruling]) -> list[Ruling]:
    """Return those of the `rulings` that rest on a measurement."""
    return [ruling for ruling in rulings if ruling.verdict != Verdict.UNTESTABLE]


def joint_verdict(rulings: list[Ruling]) -> Verdict:
    """Return the verdict of several `rulings` together.

    It depends if one holds and another does not. An inconclusive ruling goes along with the others
    if its measured figure lies on their side, and otherwise makes the verdict inconclusive.
    """
    rulings = tested(rulings)
    if not rulings:
        return Verdict.UNTESTABLE
    decided = {ruling.verdict for ruling in rulings} - {Verdict.INCONCLUSIVE}
    if len(decided) > 1:
        return Verdict.DEPENDS
    if not decided or rests_on_a_fit(rulings):
        return Verdict.INCONCLUSIVE
    verdict = decided.pop()
    if all(verdict in (ruling.verdict, ruling.leaning) for ruling in rulings):
        return verdict
    return Verdict.INCONCLUSIVE


def rests_on_a_fit(rulings: list[Ruling]) -> bool:
    """Return whether some of the `rulings` hold, but only those whose setting was fitted."""
    holding = [ruling for ruling in rulings if ruling.verdict == Verdict.HOLDS]
    # That a curve lies on the published one is all that a fit is meant to show.
    if not holding or holding[0].on_published_curve:
        return False
    return all(ruling.fitted for ruling in holding)


def joined_rulings(rulings: list[Ruling]) -> list[Ruling]:
    """Join the `rulings` of all readings and levels, into one for each question.

    Each has the figures of its first reading, at the lowest level.
    """
    return [_joined(group) for group in grouped(rulings, *ONE_QUESTION)]


def _joined(rulings: list[Ruling]) -> Ruling:
    measured = tested(rulings)
    verdict = joint_verdict(rulings)
    first_reading = grouped(measured or rulings, "reading")[0]
    ruling = replace(first_reading[-1], verdict=verdict)
    if verdict == Verdict.DEPENDS:
        return replace(ruling, depends_on=_what_decides(measured))
    if rests_on_a_fit(measured):
        return replace(ruling, note=_ONLY_FITTED)
    if verdict == Verdict.INCONCLUSIVE and len(grouped(measured, "verdict")) > 1:
        return replace(ruling, note=separated([_what_decides(measured), ruling.note], "; "))
    return ruling


def _what_decides(rulings: list[Ruling]) -> str:
    """Each outcome, with the readings that give it."""
    readings_by_outcome: dict[str, list[str]] = {}
    for of_a_reading in grouped(rulings, "reading"):
        outcome = _outcome_by_level(of_a_reading)
        readings_by_outcome.setdefault(outcome, []).append(of_a_reading[0].reading)
    phrases = []
    for outcome, readings in readings_by_outcome.items():
        if any(readings):
            names = ", ".join(f"“{reading}”" for reading in readings if reading)
            phrases.append(f"{outcome} with {names}")
        else:
            phrases.append(f"the level: {outcome}")
    return "; ".join(phrases)


def _outcome_by_level(rulings: list[Ruling]) -> str:
    """The verdict of one reading, or words such as "holds to 0.1 but does not hold to 0.01"."""
    groups = grouped(rulings, "verdict")
    if len(groups) == 1:
        return rulings[0].verdict
    phrases = []
    for group in groups:
        levels = ", ".join(number(ruling.level) for ruling in group)
        phrases.append(f"{group[0].verdict} to {levels}")
    return " but ".join(phrases)
