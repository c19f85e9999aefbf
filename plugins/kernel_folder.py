"""Compiled kernels are kept in `NUMBA_CACHE_DIR`, or else in `kernels/` of the user's cache folder.

If that is read-only, each process compiles what it lacks. Saving a kernel deletes those that were
unused for 30 days, and beyond 500 MB those unused for a day.
"""

import os
import re
import shutil
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from platformdirs import user_cache_path

from ..schema.store import locked

LONGEST_WAIT = 120.0
"""The seconds after which a process compiles a kernel itself, since the other may be suspended."""
MOST_BYTES = 500_000_000
MOST_DAYS_UNUSED = 30

_DAY = 86_400
_USERS = "users"
# NUMBA_CACHE_DIR may hold other files too, so only these names are ever deleted.
_CACHED = re.compile(r".+-[0-9a-f]{20}\.nbc|stamp-[0-9a-f]{20}\.json")
_LEFTOVER = re.compile(r".+-[0-9a-f]{20}\.(lock|[0-9a-f]{32})|\.[0-9a-f]{32}\.adsg-partial")
_USERS_VERSION = re.compile(r"[0-9a-f]{20}")

_WAITS = ContextVar("waits_for_other_compilers", default=True)


class CompiledElsewhere(BaseException):
    """Another process is compiling the kernel. numba would turn an Exception into its own error."""


def kernel_folder() -> Path:
    """Return the folder, which need not exist yet. It also holds what `stamp.py` has parsed.

    Any file there can be made again, so deleting one costs a running process nothing but time.
    """
    return Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("adsg-bench") / "kernels")


def users_folder(version: str) -> Path:
    """Return the folder for numba's own cache of one `version` of a user's code."""
    return kernel_folder() / _USERS / version


@contextmanager
def sole_compiler(file: Path) -> Iterator[None]:
    """Wait for any process that is compiling the kernel of a missing `file`, and keep others out.

    A killed process loses its lock. Where no lock can be had, as in a read-only folder, each
    process compiles for itself.
    """
    with ExitStack() as stack:
        with suppress(OSError):
            if not file.exists():
                stack.enter_context(locked(file.with_suffix(".lock"), _on_waiting, LONGEST_WAIT))
        yield


@contextmanager
def without_waiting() -> Iterator[None]:
    """Have a kernel raise CompiledElsewhere where it would wait, so that other work can go on."""
    token = _WAITS.set(False)
    try:
        yield
    finally:
        _WAITS.reset(token)


def _on_waiting() -> None:
    if not _WAITS.get():
        raise CompiledElsewhere


def mark_used(file: Path) -> None:
    """Keep a `file` from being pruned. Not every file system notes when a file is read."""
    with suppress(OSError):
        if file.stat().st_mtime < time.time() - _DAY:
            os.utime(file)


def prune(folder: Path) -> None:
    """Delete from a `folder` the kernels long unused, and the least recent beyond `MOST_BYTES`.

    Nothing from the last day is deleted, as another process may be writing or locking it.
    """
    now = time.time()
    kept_bytes = 0
    for last_use, size, path in sorted(_entries(folder), reverse=True):
        days = (now - last_use) / _DAY
        kept_bytes += size
        is_spare = kept_bytes > MOST_BYTES or _LEFTOVER.fullmatch(path.name)
        if days > MOST_DAYS_UNUSED or (days > 1 and is_spare):
            with suppress(OSError):
                if path.is_dir():
                    shutil.rmtree(path)
                else:
                    path.unlink()


def _entries(folder: Path) -> Iterator[tuple[float, int, Path]]:
    """The time of last use, the bytes and the path of each thing that may be deleted."""
    files_by_path = {}
    with suppress(OSError):
        for path in folder.iterdir():
            if _CACHED.fullmatch(path.name) or _LEFTOVER.fullmatch(path.name):
                files_by_path[path] = [path]
        for path in (folder / _USERS).iterdir():
            if _USERS_VERSION.fullmatch(path.name):
                files_by_path[path] = [file for file in path.rglob("*") if file.is_file()] or [path]
    for path, files in files_by_path.items():
        with suppress(OSError):  # Another process has just deleted it.
            stats = [file.stat() for file in files]
            # numba and earlier releases do not mark what they use.
            last_use = max(max(stat.st_atime, stat.st_mtime) for stat in stats)
            yield last_use, sum(stat.st_size for stat in stats), path
