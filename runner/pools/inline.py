"""Jobs in the calling process, where a debugger or a profiler can see them."""

import signal
import socket
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from numba.core import event

from ..console import notice
from ..jobs.base import Job
from .base import Finished, Pool, execute


class InlinePool(Pool):
    def __init__(self) -> None:
        self._explainer = _CompileNotice()

    def run(self, jobs: Iterable[Job]) -> Iterator[Finished]:
        for job in jobs:
            with _interruptible(), event.install_listener("numba:compile", self._explainer):
                result = execute(job)
            yield Finished(job, result, socket.gethostname(), beside=0)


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
