"""Keeps files for later, each under a name and whole or not at all.

Trials, facts, optima, checked problems, parsed data and the record of a drawing all live in a
`Store`. What is missing or damaged there is simply made again.
"""

import errno
import hashlib
import json
import os
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, BinaryIO, TypeVar
from uuid import uuid4
from zipfile import BadZipFile

UNFINISHED = Path("trials", "unfinished")
"""A file that is in a result folder from the start of a run until its results are written."""
DESCRIBED = ".described.json"
"""The file of a result folder that has the figures of a config which was edited after its run."""
DAMAGED = (OSError, ValueError, LookupError, TypeError, EOFError, BadZipFile, zlib.error)
"""What reading a missing or damaged file can raise."""
ANY_KEY = "[0-9a-f]" * 32
"""The pattern, for `glob`, of what `key_of` returns."""

_PARTIAL = ".adsg-partial"
_SECONDS_BEFORE_WAITING = 0.5
_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)

Content = TypeVar("Content")


def key_of(*parts: Any) -> str:
    """Return a key for these `parts`, which can be anything that JSON holds.

    Stored optima are found by such keys, so the formula must never change.
    """
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]


class Store:
    """The files in one `folder`, which is made when the first of them is written."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def read(self, name: str, parse: Callable[[BinaryIO], Content]) -> Content | None:
        """Return what `parse` makes of the file of this `name`, or None if it is unreadable."""
        with suppress(*DAMAGED), (self.folder / name).open("rb") as file:
            return parse(file)
        return None

    def read_json(self, name: str, convert: Callable[[Any], Content]) -> Content | None:
        """Return what `convert` makes of the JSON in the file of this `name`, as `read` does."""
        return self.read(name, lambda file: convert(json.load(file)))

    def writing(self, name: str) -> AbstractContextManager[BinaryIO]:
        """Open the file of this `name` for writing. It appears whole or not at all."""
        return writing(self.folder / name)

    def write_json(self, name: str, content: Any) -> None:
        """Write the `content` as JSON to the file of this `name`."""
        with self.writing(name) as file:
            file.write(json.dumps(content).encode())

    def remove(self, name: str) -> None:
        """Delete the file of this `name`, if there is one."""
        (self.folder / name).unlink(missing_ok=True)

    def remove_partial_files(self) -> None:
        """Delete what a killed process had half written. The caller must hold the lock."""
        for file in self.folder.glob(f".{ANY_KEY}{_PARTIAL}"):
            file.unlink()

    def variants(self, key: str) -> list[str]:
        """Return the names of the form `key-…` that the folder had when this was first asked."""
        return self._names_by_key.get(key, [])

    def take_variants(self, key: str) -> list[str]:
        """Return the `variants` of a `key`, which from now on has none."""
        return self._names_by_key.pop(key, [])

    @cached_property
    def _names_by_key(self) -> dict[str, list[str]]:
        names: dict[str, list[str]] = {}
        for file in sorted(self.folder.glob(f"{ANY_KEY}-*")):
            names.setdefault(file.name.partition("-")[0], []).append(file.name)
        return names


@contextmanager
def writing(path: Path) -> Iterator[BinaryIO]:
    """Open a file for writing, which appears at its `path` whole or not at all."""
    partial = path.with_name(f".{uuid4().hex}{_PARTIAL}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from None
    finally:
        with suppress(OSError):
            partial.unlink()


@contextmanager
def locked(path: Path, on_waiting: Callable[[], None], timeout: float = -1) -> Iterator[bool]:
    """Hold the lock file at a `path`, and give whether it is held. Some file systems have no locks.

    If another process holds it, `on_waiting` is called before the wait, which ends after `timeout`
    seconds unless that is negative. A killed process loses its lock.
    """
    from filelock import FileLock, Timeout  # It is slow to import, and a drawing takes no lock.

    path.parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(path)
    try:
        if _has_locks(path.parent):
            lock.acquire(timeout=_SECONDS_BEFORE_WAITING)
    except Timeout:
        on_waiting()
        with suppress(Timeout):
            lock.acquire(timeout=timeout)
    except NotImplementedError:
        pass
    except OSError as error:
        if error.errno not in _NO_LOCKS:
            raise
    try:
        yield lock.is_locked
    finally:
        lock.release()


def _has_locks(folder: Path) -> bool:
    """Some network file systems have none, which FileLock may take for a lock that is busy."""
    if sys.platform == "win32":
        return True
    import fcntl

    with TemporaryFile(dir=folder) as probe:
        try:
            fcntl.flock(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True
