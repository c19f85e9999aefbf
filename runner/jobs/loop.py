"""The one driver of every method. It owns the clock and logging, and checks every step."""

import math
import os
import sys
from collections.abc import Callable, Generator, Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from importlib import import_module
from time import monotonic, perf_counter, process_time
from typing import Any

import numpy as np
from numba.core import event
from pydantic import ValidationError
from threadpoolctl import ThreadpoolController

from ...problems import Problem
from ...problems.measures import Setting
from ...schema import Status
from ...solvers import Solver, Step
from ...solvers.clock import RUNNING_CLOCK
from ...solvers.epoch_log import log_every_of, multiples_reached
from ...solvers.own_numbers import OwnNumbers, UnusableName
from .job import OFF_THE_CLOCK, Observer
from .specs import MeasureSpec, standard_measures
from .stopping import Point, StoppingRule
from .tally import Tally, checked_info

_SECONDS_BETWEEN_REPORTS = 0.5
_MOST_IDLE_EPOCHS = 10_000
_COMPILING = "numba:compiler_lock"
_END: Any = object()


@dataclass
class TrialLoop:
    """Runs one method on one problem, from one starting point."""

    setting: Setting
    """What points are measured against. The solver never sees this copy of the problem."""
    rule: StoppingRule
    measures: tuple[MeasureSpec, ...]
    on_point: Callable[[Point, np.ndarray], None]
    """It is given each logged point, with its x."""
    observer: Observer = field(default_factory=Observer)
    epoch_timeout: float = math.inf
    """The seconds after which one epoch counts as hanging."""
    numbers: OwnNumbers = field(default_factory=OwnNumbers)
    """Those of the solver's own numbers that are logged."""
    unusable: tuple[UnusableName, ...] = ()
    """Those that it declares and must not give."""
    step: Step = field(init=False)
    """The last one taken."""
    kernel: str | None = field(default=None, init=False)
    """The last one that a step has named."""
    steady_since: int = field(default=0, init=False)
    """The last epoch at which the solver changed its kernel, or began or ceased to give a dual."""
    ended_by_itself: bool = field(default=False, init=False)
    _clock: "Clock" = field(default_factory=lambda: Clock(), init=False)
    _tally: Tally = field(init=False)
    _log_every: float | None = field(default=None, init=False)

    def begin(self, x: np.ndarray) -> Status | None:
        """Log the starting point `x`, and return how the trial ends there, if it does."""
        self.step = Step(x, 0.0)
        self._tally = Tally(self.numbers, self.unusable)
        return self._log(0, 0.0, 0.0)

    def follow(self, solver: Solver, problem: Problem, rng: np.random.Generator) -> Status:
        """Run a `solver` on its own copy of the `problem`, with this `rng`, until it must stop."""
        self.observer.expect(self.epoch_timeout)
        self._log_every = log_every_of(solver)
        steps = self._timed_steps(solver, problem, self.step.x.copy(), rng)
        with np.errstate(all="ignore"), closing(steps):
            status = self._take(steps)
        return self.rule.final_status(status, self._last["objective"], self.step.dual is not None)

    def _take(self, steps: Iterator[tuple[Step, float]]) -> Status | None:
        """Take steps until a logged point ends the trial. The result is None if none does."""
        epoch = 0
        passes = earlier_passes = epoch_passes = 0.0
        seconds = 0.0
        reported = monotonic()
        for step, seconds in steps:
            if not self.step.inner:
                epoch, earlier_passes, epoch_passes = epoch + 1, passes, 0.0
            # Summed by epochs, their ends have the same passes with and without inner points.
            epoch_passes += step.passes
            passes = earlier_passes + epoch_passes
            self._note(step, epoch)
            share = self.rule.share_spent(epoch, passes, seconds, self._tally.columns)
            if share >= 1 or self._is_due(epoch, passes):
                status = self._log(epoch, passes, seconds)
                if status:
                    return status
                self.observer.expect(self.epoch_timeout)
            if monotonic() > reported + _SECONDS_BETWEEN_REPORTS:
                reported = monotonic()
                self.observer.progress(share)
                self.observer.expect(self.epoch_timeout)
        self.ended_by_itself = True
        if epoch > self._last["epoch"]:
            return self._log(epoch, passes, seconds)
        return None

    def _is_due(self, epoch: int, passes: float) -> bool:
        """Whether the last step is logged whatever the budget."""
        if self.step.inner or self.rule.is_due(epoch, self._last["epoch"]):
            return True
        if not self._log_every:
            return False
        logged = multiples_reached(self._last["passes"], self._log_every)
        return multiples_reached(passes, self._log_every) > logged

    def _note(self, step: Step, epoch: int) -> None:
        kernel = step.kernel or self.kernel
        if kernel != self.kernel or (step.dual is None) != (self.step.dual is None):
            self.steady_since = epoch
        self.kernel = kernel
        self.step = step
        self._tally.add(step.info or {})
        if self.rule.budget.has_only_counts:
            self._tally.require_one_of(self.rule.budget.counts)

    def _timed_steps(
        self, solver: Solver, problem: Problem, x: np.ndarray, rng: np.random.Generator
    ) -> Generator[tuple[Step, float], None, None]:
        """The solver's steps, each with the seconds up to it."""
        clock = self._clock
        most_seconds = 0.0
        clock_at_last_rise = 0.0
        with closing(checked_steps(solver, problem, x, rng, clock)) as steps:
            for step in steps:
                seconds = clock.seconds if step.seconds is None else step.seconds
                yield step, seconds
                if seconds > most_seconds:
                    most_seconds = seconds
                    clock_at_last_rise = clock.seconds
                # A solver that reports its own seconds would never use up any that do not rise.
                elif clock.seconds > clock_at_last_rise + 3 * self.epoch_timeout:
                    return

    def _log(self, epoch: int, passes: float, seconds: float) -> Status | None:
        """Log the last step, and return how the trial ends there, if it does."""
        self.observer.expect(OFF_THE_CLOCK + self.epoch_timeout)
        x = self.step.x
        objective = math.inf
        if np.isfinite(x).all():
            objective = self.setting.problem.objective(x)
        point = {"epoch": epoch, "passes": passes, "time": seconds, "objective": objective}
        # A solver's own seconds are taken to have had the same share of a CPU as the clock's.
        point["solver_cpu_time"] = seconds * self._clock.cpu_share
        point["initial_objective"] = self.rule.initial
        point |= self._tally.columns
        if self.rule.has_blown_up(objective):
            point |= self._measured(x, None, ())
        else:
            point |= self._measured(x, self.step.dual, self.measures)
        self._last = point
        self.on_point(point, x)
        return self.rule.status_at(point, self.step.inner)

    def _measured(
        self, x: np.ndarray, dual: np.ndarray | None, wanted: tuple[MeasureSpec, ...]
    ) -> Point:
        """The columns that all results have, and those of the other wanted measures."""
        names = [measure.name for measure in wanted]
        columns = {}
        for name, standard in standard_measures().items():
            columns.update(standard.spec.sample.columns(x, self.setting, dual, name in names))
        for measure in wanted:
            if not measure.is_standard:
                columns[measure.name] = measure.value(x, self.setting)
        return columns


