"""The clock runs during all of a method's `iterate`, with its constants, set-up and sampling.

It leaves out `resolve`, compiling, and what the method puts in `off_the_clock`. It also leaves out
the runner's work: loading the data, laying out the matrix, and measuring each point. Before a
process times a method, it takes one epoch and throws it away, so that one-time costs are in no
curve.

For a fair comparison by time:

- Do no real work in `resolve`, and keep none for the next trial in a global variable.
- Leave out `--jobs`, and keep the machine quiet. The methods take turns, so that a slow spell falls
  on all alike. Each trial has one thread unless its solver's `cores` says more.
- Compile your method. The results' column `compiled` says whether a solver is, and a figure of
  times says when it mixes both kinds. A solver counts as compiled if it uses numba, JAX, ctypes or
  an extension module of your own, or hands its work to a built-in method.
  `compiled: ClassVar[bool] = True` in its class overrides that.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Protocol


class Pausable(Protocol):
    """What a method needs of the clock that times it."""

    seconds: float
    is_paused: bool

    def pause(self) -> None:
        """Stop counting."""

    def resume(self) -> None:
        """Count again."""


RUNNING_CLOCK: ContextVar[Pausable | None] = ContextVar("running_clock", default=None)
"""The clock that times the method which is now running, if there is one."""


def seconds_at_last_stop() -> float | None:
    """Return the method's seconds at its last yield or pause, or None if nothing times it."""
    clock = RUNNING_CLOCK.get()
    return None if clock is None else clock.seconds


@contextmanager
def off_the_clock() -> Iterator[float | None]:
    """Stop the method's clock within a `with` block, for work that is only for the log.

    The block may yield inner points. The end of an epoch starts the clock again in any case. `as`
    gives the seconds so far, or None if nothing times the method.
    """
    clock = RUNNING_CLOCK.get()
    if clock is None or clock.is_paused:
        yield seconds_at_last_stop()
        return
    clock.pause()
    try:
        yield clock.seconds
    finally:
        clock.resume()
