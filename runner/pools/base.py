"""What every pool does: it gives each worker one job at a time, and sees who ran beside whom."""

from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from time import sleep
from typing import Any, NamedTuple

from ...datasets import Dataset
from ..errors import own_traceback
from ..jobs.base import Job
from ..jobs.clock import limited_to

_SECONDS_BETWEEN_LOOKS = 0.5


class Failure(NamedTuple):
    """In place of the result of a job that raised, or whose worker died."""

    cause: str


class Finished(NamedTuple):
    job: Any
    result: Any
    host: str
    beside: int
    """The most other jobs that its host ran at one time with it."""


class WorkerLost(Exception):
    pass


def execute(job: Job, dataset: Dataset | None = None) -> Any:
    """What a worker does. It opens the data itself unless it is sent some."""
    try:
        dataset = dataset or job.objective.data.open()
        with limited_to(job.cores):
            return job.run(dataset)
    except (Exception, SystemExit) as error:
        return Failure(own_traceback(error))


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

    def start(self, job: Job, worker: str) -> Future:
        """The future of `execute(job)`. It raises WorkerLost if the worker dies."""
        raise NotImplementedError

    def close(self) -> None:
        """Stop whatever still runs."""

    def run(self, jobs: Iterable[Job]) -> Iterator[Finished]:
        waiting = deque((job, 1) for job in jobs)
        running: dict[Future, _Running] = {}
        while waiting or running:
            workers = self.workers()
            while waiting and (worker := _free(workers, running.values(), waiting[0][0].cores)):
                job, attempt = waiting.popleft()
                running[self.start(job, worker)] = _Running(job, attempt, worker, workers[worker])
                together = [each for each in running.values() if each.host == workers[worker]]
                for each in together:
                    each.beside = max(each.beside, len(together) - 1)
            if not running:
                sleep(_SECONDS_BETWEEN_LOOKS)
            for future in wait(running, _SECONDS_BETWEEN_LOOKS, FIRST_COMPLETED).done:
                ended = running.pop(future)
                try:
                    result = future.result()
                except WorkerLost as loss:
                    if ended.attempt < self.attempts:
                        waiting.appendleft((ended.job, ended.attempt + 1))
                        continue
                    result = Failure(str(loss))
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
