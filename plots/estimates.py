"""A positive figure measured over trials, with its interval, and the verdict that follows."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from .spec import Range

CONFIDENCE = 0.95
_ENOUGH_TRIALS = 10
_WIDE_SPREAD = 10


class Verdict(StrEnum):
    HOLDS = "holds"
    FAILS = "does not hold"
    DEPENDS = "depends"
    INCONCLUSIVE = "inconclusive"
    UNTESTABLE = "not testable"


class Bounds(NamedTuple):
    """What one trial shows. A value under the floor, or past the budget, is only bounded."""

    low: float
    value: float
    high: float

    def over(self, other: "Bounds") -> "Bounds":
        with np.errstate(divide="ignore", invalid="ignore"):
            low, value, high = np.divide(self, other[::-1])
        return Bounds(0.0 if np.isnan(low) else low, value, np.inf if np.isnan(high) else high)


@dataclass(frozen=True)
class Estimate:
    measured: float
    low: float
    high: float
    trials: int

    def verdict(self, expected: Range) -> Verdict:
        least, most = expected[0], np.inf if expected[1] is None else expected[1]
        # "Better than" is strict: a tie is not a win.
        strict = expected == (1, None)
        if self.high < least or self.low > most or (strict and self.high == least):
            return Verdict.FAILS
        if least <= self.low and self.high <= most and not (strict and self.low == least):
            return Verdict.HOLDS
        return Verdict.INCONCLUSIVE

    def overlaps(self, other: Range) -> bool:
        """Whether the interval reaches into the inside of a range."""
        return self.high > other[0] and self.low < (other[1] or np.inf)

    def without_interval(self) -> "Estimate":
        """The measured figure as if it were exact. One that is only bounded stays as it is."""
        if np.isnan(self.measured):
            return self
        return Estimate(self.measured, self.measured, self.measured, self.trials)


def estimate(trials: list[Bounds], exact: bool = False) -> Estimate:
    """The geometric mean, and Student's interval for it widened by each trial's own bounds.

    One trial gives no interval, unless the figure is `exact`: free of random choices.
    """
    low, value, high = np.array(trials, dtype=float).T
    measured = _geometric(value, 0)
    if len(trials) == 1 and not exact:
        return Estimate(measured, 0.0, np.inf, 1)
    low_end, high_end = _geometric(low, -1), _geometric(high, 1)
    return Estimate(
        measured,
        0.0 if np.isnan(low_end) else low_end,
        np.inf if np.isnan(high_end) else high_end,
        len(trials),
    )


def prediction(values: list[float]) -> Estimate:
    """The geometric mean, and the interval in which the figure of one more trial would lie."""
    count, figures = len(values), np.array(values, dtype=float)
    if count == 1:
        return Estimate(values[0], 0.0, np.inf, 1)
    mean, low, high = (_geometric(figures, side, (count + 1) ** 0.5) for side in (0, -1, 1))
    return Estimate(mean, low, high, count)


def disagreement(trials: list[Bounds], expected: Range) -> str:
    """Why these trials are too few and too unlike to decide a claim; empty if they are not.

    Student's interval assumes normal logarithms. Near the edge of stability a rare trial is far
    worse than the rest, and a few trials that already differ widely may hide such a tail.
    """
    values = np.array([each.value for each in trials if 0 < each.value < np.inf])
    if not 1 < len(values) < _ENOUGH_TRIALS:
        return ""
    inside = (values >= expected[0]) & (values <= (expected[1] or np.inf))
    if inside.any() != inside.all():
        return f"only {inside.sum()} of {len(values)} trials lie in the expected range"
    spread = values.max() / values.min()
    if len(values) < _ENOUGH_TRIALS / 2 and spread > _WIDE_SPREAD:
        return f"only {len(values)} trials, which differ by a factor of {spread:,.0f}"
    return ""


def _geometric(values: np.ndarray, side: int, widening: float = 1.0) -> float:
    """The geometric mean (side 0), or the lower (-1) or upper (1) end of its interval."""
    if (values[1:] == values[0]).all():
        return float(values[0])
    if side:
        # A trial that is infinitely far on the other side counts as the farthest finite one.
        finite = values[(values > 0) & (values < np.inf)]
        if not finite.size:
            return np.nan
        values = np.minimum(values, finite.max()) if side < 0 else np.maximum(values, finite.min())
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        logs = np.log(values)
        error = stdtrit(len(logs) - 1, (1 + CONFIDENCE) / 2) * logs.std(ddof=1) / len(logs) ** 0.5
        return float(np.exp(logs.mean() + (side * widening * error if side else 0)))
