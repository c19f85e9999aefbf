"""Counting a method's iterations, and the points inside its epochs that `log_every` asks for.

A kernel that stopped at every such point would be slower, since a lazy one visits all d columns
whenever it stops, and its iterates would change by rounding. So a method always takes a chunk of
steps in one call, on the clock. The inner points come afterwards, off the clock, from a copy of its
state that takes the same steps in slices. They share the chunk's seconds by their numbers of steps.
"""

import inspect
import math
from collections.abc import Callable, Generator, Iterator
from copy import deepcopy
from typing import Any, ClassVar, TypeVar

import numpy as np
from pydantic import PositiveFloat

from ..plugins import Origin
from ..problems import Problem
from .base import Solver, Step
from .clock import off_the_clock, seconds_at_last_stop

State = TypeVar("State")
Draws = TypeVar("Draws", np.ndarray, range)
Result = TypeVar("Result")

_ROUNDING = 1e-6
"""Work that falls short of a multiple of `log_every` by this share of it counts as reaching it."""
_CLOSEST = 1e-9
"""In passes. A smaller `log_every` would be lost in the rounding of their sum."""


class Stepwise(Solver):
    """A `Solver` with the parameter `log_every`, which the config's key of that name sets.

    Any method can yield a point inside an epoch, with the passes since its last point. The point is
    logged, and the trial goes on to the end of the epoch. A `Stepwise` should yield one after every
    `self.log_every` passes, unless that is None, and a run warns if it yields none:

        with off_the_clock():
            yield Step(total / k, passes_since_the_last_point, inner=True)

    A subclass of a built-in method that replaces `iterate` does not get the config's `log_every`,
    so give the key in that solver's own entry. Its `iterate` can then pass on the built-in steps,
    or yield inner points itself. If your class declares a field of this name, we leave it alone.
    """

    log_every: PositiveFloat | None = None
    """Also log the current iterate after every so many passes, inside the epochs. It changes no
    iterate, and is off the clock."""

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        # Pydantic would take an older subclass's method of this name for the field's default.
        annotations = inspect.get_annotations(cls)
        if "log_every" in vars(cls) and "log_every" not in annotations:
            cls.__annotations__ = annotations | {"log_every": ClassVar[Any]}


def has_log_every(solver: type[Solver]) -> bool:
    """Return whether a `solver` has our `log_every`, and not something of its own by that name."""
    for base in solver.__mro__:
        if "log_every" in vars(base) or "log_every" in inspect.get_annotations(base):
            return base is Stepwise
    return False


def takes_shared_log_every(solver: type[Solver]) -> bool:
    """Return whether a config's `log_every`, which is for all solvers, applies to this `solver`.

    It does not where a user's `iterate` replaces a built-in one. That may ignore the parameter, or
    may call the built-in one and take each of its steps for an epoch.
    """
    authors = [base for base in solver.__mro__ if "iterate" in vars(base) and base is not Solver]
    is_ours = {Origin.is_built_in(author) for author in authors}
    return has_log_every(solver) and len(is_ours) == 1


def log_every_of(solver: Solver) -> float | None:
    """Return the passes between the inner points of a `solver`, or None if it is asked for none."""
    if isinstance(solver, Stepwise) and has_log_every(type(solver)):
        return solver.log_every
    return None


def multiples_reached(passes: float, log_every: float) -> int:
    """Return how many multiples of `log_every` lie within so many `passes`."""
    return math.floor(passes / max(log_every, _CLOSEST) + _ROUNDING)


def without_points(steps: Generator[Step, None, Result]) -> Result:
    """Take these `steps` for a caller that logs none of them, and return their result."""
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


