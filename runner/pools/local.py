"""Jobs in processes on this machine, which share the memory-mapped data."""

import os
import signal
import socket
import threading
import time
from concurrent.futures import Future

import psutil
from loky import ProcessPoolExecutor

from ..jobs.base import Job
from .base import Pool, WorkerLost, execute


class LocalPool(Pool):
    """An executor for each worker, since one death breaks every job of an executor."""

    def __init__(self, size: int) -> None:
        self._hosts = dict.fromkeys(map(str, range(size)), socket.gethostname())
        self._executors: dict[str, ProcessPoolExecutor] = {}
        self._dead: set[str] = set()

    def workers(self) -> dict[str, str]:
        return self._hosts

    def start(self, job: Job, worker: str) -> Future:
        outcome: Future = Future()

        def finish(future: Future) -> None:
            if future.exception() is None:
                outcome.set_result(future.result())
            else:
                self._dead.add(worker)
                outcome.set_exception(WorkerLost(_cause(future.exception())))

        try:
            future = self._executor(worker).submit(execute, job)
        except RuntimeError:  # it died while idle
            self._dead.add(worker)
            future = self._executor(worker).submit(execute, job)
        future.add_done_callback(finish)
        return outcome

    def close(self) -> None:
        while self._executors:
            self._executors.popitem()[1].shutdown(kill_workers=True)

    def _executor(self, worker: str) -> ProcessPoolExecutor:
        if worker in self._dead:
            self._dead.remove(worker)
            self._executors.pop(worker).shutdown(kill_workers=True)
        if worker not in self._executors:
            self._executors[worker] = ProcessPoolExecutor(
                max_workers=1, initializer=_serve, initargs=(os.getpid(),)
            )
        return self._executors[worker]


def _cause(error: BaseException | None) -> str:
    _, known, codes = str(error).partition("exit codes of the workers are ")
    if not known:
        return f"its worker was lost: {error}"
    return f"its worker died with exit code {codes.splitlines()[0].strip('{}')}"


def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it, however it ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        try:
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(1)
        finally:
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
