"""Jobs in the calling process, where a debugger or a profiler can see them."""

import signal
import socket
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from numba.core import event

from ..console import notice
from ..jobs.base import Job, Observer
from .base import Failure, Finished, Pool, Progress, WorkerLost, execute
from .worker import Worker


class InlinePool(Pool):
    """A job that may have to be ended by force goes to a second process, while this one waits."""

    def __init__(self) -> None:
        self._explainer, self._worker = _CompileNotice(), Worker()

    def run(self, jobs: Iterable[Job], progress: Progress) -> Iterator[Finished]:
        for job in jobs:
            progress(job, None)
            yield Finished(job, self._result(job, partial(progress, job)), socket.gethostname(), 0)

    def close(self) -> None:
        self._worker.close()

    def _result(self, job: Job, progress: Callable[[float], None]) -> Any:
        if job.watched:
            try:
                return self._worker.call(job, progress=progress)
            except WorkerLost as loss:
                return Failure(str(loss), str(loss))
        with _interruptible(), event.install_listener("numba:compile", self._explainer):
            return execute(job, observer=_Shown(progress))


class _Shown(Observer):
    def __init__(self, show: Callable[[float], None]) -> None:
        self._show = show

    def progress(self, share: float) -> None:
        self._show(share)


class _CompileNotice(event.Listener):
    """Explains the wait of a first run."""

    said = False

    def on_start(self, started: event.Event) -> None:
        # Generated code, such as a jitclass's, has no module.
        module = getattr(started.data["dispatcher"], "__module__", None) or ""
        if not self.said and module.startswith("adsg_bench."):
            self.said = True
            notice("Compiling kernels, off the clock. Later runs find them cached")

    def on_end(self, ended: event.Event) -> None:
        pass


@contextmanager
def _interruptible() -> Iterator[None]:
    """Compiled code can turn Ctrl-C into another error, which would pass for a failed trial."""
    ours = threading.current_thread() is threading.main_thread()
    if not ours or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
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
