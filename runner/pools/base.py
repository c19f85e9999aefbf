"""What every pool does: it gives each worker one job at a time, and sees who ran beside whom."""

import os
import pickle
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from time import sleep
from typing import Any, NamedTuple

from ...plugins import active, users_traceback
from ...plugins.errors import in_one_line
from ..jobs.job import Job, Observer
from ..jobs.loop import limited_to
from ..jobs.objective import Workspace
from ..jobs.trial import TrialJob

_SECONDS_BETWEEN_LOOKS = 0.5


class Failure(NamedTuple):
    """What a pool gives for a job that raised, or whose worker died."""

    cause: str
    """The traceback, or how the worker died."""
    summary: str
    """The same in one line."""
    error: bytes = b""
    """The exception, if it can be pickled."""

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        """Return the failure of a job that raised this `error`."""
        pickled = b""
        with suppress(Exception):
            pickled = pickle.dumps(error)
        return cls(users_traceback(error), in_one_line(error), pickled)


class FinishedJob(NamedTuple):
    """A job with its result or its Failure, and where it ran."""

    job: Job
    result: Any
    host: str
    beside: int
    """The most other jobs that its host ran at one time with it."""


class WorkerCounts(NamedTuple):
    """How many processes of this machine may work on one data set at a time."""

    optima: int
    """Those that search for F* or measure facts."""
    trials: int

    def for_jobs(self, jobs: Iterable[Job]) -> int:
        """Return the count that holds for these `jobs`."""
        if all(isinstance(job, TrialJob) for job in jobs):
            return self.trials
        return self.optima


class WorkerLost(Exception):
    """The worker died under a job.

    Args:
        message: How it died.
        pieces: What a watched job had kept of its result by then.
    """

    def __init__(self, message: str, pieces: Sequence[Any] = ()) -> None:
        super().__init__(message)
        self.pieces = pieces


class NotStarted(Exception):
    """The worker cannot start the job, which is to wait for another."""


ShowProgress = Callable[[Job, float | None], None]
"""It is told that a job is running, and what share of it is done if that is known."""


def execute(job: Job, workspace: Workspace, observer: Observer | None = None) -> Any:
    """Run a `job` in a `workspace` for an `observer`, and return its result or a Failure."""
    try:
        # The data comes first, since a user's transform must not run among a solver's helpers.
        job.open_data(workspace)
        return perform(job, workspace, observer or Observer())
    except (Exception, SystemExit) as error:
        return Failure.of(error)


def perform(job: Job, workspace: Workspace, observer: Observer) -> Any:
    """Run a `job` in a `workspace` for an `observer`, with its threads and its users' code active.

    A change of the current folder is undone.
    """
    folder = Path.cwd()
    try:
        with active(*job.origins), limited_to(job.cores):
            return job.run(workspace, observer)
    finally:
        os.chdir(folder)


@dataclass
class _Running:
    job: Job
    attempt: int
    worker: str
    host: str
    beside: int = 0


class Pool:
    """Runs jobs on workers. A subclass defines `workers` and `start`."""

    attempts = 1
    """How many workers may die under a job before it counts as failed."""

    def workers(self) -> dict[str, str]:
        """Return the host of each worker that is there now."""
        raise NotImplementedError

    def start(self, job: Job, worker: str, progress: ShowProgress) -> Future:
        """Start a `job` on a `worker`, which tells `progress`, and return the future of `execute`.

        The future raises WorkerLost if the worker dies.
        """
        raise NotImplementedError

    def limit_to(self, workers: WorkerCounts) -> None:
        """Use no more local processes than these `workers` from now on."""

    def expect(self, jobs: Iterable[Job], room: int) -> None:
        """Hear that such `jobs` will come, and that this machine has `room` for so many at once."""

    def close(self) -> None:
        """Stop whatever still runs."""

    def run(self, jobs: Iterable[Job], progress: ShowProgress) -> Iterator[FinishedJob]:
        """Run the `jobs` in about their order, tell `progress`, and yield each as it ends."""
        waiting = deque((job, 1) for job in jobs)
        running: dict[Future, _Running] = {}
        while waiting or running:
            self._start_what_fits(waiting, running, progress)
            if not running:
                sleep(_SECONDS_BETWEEN_LOOKS)
            for future in wait(running, _SECONDS_BETWEEN_LOOKS, FIRST_COMPLETED).done:
                ended = running.pop(future)
                try:
                    result = future.result()
                except NotStarted:
                    waiting.appendleft((ended.job, ended.attempt))
                    continue
                except WorkerLost as loss:
                    if ended.attempt < self.attempts:
                        waiting.appendleft((ended.job, ended.attempt + 1))
                        continue
                    result = Failure(str(loss), str(loss))
                yield FinishedJob(ended.job, result, ended.host, ended.beside)

    def _start_what_fits(
        self,
        waiting: deque[tuple[Job, int]],
        running: dict[Future, _Running],
        progress: ShowProgress,
    ) -> None:
        hosts = self.workers()
        while waiting:
            job, attempt = waiting[0]
            worker = _idle_worker(hosts, running.values(), job.cores)
            if worker is None:
                return
            waiting.popleft()
            progress(job, None)
            future = self.start(job, worker, progress)
            running[future] = _Running(job, attempt, worker, hosts[worker])
            together = [other for other in running.values() if other.host == hosts[worker]]
            for other in together:
                other.beside = max(other.beside, len(together) - 1)


def _idle_worker(hosts: dict[str, str], running: Iterable[_Running], cores: int) -> str | None:
    """An idle worker. A job of several cores keeps that many of its host's workers idle."""
    busy = {task.worker: task for task in running}
    for worker, host in hosts.items():
        if worker in busy:
            continue
        load = sum(task.job.cores for task in busy.values() if task.host == host)
        if not load or load + cores <= list(hosts.values()).count(host):
            return worker
    return None
