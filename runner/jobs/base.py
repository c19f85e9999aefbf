"""What all jobs have in common, and what a running job tells whoever waits for it."""

from dataclasses import dataclass
from typing import Any

from ...datasets import Dataset
from ...plugins import Origin
from .objective import Objective

OFF_THE_CLOCK = 600.0
"""The seconds that a watched job may spend on compiling or on one logged point."""


class Observer:
    """Hears from a job while it runs. This one ignores all that it hears."""

    def expect(self, seconds: float) -> None:
        """The job will speak again within so many seconds, unless it hangs."""

    def keep(self, piece: Any) -> None:
        """This is part of the result, should the job have to be ended."""

    def progress(self, share: float) -> None:
        """So much of the job is done."""


@dataclass(frozen=True)
class Job:
    """Work that any worker can do, given the objective's data."""

    title: str
    """What a message calls it."""
    objective: Objective

    @property
    def key(self) -> str:
        """Jobs with one key have one result."""
        raise NotImplementedError

    @property
    def cores(self) -> int:
        return 1

    @property
    def origins(self) -> list[Origin]:
        """The code that it runs, of which some may be a user's."""
        return self.objective.origins

    @property
    def watched(self) -> bool:
        """Whether it must run in a process of its own, which is ended if the job hangs."""
        return False

    def run(self, dataset: Dataset, observer: Observer) -> Any:
        raise NotImplementedError

    def ended(self, pieces: list[Any]) -> Any:
        """The result of a watched job that had to be ended, from the pieces that it had kept."""
        raise NotImplementedError
