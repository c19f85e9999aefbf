"""What makes times comparable: the clock of a trial, and its limit on threads."""

import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import lru_cache
from time import perf_counter

from numba.core import event
from threadpoolctl import ThreadpoolController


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


def limited_to(threads: int) -> AbstractContextManager:
    """Holds BLAS and OpenMP to this many threads."""
    return _libraries(len(sys.modules)).limit(limits=threads)


@lru_cache(maxsize=1)
def _libraries(_modules: int) -> ThreadpoolController:
    """The search takes longer than a small trial, so only an import has it done again."""
    return ThreadpoolController()
