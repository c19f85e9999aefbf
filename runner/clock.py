"""The clock of a trial."""

from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter

from numba.core import event


class Clock:
    """Counts seconds only while it runs, and never those in which numba compiles or loads code."""

    def __init__(self) -> None:
        self.seconds = 0.0

    @contextmanager
    def running(self) -> Iterator[None]:
        compiling = event.TimingListener()
        with event.install_listener("numba:compiler_lock", compiling):
            start = perf_counter()
            yield
            elapsed = perf_counter() - start
        self.seconds += max(elapsed - (compiling.duration if compiling.done else 0.0), 0.0)
