"""What a solver's trials come to in one number, with no more said than the gap of F* proves."""

from collections.abc import Sequence
from math import nan
from typing import Literal, NamedTuple

import numpy as np

from .traces import Trace

# A value is printed as it is if the gap of F* leaves it in doubt by no more than this share.
_DOUBT = 0.05


class TrialsOutcome(NamedTuple):
    value: float
    """The median over the trials. It is infinite for what did not happen, and NaN if unknown."""
    least: float
    most: float
    trials: int
    bound: Literal["", "<", ">"] = ""
    """Whether the true median is only known to be below or above `limit`."""
    limit: float = nan
    words: str = ""
    """What is printed if there is no number."""

    @classmethod
    def of(cls, values: Sequence[float]) -> "TrialsOutcome":
        return cls(float(np.median(values)), min(values), max(values), len(values))

    @property
    def shown(self) -> float:
        """The number that is printed; NaN if there is none."""
        return nan if self.words else self.limit if self.bound else self.value


def work_to(trials: list[Trace], level: float) -> TrialsOutcome:
    """The work at the first logged point that is proven to be at the level."""
    before, seen, proven = zip(*(trial.reach(level) for trial in trials), strict=True)
    outcome, unknown = TrialsOutcome.of(proven), TrialsOutcome.of([nan] * len(trials))
    if np.isfinite(outcome.value):
        return outcome
    if trials[0].log and level < max(trial.floor for trial in trials):
        return unknown._replace(words="under the floor")
    if np.isfinite(np.median(seen)):
        return unknown._replace(words="not proven")
    if np.isinf(tried := float(np.median(before))):
        return outcome._replace(words="diverged")
    return outcome._replace(bound=">", limit=tried)


def value_after(trials: list[Trace], work: float) -> TrialsOutcome:
    """y after this much work, or at the end of a trial that has stopped by then."""
    lost = trials[0].sign * np.inf
    outcome = TrialsOutcome.of([float(t.shown().at(work)) if t.sound else lost for t in trials])
    if np.isinf(outcome.value):
        return outcome._replace(words="diverged")
    worst = float(np.median([t.proven_at(work) if t.sound else lost for t in trials]))
    at_floor = trials[0].log and outcome.value <= np.median([t.floor for t in trials]) * (1 + 1e-9)
    if not at_floor and abs(worst - outcome.value) <= _DOUBT * abs(outcome.value):
        return outcome
    if not np.isfinite(worst):
        return TrialsOutcome.of([nan] * len(trials))._replace(words="not proven")
    return outcome._replace(bound="<", limit=max(worst, outcome.value))


def total_work(trials: list[Trace], unfinished: dict[int, np.ndarray]) -> TrialsOutcome:
    """The work until the stopping rule, summed along the path."""
    outcome = TrialsOutcome.of(
        [float(trial.y.sum()) if trial.sound else np.inf for trial in trials]
    )
    if np.isinf(outcome.value):
        return outcome._replace(words="diverged")
    if any(legs.size for legs in unfinished.values()):
        return outcome._replace(bound=">", limit=outcome.value)
    return outcome
