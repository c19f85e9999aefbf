"""Jobs on a Dask cluster. The data is sent from here, so workers need no shared disk."""

import logging
import pickle
import socket
import time
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

import cloudpickle

from ...datasets import Dataset
from ...datasets.progress import in_units
from ...plugins.stamp import ROOT, stamp
from ..console import notice
from ..errors import ConfigError
from ..jobs.job import Job
from ..jobs.objective import DataReference, Workspace
from .base import NotStarted, Pool, ShowProgress, WorkerLost, execute
from .worker import Worker

try:
    import distributed
    from distributed.utils import silence_logging_cmgr
except ImportError:
    raise ConfigError("--scheduler needs Dask: pip install 'adsg-bench[cluster]'") from None

_SECONDS_TO_CONNECT = 10
_SECONDS_ALL_PAUSED = 20
"""Dask resumes a worker once it has freed memory. One that has not by then is not going to."""
_SECONDS_WITHOUT_WORKERS = 1800
"""The wait for new workers after the last has left. The first ones may queue for any time."""


class ClusterPool(Pool):
    """Runs jobs on the workers of a `scheduler`, which is given by its address or by a client.

    A worker gets one job at a time, whatever its threads, since trials would share its clock.
    """

    attempts = 3

    def __init__(self, scheduler: str | distributed.Client) -> None:
        self._owns_client = isinstance(scheduler, str)
        if isinstance(scheduler, str):
            self._address = scheduler
            self._client = _connect(scheduler)
        else:
            self._address = address_of(scheduler)
            self._client = scheduler
        self._hosts: dict[str, str] = {}
        self._running: dict[Future, tuple[distributed.Future, str]] = {}
        self._sent: tuple[DataReference, distributed.Future] | None = None
        self._empty_since: float | None = None
        self._stuck_since: float | None = None

    def workers(self) -> dict[str, str]:
        if self._client.status != "running":
            raise ConfigError(f"the Dask scheduler at {self._address} is gone")
        present = self._present()
        self._refuse_if_all_have_left(present)
        new = [worker for worker in present if worker not in self._hosts]
        if new:
            self._greet(new)
        paused = [worker for worker, about in present.items() if about.get("status") == "paused"]
        # A job that is bound to a dead or paused worker would wait for it for ever.
        for outcome, (future, worker) in list(self._running.items()):
            if worker not in present and self._claim(outcome):
                future.cancel()
                outcome.set_exception(WorkerLost(f"its worker {worker} died"))
            elif worker in paused and not self._has_begun(future, worker) and self._claim(outcome):
                future.cancel()
                outcome.set_exception(NotStarted())
        self._refuse_if_stuck(present, paused)
        able = present.keys() - set(paused)
        return {worker: host for worker, host in self._hosts.items() if worker in able}

    def start(self, job: Job, worker: str, progress: ShowProgress) -> Future:
        outcome: Future = Future()
        pickled = cloudpickle.dumps(job)

        def finish(future: distributed.Future) -> None:
            if self._claim(outcome):
                try:
                    outcome.set_result(future.result())
                except BaseException as error:
                    outcome.set_exception(WorkerLost(f"its worker {worker} was lost: {error}"))

        try:
            data = self._send(job.objective.data)
            future = self._client.submit(_execute, pickled, data, workers=[worker], pure=False)
        except (OSError, TimeoutError, distributed.CancelledError) as error:
            outcome.set_exception(WorkerLost(f"the data could not be sent: {error}"))
        else:
            self._running[outcome] = future, worker
            future.add_done_callback(finish)
        return outcome

    def close(self) -> None:
        futures = [future for future, _ in list(self._running.values())]
        self._running.clear()
        self._sent = None
        if self._client.status == "running":
            with suppress(Exception):
                self._client.cancel(futures)
                self._client.run(_clean_up, wait=True, on_error="ignore")
        if not self._owns_client:
            return
        # Where the scheduler is gone, Dask logs the tracebacks of its attempts to reconnect.
        with silence_logging_cmgr(logging.CRITICAL):
            self._client.close()

    def _present(self) -> dict[str, dict[str, Any]]:
        try:
            return self._client.scheduler_info(n_workers=-1)["workers"]
        except TypeError:  # older versions of Dask always list every worker
            return self._client.scheduler_info()["workers"]

    def _has_begun(self, future: distributed.Future, worker: str) -> bool:
        """Whether a worker has begun a job. A paused one starts nothing, but finishes that."""
        answers = self._client.run(_has_begun, future.key, workers=[worker], on_error="return")
        return future.done() or answers.get(worker) is not False

    def _refuse_if_all_have_left(self, present: dict[str, dict[str, Any]]) -> None:
        if present:
            self._empty_since = None
        elif self._empty_since is None:
            self._empty_since = time.monotonic()
            notice(f"Waiting for workers to join {self._address}")
        elif self._hosts and time.monotonic() > self._empty_since + _SECONDS_WITHOUT_WORKERS:
            raise ConfigError(
                f"every worker has left {self._address}, and none has joined for "
                f"{_SECONDS_WITHOUT_WORKERS / 60:.0f} minutes. Their batch jobs may have reached "
                "their walltime. Start new workers and run again; finished trials are kept"
            )

    def _refuse_if_stuck(self, present: dict[str, dict[str, Any]], paused: list[str]) -> None:
        if self._running or not present or len(paused) < len(present):
            self._stuck_since = None
            return
        self._stuck_since = self._stuck_since or time.monotonic()
        if time.monotonic() > self._stuck_since + _SECONDS_ALL_PAUSED:
            about = present[paused[0]]
            used, limit = about.get("metrics", {}).get("memory", 0), about.get("memory_limit") or 0
            raise ConfigError(
                f"Dask has paused every worker for lack of memory: {paused[0]} uses "
                f"{in_units(used)} of its memory limit of {in_units(limit)}, and Dask pauses a "
                "worker at 80% of that. Start the workers with a higher --memory-limit; "
                "finished trials are kept"
            )

    def _claim(self, outcome: Future) -> bool:
        """Take a job off the running ones. If Dask's thread and ours both try, one succeeds."""
        return self._running.pop(outcome, None) is not None

    def _send(self, data: DataReference) -> distributed.Future:
        """Send the data once. Workers copy it from each other, and keep it until the next set."""
        if not self._sent or self._sent[0] != data or self._sent[1].status != "finished":
            self._sent = data, self._client.scatter([data.open()], hash=False)[0]
        return self._sent[1]

    def _greet(self, workers: list[str]) -> None:
        """Learn the hosts of new workers, and refuse one whose code is not this machine's."""
        for worker, answer in self._client.run(_about, workers=workers, on_error="return").items():
            if isinstance(answer, OSError):  # it died just now
                continue
            if isinstance(answer, Exception) or answer[1] != _about()[1]:
                raise ConfigError(f"the worker {worker} needs the same adsg-bench as this machine")
            self._hosts[worker] = answer[0]