class Clock:
    """Counts seconds only while it runs, and never those in which numba compiles or loads code."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self.is_paused = False
        """Whether the method has stopped it, for work that is only for the log."""
        self._cpu_seconds = 0.0
        self._is_in_the_method = False

    @property
    def cpu_share(self) -> float:
        """The CPU time over the seconds. Threads raise it, and waiting for a core lowers it."""
        return self._cpu_seconds / self.seconds if self.seconds else 1.0

    @contextmanager
    def running(self) -> Iterator[None]:
        """Count the time that is spent in this context, except while the clock is paused."""
        token = RUNNING_CLOCK.set(self)
        self._is_in_the_method = True
        if not self.is_paused:
            self._start()
        try:
            yield
        finally:
            if not self.is_paused:
                self._stop()
            self._is_in_the_method = False
            RUNNING_CLOCK.reset(token)

    def pause(self) -> None:
        """Stop counting until `resume`, which may come in a later step."""
        if self._is_in_the_method and not self.is_paused:
            self._stop()
        self.is_paused = True

    def resume(self) -> None:
        """Count again, if the clock is paused."""
        was_paused, self.is_paused = self.is_paused, False
        if self._is_in_the_method and was_paused:
            self._start()

    def _start(self) -> None:
        self._compiling = event.TimingListener()
        event.register(_COMPILING, self._compiling)
        self._cpu_at_start = _cpu_seconds()
        self._started = perf_counter()

    def _stop(self) -> None:
        elapsed = perf_counter() - self._started
        on_a_cpu = _cpu_seconds() - self._cpu_at_start
        compiling = self._compiling
        event.unregister(_COMPILING, compiling)
        counted = elapsed - compiling.duration if compiling.done else elapsed
        if counted > 0:
            self.seconds += counted
            self._cpu_seconds += on_a_cpu * counted / elapsed


def _cpu_seconds() -> float:
    """The CPU time of all threads of this process, and of the programs that it has waited for."""
    times = os.times()
    return times.children_user + times.children_system + process_time()


def limited_to(threads: int) -> AbstractContextManager:
    """Return a context in which BLAS and OpenMP use so many `threads` at most."""
    # SciPy imports these on first use, which would be too late for their BLAS, and on a clock.
    import_module("scipy.linalg")
    import_module("scipy.special")
    return _threaded_libraries(len(sys.modules)).limit(limits=threads)


@lru_cache(maxsize=1)
def _threaded_libraries(_modules: int) -> ThreadpoolController:
    """Find the libraries. That takes longer than a small trial, so only an import repeats it."""
    return ThreadpoolController()


def checked_steps(
    solver: Solver, problem: Problem, x: np.ndarray, rng: np.random.Generator, clock: Clock
) -> Generator[Step, None, None]:
    """Yield the steps of a `solver` on a `problem` from `x` with this `rng`, in doubles.

    A step that breaks the contract raises an error. The `clock` runs in the solver alone.
    """
    margins = problem.margin_shape
    columns = problem.d
    with explaining_assignments(), clock.running():
        steps = solver.iterate(problem, x, rng)
    if not isinstance(steps, Iterator):
        raise TypeError("iterate must yield Step(x, passes) after every epoch, not return")
    idle_epochs = 0
    try:
        while True:
            with explaining_assignments(), clock.running():
                step = next(steps, _END)
            if step is _END:
                return
            step = _checked(step, margins, columns, solver._numbers)
            if not step.inner:
                clock.resume()
            idle_epochs = idle_epochs + 1 if step.passes == 0 else 0
            if idle_epochs > _MOST_IDLE_EPOCHS:
                raise ValueError("the solver's steps report 0 passes, so it would never stop")
            yield step
    finally:
        # Its threads and its memory must be gone before the next trial's clock starts.
        if isinstance(steps, Generator):
            steps.close()


@contextmanager
def explaining_assignments() -> Iterator[None]:
    """Replace pydantic's error for an assignment to `self` with one that says what to do."""
    try:
        yield
    except ValidationError as error:
        fault = error.errors()[0]
        if fault["type"] != "frozen_instance":
            raise
        cause = f"a solver is frozen, so self.{fault['loc'][0]} cannot be set; use a local variable"
        raise ValueError(cause).with_traceback(error.__traceback__) from None


