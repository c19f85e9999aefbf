"""A process that runs one job at a time, and is ended if a job hangs.

No thread or signal can stop a loop in C, so a trial with a budget in seconds needs a process of its
own. It reports each point as it logs it, and says how long its next silence may last.
"""

import ctypes
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection
from typing import Any

import cloudpickle
import psutil
from loky.backend import get_context
from numba.core import event

from ...datasets import Dataset
from ...native.jit import when_a_kernel_compiles
from ..jobs.job import OFF_THE_CLOCK, Job, Observer
from ..jobs.objective import Workspace
from ..threads import thread_variables
from .base import WorkerLost, execute

_SECONDS_BETWEEN_LOOKS = 0.25
_SET_PARENT_DEATH_SIGNAL = 1


class Worker:
    """Hands jobs to a process, which starts with the first of them, and again if it has died.

    `on_compiling` is called when the process begins to compile one of our kernels.
    """

    def __init__(self, on_compiling: Callable[[], None] = lambda: None) -> None:
        self._on_compiling = on_compiling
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
        """Return what `execute` gives for a job, or what the job had kept if it had to be ended.

        Args:
            job: The job.
            dataset: Its data, if the process cannot open that itself.
            progress: It is told what share of the job is done.
            pickled: The job, if it is pickled already.
        """
        pickled = pickled or cloudpickle.dumps(job)
        pieces: list[Any] = []
        try:
            if not (self._process and self._process.is_alive()):
                self._start()
            if dataset and dataset.checksum != self._sent:
                self._pipe.send(dataset)
                self._sent = dataset.checksum
            self._pipe.send(pickled)
            return self._follow(job, progress, pieces)
        except (EOFError, OSError):
            cause = f"its worker died with exit code {self._exit_code()}"
            raise WorkerLost(cause, pieces) from None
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
        process = context.Process(
            target=_serve, args=(theirs, os.getpid()), daemon=True, env=thread_variables()
        )
        # Dask's workers are daemons, to which multiprocessing forbids children.
        multiprocessing.current_process().daemon = False
        process.start()
        theirs.close()
        self._process, self._sent = process, None
        if self._dismissed:
            self.close()

    def _follow(self, job: Job, progress: Callable[[float], None], pieces: list[Any]) -> Any:
        """Hear from the process until its result comes, or until it is silent for too long."""
        left = float("inf")
        process = self._process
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
            elif kind == "compiling":
                self._on_compiling()
            else:
                progress(content)
        self.close()
        return job.result_after_timeout(pieces)

    def _exit_code(self) -> str:
        process = self._process
        if not process:
            return "unknown"
        process.join(5)
        code = process.exitcode
        self.close()
        if code and code < 0:
            return f"{code} ({signal.strsignal(-code)})"
        return str(code)


# The rest runs in the worker's process.


class _Reporter(Observer, event.Listener):
    """The observer inside the process. It asks for more time to compile or import code."""

    def __init__(self, pipe: Connection, watched: bool) -> None:
        self._pipe = pipe
        self._watched = watched
        self._lock = threading.RLock()  # A solver's own threads may compile.
        self._allowed = float("inf")
        self._depth = 0
        self._imported: set[str] = set()

    def expect(self, seconds: float) -> None:
        self._allowed = seconds
        self._allow(seconds)

    def keep(self, piece: Any) -> None:
        if self._watched:
            self.send("keep", piece)

    def progress(self, share: float) -> None:
        self.send("progress", share)

    def send(self, kind: str, content: Any) -> None:
        with self._lock:
            self._pipe.send((kind, content))

    def on_start(self, started: event.Event) -> None:
        self._depth += 1
        if self._depth == 1:
            self._allow(self._allowed + OFF_THE_CLOCK)

    def on_end(self, ended: event.Event) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._allow(self._allowed)

    def find_spec(self, name: str, *_: Any) -> None:
        """Hear of an import, as an entry of sys.meta_path that finds nothing."""
        if name not in self._imported and not self._depth:
            self._imported.add(name)
            self._allow(self._allowed)

    def _allow(self, seconds: float) -> None:
        if self._watched:
            self.send("expect", seconds)


def _serve(pipe: Connection, parent: int) -> None:
    """Run jobs until the parent ends, however it does. Ctrl-C is left to the parent."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    multiprocessing.current_process().daemon = False  # a solver may start processes
    if sys.platform == "linux":  # this works even while C code keeps every other thread waiting
        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    workspace = Workspace()
    with suppress(EOFError, OSError):
        while True:
            message = pipe.recv()
            if isinstance(message, Dataset):
                workspace.hold(message)
                continue
            job = pickle.loads(message)
            reporter = _Reporter(pipe, job.watched)
            sys.meta_path.insert(0, reporter)
            with (
                event.install_listener("numba:compiler_lock", reporter),
                when_a_kernel_compiles(partial(reporter.send, "compiling", None)),
            ):
                result = execute(job, workspace, reporter)
            sys.meta_path.remove(reporter)
            for stream in (sys.stdout, sys.stderr):
                stream.flush()
            reporter.send("result", result)


def _end_with(parent: int) -> None:
    try:
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(1)
    finally:
        os._exit(1)
