"""Jobs on a Dask cluster. The data is sent from here, so workers need no shared disk."""

import logging
import socket
from concurrent.futures import Future
from functools import cache
from hashlib import sha256
from pathlib import Path

from ... import native, problems, solvers
from ..console import notice
from ..errors import ConfigError
from ..jobs.base import Handle, Job
from .base import Pool, WorkerLost, execute

try:
    import distributed
    from distributed.utils import silence_logging_cmgr
except ImportError:
    raise ConfigError("--scheduler needs Dask: pip install 'adsg-bench[cluster]'") from None

_SECONDS_TO_CONNECT = 10


class ClusterPool(Pool):
    """A worker gets one job at a time, whatever its threads: trials would share its clock."""

    attempts = 3

    def __init__(self, address: str) -> None:
        self._address = address
        try:
            distributed.comm.get_address_host_port(address)  # a Client would hang on to a bad one
            self._client = distributed.Client(
                address, timeout=_SECONDS_TO_CONNECT, set_as_default=False
            )
        except (OSError, ValueError) as error:
            raise ConfigError(f"--scheduler: no Dask scheduler at {address}: {error}") from None
        self._hosts: dict[str, str] = {}
        self._running: dict[Future, tuple[distributed.Future, str]] = {}
        self._sent: tuple[Handle, distributed.Future] | None = None
        self._waiting = False

    def workers(self) -> dict[str, str]:
        if self._client.status != "running":
            raise ConfigError(f"the Dask scheduler at {self._address} is gone")
        present = self._client.nthreads()
        if not present and not self._waiting:
            notice(f"Waiting for workers to join {self._address}")
        self._waiting = not present
        if new := [worker for worker in present if worker not in self._hosts]:
            self._greet(new)
        # A job that is bound to a dead worker would wait for it for ever.
        for outcome, (future, worker) in list(self._running.items()):
            if worker not in present and self._claim(outcome):
                future.cancel()
                outcome.set_exception(WorkerLost(f"its worker {worker} died"))
        return {worker: host for worker, host in self._hosts.items() if worker in present}

    def start(self, job: Job, worker: str) -> Future:
        outcome: Future = Future()

        def finish(future: distributed.Future) -> None:
            if self._claim(outcome):
                try:
                    outcome.set_result(future.result())
                except BaseException as error:
                    outcome.set_exception(WorkerLost(f"its worker {worker} was lost: {error}"))

        try:
            data = self._send(job.objective.data)
            future = self._client.submit(execute, job, data, workers=[worker], pure=False)
        except (OSError, TimeoutError, distributed.CancelledError) as error:
            outcome.set_exception(WorkerLost(f"the data could not be sent: {error}"))
        else:
            self._running[outcome] = future, worker
            future.add_done_callback(finish)
        return outcome

    def close(self) -> None:
        self._running.clear()
        # Where the scheduler is gone, Dask logs the tracebacks of its attempts to reconnect.
        with silence_logging_cmgr(logging.CRITICAL):
            self._client.close()

    def _claim(self, outcome: Future) -> bool:
        """True only once: Dask's thread and ours can both see that a job has ended."""
        return self._running.pop(outcome, None) is not None

    def _send(self, handle: Handle) -> distributed.Future:
        """Once: workers then copy it from each other, and keep it until the next set is sent."""
        if not self._sent or self._sent[0] != handle or self._sent[1].status != "finished":
            self._sent = handle, self._client.scatter([handle.open()], hash=False)[0]
        return self._sent[1]

    def _greet(self, workers: list[str]) -> None:
        """Results are kept under the key of this machine's code, so every worker must have it."""
        for worker, answer in self._client.run(_about, workers=workers, on_error="return").items():
            if isinstance(answer, OSError):  # it died just now
                continue
            if isinstance(answer, Exception) or answer[1] != _about()[1]:
                raise ConfigError(f"the worker {worker} needs the same adsg-bench as this machine")
            self._hosts[worker] = answer[0]


@cache
def _code() -> str:
    folders = (Path(package.__file__ or "").parent for package in (native, problems, solvers))
    texts = sorted(file.read_text("utf-8") for folder in folders for file in folder.rglob("*.py"))
    return sha256("".join(texts).encode()).hexdigest()


def _about() -> tuple[str, str]:
    return socket.gethostname(), _code()
