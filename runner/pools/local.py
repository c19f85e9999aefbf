"""Jobs in processes on this machine, which share the memory-mapped data."""

import socket
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial

import cloudpickle

from ..jobs.base import Job
from .base import Pool, Progress
from .worker import Worker


class LocalPool(Pool):
    """A thread of this process waits for each worker."""

    def __init__(self, size: int) -> None:
        self._workers = {str(number): Worker() for number in range(size)}
        self._threads = ThreadPoolExecutor(size)

    def workers(self) -> dict[str, str]:
        return dict.fromkeys(self._workers, socket.gethostname())

    def start(self, job: Job, worker: str, progress: Progress) -> Future:
        # Pickling looks at sys.modules, which only this thread may rely on.
        call, pickled = self._workers[worker].call, cloudpickle.dumps(job)
        return self._threads.submit(call, job, None, partial(progress, job), pickled)

    def close(self) -> None:
        for worker in self._workers.values():
            worker.dismiss()
        self._threads.shutdown(cancel_futures=True)
