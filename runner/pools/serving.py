"""What a worker process does: it runs the jobs that it is sent, and reports on them."""

import ctypes
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

import psutil
from numba.core import event

from ...datasets import Dataset
from ..jobs.base import OFF_THE_CLOCK, Observer
from .base import execute

_SET_PARENT_DEATH_SIGNAL = 1


class _Reporter(Observer, event.Listener):
    """The observer inside the process. It asks for more time to compile or import code."""

    def __init__(self, pipe: Connection, watched: bool) -> None:
        self._pipe, self._watched = pipe, watched
        self._lock = threading.RLock()  # a solver's own threads may compile
        self._allowed, self._depth = float("inf"), 0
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
        """As an entry of sys.meta_path it finds nothing, but hears of each import."""
        if name not in self._imported and not self._depth:
            self._imported.add(name)
            self._allow(self._allowed)

    def _allow(self, seconds: float) -> None:
        if self._watched:
            self.send("expect", seconds)


def serve(pipe: Connection, parent: int) -> None:
    """Run jobs until the parent ends, however it does. Ctrl-C is left to the parent."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    multiprocessing.current_process().daemon = False  # a solver may start processes
    if sys.platform == "linux":  # this works even while C code keeps every other thread waiting
        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    dataset = None
    with suppress(EOFError, OSError):
        while True:
            if isinstance(message := pipe.recv(), Dataset):
                dataset = message
                continue
            job = pickle.loads(message)
            reporter = _Reporter(pipe, job.watched)
            held = dataset if dataset and dataset.checksum == job.objective.data.checksum else None
            sys.meta_path.insert(0, reporter)
            with event.install_listener("numba:compiler_lock", reporter):
                result = execute(job, held, reporter)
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