def address_of(client: distributed.Client) -> str:
    """Return the address of the scheduler of a user's `client`, if trials can run there."""
    if client.status != "running" or client.scheduler is None:
        raise ConfigError(f"scheduler: the Dask client is {client.status}, and must be running")
    if client.scheduler.address.startswith("inproc:"):
        raise ConfigError(
            "scheduler: the workers must be processes, since trials in threads would share their "
            "clock. Leave out processes=False"
        )
    return client.scheduler.address


def _connect(address: str) -> distributed.Client:
    try:
        distributed.comm.get_address_host_port(address)  # a Client would hang on to a bad one
        return distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ConfigError(f"--scheduler: no Dask scheduler at {address}: {error}") from None


# Dask calls plain functions, so what its worker keeps between jobs has to be global.
_WORKSPACE = Workspace()
_HELPERS: list[Worker] = []
"""The idle processes in which it runs jobs that may have to be ended."""


def _execute(pickled: bytes, dataset: Dataset) -> Any:
    job = pickle.loads(pickled)
    if not job.watched:
        _WORKSPACE.hold(dataset)
        return execute(job, _WORKSPACE)
    helper = _HELPERS.pop() if _HELPERS else Worker()
    try:
        return helper.call(job, dataset, pickled=pickled)
    finally:
        _HELPERS.append(helper)


def _clean_up() -> None:
    while _HELPERS:
        _HELPERS.pop().close()


def _has_begun(key: str, dask_worker: Any) -> bool:
    task = dask_worker.state.tasks.get(key)
    return task is not None and task.state in ("executing", "long-running", "memory", "error")


def _code() -> str:
    """The stamp of all that a worker runs."""
    folders = "native", "plugins", "problems", "solvers", "runner/jobs"
    return stamp(*(ROOT / folder for folder in folders))


def _about() -> tuple[str, str]:
    return socket.gethostname(), _code()
