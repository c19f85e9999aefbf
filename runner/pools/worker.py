"""A process that runs one job at a time, and is ended if a job hangs.

No thread or signal can stop a loop in C, so a trial with a budget in seconds needs a process of its
own. It reports each point as it logs it, and says how long its next silence may last.
"""

import multiprocessing
import os
import signal
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import cloudpickle
import psutil
from loky.backend import get_context

from ...datasets import Dataset
from ..jobs.base import Job
from .base import WorkerLost
from .serving import serve

_SECONDS_BETWEEN_LOOKS = 0.25


class Worker:
    """The process starts with the first job, and again with the next after it has died."""

    def __init__(self) -> None:
        self._process: Any = None
        self._dismissed = False
        self._sent: str | None = None
        """The checksum of the data that the process has been sent."""

    def call(
        self,
        job: Job,
        dataset: Dataset | None = None,
        progress: Callable[[float], None] = lambda share: None,
        pickled: bytes | None = None,
    ) -> Any:
        """What `execute` gives for the job, or what the job has kept if it had to be ended.

        Args:
            job: The job, which `pickled` may hold already.
            dataset: Its data, if the process cannot open that itself.
            progress: It is told what share of the job is done.
        """
        pickled = pickled or cloudpickle.dumps(job)
        try:
            if not (self._process and self._process.is_alive()):
                self._start()
            if dataset and dataset.checksum != self._sent:
                self._pipe.send(dataset)
                self._sent = dataset.checksum
            self._pipe.send(pickled)
            return self._follow(job, progress)
        except (EOFError, OSError):
            raise WorkerLost(f"its worker died with exit code {self._exit_code()}") from None
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        """End the process, and any that it has started."""
        process, self._process = self._process, None
        if process and process.is_alive():
            with suppress(psutil.Error):
                family = psutil.Process(process.pid)
                for member in [*family.children(recursive=True), family]:
                    with suppress(psutil.Error):
                        member.kill()
            process.join()

    def dismiss(self) -> None:
        """Close it for good, from any thread. A call that is under way raises WorkerLost."""
        self._dismissed = True
        self.close()

    def _start(self) -> None:
        context = get_context("loky")
        self._pipe, theirs = context.Pipe()
        process = context.Process(target=serve, args=(theirs, os.getpid()), daemon=True)
        # Dask's workers are daemons, to which multiprocessing forbids children.
        multiprocessing.current_process().daemon = False
        process.start()
        theirs.close()
        self._process, self._sent = process, None
        if self._dismissed:
            self.close()

    def _follow(self, job: Job, progress: Callable[[float], None]) -> Any:
        pieces, left, process = [], float("inf"), self._process
        while left > 0:
            # Counting looks, and not reading a clock, spares a job that was suspended with us.
            if not self._pipe.poll(_SECONDS_BETWEEN_LOOKS):
                left -= _SECONDS_BETWEEN_LOOKS
                if not (process and process.is_alive()) and not self._pipe.poll():
                    raise EOFError
                continue
            kind, content = self._pipe.recv()
            if kind == "result":
                return content
            if kind == "expect":
                left = content
            elif kind == "keep":
                pieces.append(content)
            else:
                progress(content)
        self.close()
        return job.ended(pieces)

    def _exit_code(self) -> str:
        if not (process := self._process):
            return "unknown"
        process.join(5)
        code = process.exitcode
        self.close()
        return f"{code} ({signal.strsignal(-code)})" if code and code < 0 else str(code)
