"""The limit on the time of a search for F*."""

import math
from time import thread_time


class Deadline:
    """The moment at which a search gives up.

    It counts the seconds that this thread computes, so that the machine's load changes no result.

    Args:
        seconds: The time that the search has from now on.
        reserve: Further seconds, which it has only once it calls `use_reserve`.
    """

    def __init__(self, seconds: float = math.inf, reserve: float = 0.0) -> None:
        self._began = thread_time()
        self._seconds = seconds
        self._reserve = reserve
        self._limit = seconds

    @property
    def spent(self) -> float:
        """The seconds that the search has taken so far."""
        return thread_time() - self._began

    @property
    def passed(self) -> bool:
        """Whether the time is up."""
        return self.spent > self._limit

    @property
    def reserve_spent(self) -> float:
        """The seconds that the search has taken from its reserve."""
        return max(min(self.spent, self._limit) - self._seconds, 0.0)

    def use_reserve(self) -> None:
        """Add the reserve to the time, for long work that is lost unless it is finished."""
        self._limit = self._seconds + self._reserve
