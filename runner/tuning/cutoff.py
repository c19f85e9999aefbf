"""The trials of a search, which stop as soon as the rest of them would decide nothing."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...datasets import Dataset
from ...schema import Status
from ..files import digest
from ..jobs.base import Observer
from ..jobs.records import Journal, Record
from ..jobs.trial_loop import Point, StopRule
from ..jobs.trials import TrialJob
from ..pools import Failure

_PATIENCE = 0.5
"""The share of the budget before which no trial is given up: the longest good step starts worst."""
_OPTIMISM = 2
"""A trial is given up only if so many times its recent rate would still leave it behind."""


class Cutoff(NamedTuple):
    """When a trial stops short of its budget. By default it never does."""

    share: float = 1.0
    """After this share of the budget."""
    origin: float = 0.0
    """The F from which errors are measured."""
    floor: float = -math.inf
    """At this error, where it has got all the way."""
    error: float = math.inf
    """When it cannot hope to end under this log₁₀ of the error."""
    work: float = math.inf
    """After this much work, in which another candidate got all the way."""
    unit: str = "passes"


@dataclass(frozen=True)
class SearchTrial(TrialJob):
    """Its record says under `stopped_early` if it was cut off, and under `raised` why it failed."""

    cutoff: Cutoff = Cutoff()  # noqa: RUF009 - a tuple cannot change

    @cached_property
    def identity(self) -> str:
        return digest(super().identity, [str(value) for value in self.cutoff])

    def run(self, dataset: Dataset, observer: Observer) -> Record:
        """Nobody asked for this very value, so an error in the solver is only a result."""
        try:
            return super().run(dataset, observer)
        except (MemoryError, OSError, ImportError):
            raise
        except Exception as error:
            record = self.failure()
            record.about["raised"] = Failure.of(error).summary
            return record._replace(ran=self._also_ran())

    def stop_rule(self, note: Callable[[Journal], None]) -> StopRule:
        cutoff = self.cutoff
        shares: list[float] = []
        least: list[float] = []

        def rule(point: Point, share: float) -> Status | None:
            if (error := point["objective"] - cutoff.origin) <= cutoff.floor:
                return Status.CONVERGED
            shares.append(share)
            least.append(min([math.log10(max(error, np.finfo(float).tiny)), *least[-1:]]))
            spent = share >= cutoff.share or point[cutoff.unit] >= cutoff.work
            if spent or _hope(shares, least) > cutoff.error:
                note(Journal(about={"stopped_early": True}))
                return Status.BUDGET
            return None

        return rule


def _hope(shares: list[float], errors: list[float]) -> float:
    """The least log₁₀ of the error that a curve may have at the end of its budget."""
    now = shares[-1]
    if now < _PATIENCE or shares[0] > now / 2:
        return -math.inf
    rate = (np.interp(now / 2, shares, errors) - errors[-1]) / (now / 2)
    return float(errors[-1] - _OPTIMISM * rate * (1 - now))
