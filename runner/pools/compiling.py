"""Has this machine's idle cores compile the kernels of the trials to come.

A kernel's types are known only when it is called, so a further process compiles by taking a trial's
warm-up step. Such processes start when a kernel proves to be missing from the cache, and are ended
before a trial goes on the clock.
"""

import os
import threading
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import replace
from itertools import groupby

import cloudpickle
import psutil

from ...plugins.kernel_folder import kernel_folder
from ..console import notice
from ..jobs.job import Job
from ..jobs.trial import TrialJob
from ..jobs.warm_up import POSTPONED, WarmUpJob
from .base import FinishedJob, Pool, ShowProgress, WorkerCounts, WorkerLost
from .local import InlinePool, LocalPool
from .worker import Worker

_SECONDS_OF_SAMPLING = 0.2


class CompilingPool(Pool):
    """Runs jobs in so many `processes`, or in this one if that is None."""

    def __init__(self, processes: int | None) -> None:
        self._pool: Pool = InlinePool(self._on_compiling)
        if processes:
            self._pool = LocalPool(processes, self._on_compiling)
        self._size = processes or 1
        self._room = 1
        self._waiting: dict[str, WarmUpJob] = {}
        self._warmed: set[str] = set()
        self._compilers: _Compilers | None = None
        self._has_told = False

    def limit_to(self, workers: WorkerCounts) -> None:
        self._pool.limit_to(workers)

    def expect(self, jobs: Iterable[Job], room: int) -> None:
        self._end_compilers()
        self._room = room
        self._warmed = set()
        self._waiting = self._warm_ups_of(jobs)

    def run(self, jobs: Iterable[Job], progress: ShowProgress) -> Iterator[FinishedJob]:
        jobs = list(jobs)
        if not any(isinstance(job, TrialJob) for job in jobs):
            self._allow_compilers(busy=min(self._size, len(jobs)))
            yield from self._pool.run(jobs, progress)
        elif self._size > 1:
            # From here on the pool's own processes compile side by side, each for its trial.
            yield from self._run_trials(jobs, progress)
        else:
            # A process keeps its warm-ups on one problem, so taking them first costs nothing.
            for _, group in groupby(jobs, _problem_of):
                trials = list(group)
                self._warm_up_for(trials)
                yield from self._run_trials(trials, progress)

    def close(self) -> None:
        self._end_compilers()
        self._pool.close()

    def _warm_ups_of(self, jobs: Iterable[Job]) -> dict[str, WarmUpJob]:
        """The distinct warm-ups still to be taken. Others' code runs no more often than it must."""
        warm_ups: dict[str, WarmUpJob] = {}
        for job in jobs:
            if not (isinstance(job, TrialJob) and job.runs_only_our_code):
                continue
            if job.warm_up_key not in self._warmed:
                warm_ups.setdefault(job.warm_up_key, WarmUpJob.of(job))
        return warm_ups

    def _warm_up_for(self, trials: list[Job]) -> None:
        """Take the warm-ups of these trials, which shows whether kernels are missing."""
        warm_ups = self._warm_ups_of(trials)
        self._waiting = warm_ups | self._waiting
        if warm_ups and len(self._waiting) > 1:
            self._allow_compilers(busy=1)
            self._take(list(warm_ups.values()))

    def _run_trials(self, trials: list[Job], progress: ShowProgress) -> Iterator[FinishedJob]:
        """Share the warm-ups that are left with any further processes, end those, and then run."""
        if self._compilers and self._compilers.are_working:
            self._take(list(self._waiting.values()))
        self._end_compilers()
        self._note_as_warmed(self._warm_ups_of(trials).values())
        return self._pool.run(trials, progress)

    def _take(self, warm_ups: list[WarmUpJob]) -> None:
        postponed = []
        for finished in self._pool.run(warm_ups, _show_nothing):
            if finished.result == POSTPONED:
                postponed.append(replace(self._waiting[finished.job.key], waits=True))
        list(self._pool.run(postponed, _show_nothing))
        self._note_as_warmed(warm_ups)

    def _note_as_warmed(self, warm_ups: Iterable[WarmUpJob]) -> None:
        for warm_up in warm_ups:
            self._warmed.add(warm_up.key)
            self._waiting.pop(warm_up.key, None)

    def _allow_compilers(self, busy: int) -> None:
        """Let further processes start beside so many busy ones, once a kernel is missing."""
        if not self._compilers:
            self._compilers = _Compilers(list(self._waiting.values()), self._room - busy)

    def _end_compilers(self) -> None:
        compilers, self._compilers = self._compilers, None
        if compilers:
            compilers.end()

    def _on_compiling(self) -> None:
        if not self._has_told:
            self._has_told = True
            notice("Compiling kernels, off the clock. Later runs find them cached")
        if self._compilers:
            self._compilers.start()


def _problem_of(job: Job) -> tuple:
    return job.objective.data.instance, job.objective.terms.digest


def _show_nothing(job: Job, share: float | None) -> None:
    """A warm-up is not among the jobs that a progress bar counts."""


class _Compilers:
    """At `most` so many further processes, which take `warm_ups` from the last to the first."""

    def __init__(self, warm_ups: list[WarmUpJob], most: int) -> None:
        methods = {(job.trial.solver.origin.digest, job.objective.terms.digest) for job in warm_ups}
        self._workers = [Worker() for _ in range(min(most, len(methods)))]
        self._threads: list[threading.Thread] = []
        self._lock = threading.Lock()
        self._has_ended = False
        self._queue: deque[tuple[WarmUpJob, bytes]] = deque()
        if self._workers:
            # Only this thread may pickle. A user's transform need not allow it at all.
            with suppress(Exception):
                self._queue.extend([(job, cloudpickle.dumps(job)) for job in warm_ups])

    @property
    def are_working(self) -> bool:
        """Whether any has started, and not yet finished."""
        return any(thread.is_alive() for thread in self._threads)

    def start(self) -> None:
        """Start them, unless they have been started or could not pass on what they compile."""
        with self._lock:
            if self._threads or self._has_ended or not os.access(kernel_folder(), os.W_OK):
                return
            for number, worker in enumerate(self._workers):
                self._threads.append(threading.Thread(target=self._work, args=(number, worker)))
                self._threads[-1].start()

    def end(self) -> None:
        """End them, and return once they are gone."""
        with self._lock:
            self._has_ended = True
        for worker in self._workers:
            worker.dismiss()
        for thread in self._threads:
            thread.join()

    def _work(self, number: int, worker: Worker) -> None:
        if number >= idle_cores():
            return
        with closing(worker), suppress(IndexError, WorkerLost):
            while not self._has_ended:
                job, pickled = self._queue.pop()
                worker.call(job, pickled=pickled)


def idle_cores() -> int:
    """Return how many of the machine's cores have nothing to do just now."""
    busy_shares = psutil.cpu_percent(_SECONDS_OF_SAMPLING, percpu=True)
    return round(len(busy_shares) - sum(busy_shares) / 100)
