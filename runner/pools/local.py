"""Jobs on this machine: in the calling process, or in several that share the mapped data."""

import signal
import socket
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any

import cloudpickle

from ...native.jit import when_a_kernel_compiles
from ..jobs.job import Job, Observer
from ..jobs.objective import Workspace
from .base import Failure, FinishedJob, Pool, ShowProgress, WorkerCounts, WorkerLost, execute
from .worker import Worker


class LocalPool(Pool):
    """Runs jobs in `size` processes, for each of which a thread of this process waits.

    That thread calls `on_compiling` when its process begins to compile one of our kernels.
    """

    def __init__(self, size: int, on_compiling: Callable[[], None]) -> None:
        self._workers = [Worker(on_compiling) for _ in range(size)]
        self._threads = ThreadPoolExecutor(size)
        self._limits = WorkerCounts(size, size)
        self._in_use = size

    def limit_to(self, workers: WorkerCounts) -> None:
        self._limits = workers

    def run(self, jobs: Iterable[Job], progress: ShowProgress) -> Iterator[FinishedJob]:
        jobs = list(jobs)
        self._in_use = self._limits.for_jobs(jobs)
        # An idle process would keep the memory of its last job.
        for worker in self._workers[self._in_use :]:
            worker.close()
        return super().run(jobs, progress)

    def workers(self) -> dict[str, str]:
        return {str(number): socket.gethostname() for number in range(self._in_use)}

    def start(self, job: Job, worker: str, progress: ShowProgress) -> Future:
        # Pickling looks at sys.modules, which only this thread may rely on.
        pickled = cloudpickle.dumps(job)
        call = self._workers[int(worker)].call
        return self._threads.submit(call, job, None, partial(progress, job), pickled)

    def close(self) -> None:
        for worker in self._workers:
            worker.dismiss()
        self._threads.shutdown(cancel_futures=True)


class InlinePool(Pool):
    """Runs jobs in the calling process, where a debugger or a profiler can see them.

    A job that may have to be ended by force goes to a second process, while this one waits.
    `on_compiling` is called when either begins to compile one of our kernels.
    """

    def __init__(self, on_compiling: Callable[[], None]) -> None:
        self._workspace = Workspace()
        self._on_compiling = on_compiling
        self._worker = Worker(on_compiling)

    def run(self, jobs: Iterable[Job], progress: ShowProgress) -> Iterator[FinishedJob]:
        for job in jobs:
            progress(job, None)
            result = self._result(job, partial(progress, job))
            yield FinishedJob(job, result, socket.gethostname(), beside=0)

    def close(self) -> None:
        self._workspace.hold(None)
        self._worker.close()

    def _result(self, job: Job, progress: Callable[[float], None]) -> Any:
        if job.watched:
            try:
                return self._worker.call(job, progress=progress)
            except WorkerLost as loss:
                return Failure(str(loss), str(loss))
        with _interruptible(), when_a_kernel_compiles(self._on_compiling):
            return execute(job, self._workspace, _ProgressObserver(progress))


class _ProgressObserver(Observer):
    def __init__(self, show: Callable[[float], None]) -> None:
        self._show = show

    def progress(self, share: float) -> None:
        self._show(share)


@contextmanager
def _interruptible() -> Iterator[None]:
    """Raise KeyboardInterrupt after a Ctrl-C, even if compiled code made another error of it."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    interrupted = threading.Event()

    def interrupt(*_: object) -> None:
        interrupted.set()
        raise KeyboardInterrupt

    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if interrupted.is_set():
        raise KeyboardInterrupt
