"""What every pool does: it gives each worker one job at a time, and sees who ran beside whom."""

import os
import pickle
import textwrap
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from time import sleep
from typing import Any, NamedTuple

from ...datasets import Dataset
from ...plugins import active, users_traceback
from ..jobs.base import Job, Observer
from ..jobs.clock import limited_to

_SECONDS_BETWEEN_LOOKS = 0.5


class Failure(NamedTuple):
    """In place of the result of a job that raised, or whose worker died."""

    cause: str
    """The traceback, or how the worker died."""
    summary: str
    """The same in one line."""
    error: bytes = b""
    """The exception, if it can be pickled."""

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        lines = [line.strip() for line in str(error).splitlines() if "://errors." not in line]
        summary = textwrap.shorten(" ".join([f"{type(error).__name__}:", *lines]), 300)
        pickled = b""
        with suppress(Exception):
            pickled = pickle.dumps(error)
        return cls(users_traceback(error), summary.rstrip(":"), pickled)


class Finished(NamedTuple):
    job: Any
    result: Any
    host: str
    beside: int
    """The most other jobs that its host ran at one time with it."""


class Workers(NamedTuple):
    """How many processes of this machine may work on one data set at a time."""

    optima: int
    """Those that search for F* or measure facts."""
    trials: int


class WorkerLost(Exception):
    """The worker died under a job."""


class NotStarted(Exception):
    """The worker cannot start the job, which is to wait for another."""


Progress = Callable[[Job, float | None], None]
"""It is told that a job is running, and what share of it is done if that is known."""


def execute(job: Job, dataset: Dataset | None = None, observer: Observer | None = None) -> Any:
    """The job's result, or a Failure. The data is opened here unless it is given."""
    try:
        return perform(job, dataset or job.objective.data.open(), observer or Observer())
    except (Exception, SystemExit) as error:
        return Failure.of(error)


def perform(job: Job, dataset: Dataset, observer: Observer) -> Any:
    """Run the job with its threads and its helpers, and undo any change of the current folder."""
    folder = Path.cwd()
    try:
        with active(*job.origins), limited_to(job.cores):
            return job.run(dataset, observer)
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
    attempts = 1
    """How many workers may die under a job before it counts as failed."""

    def workers(self) -> dict[str, str]:
        """The host of each worker that is there now."""
        raise NotImplementedError

    def start(self, job: Job, worker: str, progress: Progress) -> Future:
        """The future of `execute(job)`. It raises WorkerLost if the worker dies."""
        raise NotImplementedError

    def limit_to(self, workers: Workers) -> None:
        """Use no more local processes than these from now on."""

    def close(self) -> None:
        """Stop whatever still runs."""

    def run(self, jobs: Iterable[Job], progress: Progress) -> Iterator[Finished]:
        """Run the jobs in about this order, and give each as it ends."""
        waiting = deque((job, 1) for job in jobs)
        running: dict[Future, _Running] = {}
        while waiting or running:
            workers = self.workers()
            while waiting and (worker := _free(workers, running.values(), waiting[0][0].cores)):
                job, attempt = waiting.popleft()
                progress(job, None)
                future = self.start(job, worker, progress)
                running[future] = _Running(job, attempt, worker, workers[worker])
                together = [each for each in running.values() if each.host == workers[worker]]
                for each in together:
                    each.beside = max(each.beside, len(together) - 1)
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
                yield Finished(ended.job, result, ended.host, ended.beside)


def _free(workers: dict[str, str], running: Iterable[_Running], cores: int) -> str | None:
    """An idle worker. A job of several cores keeps that many of its host's workers idle."""
    busy = {each.worker: each for each in running}
    hosts = list(workers.values())
    for worker, host in workers.items():
        if worker not in busy:
            load = sum(each.job.cores for each in busy.values() if each.host == host)
            if not load or load + cores <= hosts.count(host):
                return worker
    return None