def _checked(step: Step, margins: tuple[int, ...], columns: int, numbers: OwnNumbers) -> Step:
    if not isinstance(step, Step):
        raise TypeError(f"iterate must yield Step(x, passes), not {type(step).__name__}")
    x = _doubles(step.x, "x", (columns,))
    dual = None
    if step.dual is not None:
        dual = _doubles(step.dual, "dual", margins)
    passes = float(step.passes)
    if passes < 0:
        raise ValueError(f"a step's passes must be 0 or more, not {step.passes}")
    seconds = None
    if step.seconds is not None:
        if not 0 <= step.seconds < math.inf:
            raise ValueError(f"a step's seconds must be 0 or more, not {step.seconds}")
        seconds = float(step.seconds)
    if not isinstance(step.inner, bool | np.bool_):
        raise TypeError(f"a step's inner must be True or False, not {type(step.inner).__name__}")
    info = checked_info(step.info, numbers)
    return Step(x, passes, dual, seconds, step.kernel, info=info, inner=bool(step.inner))


def _doubles(values: Any, name: str, shape: tuple[int, ...]) -> np.ndarray:
    array = np.asarray(values)
    if array.shape != shape:
        raise ValueError(f"a step's {name} must have shape {shape}, not {array.shape}")
    if array.dtype.kind == "c":
        raise TypeError(f"a step's {name} must be real, not {array.dtype}")
    return array.astype(np.float64, copy=False)