class EpochLog:
    """Follows the work of one run, and makes the `Step`s that the method yields.

    Args:
        problem: What the method runs on.
        solver: The method. Without one there are no inner points.
    """

    def __init__(self, problem: Problem, solver: Solver | None = None) -> None:
        self.step_size: float | None = None
        """The step in use, for a method that has one."""
        log_every = None if solver is None else log_every_of(solver)
        self._every = max(log_every, _CLOSEST) if log_every else 0.0
        self._one_row = 1 / problem.n
        self._earlier = 0.0
        """The passes of the earlier epochs. All other work is counted from this epoch's start."""
        self._passes = self._logged_passes = 0.0
        self._iterations = self._logged_iterations = 0

    def steps(
        self,
        draws: Draws,
        cost: float,
        state: State,
        advance: Callable[[Draws, State], int | None],
        point: Callable[[State], Step],
    ) -> Generator[Step, None, int]:
        """Take a chunk of steps, yield the points due inside it, and return the steps taken.

        Args:
            draws: An entry for each step.
            cost: The passes of one step.
            state: All that the steps change. It is copied with `deepcopy`.
            advance: Takes the steps of some of the draws on a state. If it can stop early, it
                returns how many it took.
            point: Gives the current iterate of a state, in a `Step` whose passes are ignored.
        """
        if not self._every or self._steps_to_next_point(0, cost) >= len(draws):
            taken = _take(advance, draws, state)
        else:
            with off_the_clock() as started:
                copy = deepcopy(state)
            taken = _take(advance, draws, state)
            with off_the_clock() as ended:
                # A point after the last step is left to what follows, which may be the epoch's end.
                done, due = 0, self._steps_to_next_point(0, cost)
                while due < taken:
                    if due > done:
                        advance(draws[done:due], copy)
                    seconds = _between(started, ended, due / taken)
                    yield self._inner(point(copy), due * cost, due, seconds)
                    done, due = due, self._steps_to_next_point(due + 1, cost)
                del copy  # Freeing it is work for the log too.
        self._add(taken * cost, taken)
        return taken

    def split(self, draws: np.ndarray, cost: float) -> Iterator[np.ndarray]:
        """Cut `draws` at the points that are due, for steps that a copy could not repeat.

        Each part must go through `steps`, with this `cost`, before the next is asked for.
        """
        while len(draws):
            count = len(draws)
            if self._every:
                to_next = self._multiple_after(self._passes) - self._passes
                count = max(math.ceil((to_next - self._slack) / cost), 1)
            yield draws[:count]
            draws = draws[count:]

    def full_gradient(self, x: np.ndarray, ends_epoch: bool = False) -> Iterator[Step]:
        """Yield the flat stretch of the pass that the method has just spent at `x`.

        `ends_epoch` says that no steps follow in this epoch.
        """
        return self.standstill(1, lambda: Step(x, 0), ends_epoch)

    def standstill(
        self, passes: float, point: Callable[[], Step], ends_epoch: bool = False
    ) -> Iterator[Step]:
        """Yield the flat stretch of work that has just been done without moving the iterate.

        Args:
            passes: The work.
            point: Gives the iterate, in a `Step` whose passes are ignored.
            ends_epoch: Whether the epoch's end follows at once, and so is the stretch's last point.
        """
        if self._every and passes:
            started = seconds_at_last_stop()
            with off_the_clock() as ended:
                last = passes - self._slack if ends_epoch else passes + self._slack
                due = self._next_standing_point()
                while due < last:
                    due = min(due, passes)
                    seconds = _between(started, ended, due / passes)
                    yield self._inner(point(), due, 0, seconds)
                    due = self._next_standing_point()
        self._add(passes, 0)

    def count_iteration(self) -> None:
        """Count a step that costs no passes of its own."""
        self._iterations += 1

    def end(self, step: Step) -> Step:
        """Return the `step` that ends an epoch, given with the passes of the whole epoch."""
        passes = max(step.passes - self._logged_passes, 0.0)
        info = self._info(self._iterations - self._logged_iterations)
        self._earlier += step.passes
        self._passes = self._logged_passes = 0.0
        self._iterations = self._logged_iterations = 0
        return step._replace(passes=passes, info=info)

    @property
    def _slack(self) -> float:
        return _ROUNDING * min(self._every, self._one_row)

    def _multiple_after(self, passes: float) -> float:
        """The epoch's passes at the first multiple of `log_every` that lies beyond these."""
        reached = multiples_reached(self._earlier + passes, self._every)
        return (reached + 1) * self._every - self._earlier

    def _passes_to_next_point(self) -> float:
        """From the start of the present piece of work. It is negative if a point is overdue."""
        return self._multiple_after(self._logged_passes) - self._passes

    def _steps_to_next_point(self, least: int, cost: float) -> int:
        """How many of the present steps, and at `least` so many, come before the next point."""
        return max(math.ceil((self._passes_to_next_point() - self._slack) / cost), least)

    def _next_standing_point(self) -> float:
        """The same in passes where no steps are taken. Points are then at least a row apart."""
        earliest = self._logged_passes - self._passes + self._one_row
        return max(self._passes_to_next_point(), earliest, 0.0)

    def _inner(self, step: Step, passes: float, iterations: int, seconds: float | None) -> Step:
        """The inner point after so much of the present piece of work."""
        passes += self._passes - self._logged_passes
        iterations += self._iterations - self._logged_iterations
        self._logged_passes += passes
        self._logged_iterations += iterations
        return step._replace(
            passes=passes, seconds=seconds, info=self._info(iterations), inner=True
        )

    def _add(self, passes: float, iterations: int) -> None:
        self._passes += passes
        self._iterations += iterations

    def _info(self, iterations: int) -> dict[str, float]:
        if self.step_size is None:
            return {"iterations": iterations}
        return {"iterations": iterations, "step_size": self.step_size}


def _take(advance: Callable[[Any, State], int | None], draws: Any, state: State) -> int:
    taken = advance(draws, state)
    return len(draws) if taken is None else taken


def _between(start: float | None, end: float | None, share: float) -> float | None:
    if start is None or end is None:
        return None
    return start + share * (end - start)
