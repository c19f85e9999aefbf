"""Jobs in processes on this machine, which share the memory-mapped data."""

import socket
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial

import cloudpickle

from ..jobs.base import Job
from ..jobs.trials import TrialJob
from .base import Finished, Pool, Progress, Workers
from .worker import Worker


class LocalPool(Pool):
    """A thread of this process waits for each worker."""

    def __init__(self, size: int) -> None:
        self._workers = {str(number): Worker() for number in range(size)}
        self._threads = ThreadPoolExecutor(size)
        self._limits, self._in_use = Workers(size, size), size

    def limit_to(self, workers: Workers) -> None:
        self._limits = workers

    def run(self, jobs: Iterable[Job], progress: Progress) -> Iterator[Finished]:
        jobs = list(jobs)
        only_trials = all(isinstance(job, TrialJob) for job in jobs)
        self._in_use = self._limits.trials if only_trials else self._limits.optima
        # An idle process would keep the memory of its last job.
        for worker in list(self._workers.values())[self._in_use :]:
            worker.close()
        return super().run(jobs, progress)

    def workers(self) -> dict[str, str]:
        return dict.fromkeys(list(self._workers)[: self._in_use], socket.gethostname())

    def start(self, job: Job, worker: str, progress: Progress) -> Future:
        # Pickling looks at sys.modules, which only this thread may rely on.
        call, pickled = self._workers[worker].call, cloudpickle.dumps(job)
        return self._threads.submit(call, job, None, partial(progress, job), pickled)

    def close(self) -> None:
        for worker in self._workers.values():
            worker.dismiss()
        self._threads.shutdown(cancel_futures=True)
