"""The job that takes a trial's warm-up step alone, and so has its kernels compiled."""

from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any

from ...plugins.kernel_folder import CompiledElsewhere, without_waiting
from .job import Job, Observer
from .objective import Workspace
from .trial import TrialJob

POSTPONED = "postponed"
"""The result of a warm-up that has met a kernel which another process is compiling."""


@dataclass(frozen=True)
class WarmUpJob(Job):
    """Warms up the solver of one trial. Nothing is stored, and the trial reports any fault."""

    trial: TrialJob
    waits: bool = False
    """Whether it waits for another process that compiles its kernel, or is POSTPONED."""

    @classmethod
    def of(cls, trial: TrialJob) -> "WarmUpJob":
        """Return the warm-up of a `trial`."""
        return cls(trial.title, trial.objective, trial)

    @property
    def key(self) -> str:
        return self.trial.warm_up_key

    @property
    def cores(self) -> int:
        return self.trial.cores

    @property
    def watched(self) -> bool:
        return self.trial.watched

    def run(self, workspace: Workspace, observer: Observer) -> str | None:
        try:
            with nullcontext() if self.waits else without_waiting():
                self.trial.warm_up(workspace, observer)
        except CompiledElsewhere:
            return POSTPONED
        return None

    def result_after_timeout(self, pieces: list[Any]) -> None:
        return None
