"""Keeps parsed data sets on disk.

Data is parsed once, into arrays that every process maps into memory. The cache is the folder
`ADSG_BENCH_CACHE`, or else the user's, such as `~/.cache/adsg-bench`, and needs a file system with
locks. No data is ever pruned, but each of its folders may be deleted while nothing runs:

- `downloads/` holds the files as they came, and `set-aside/` those that failed their checks.
- `parsed-v1/` holds the arrays: 12 bytes for each nonzero and each row. Each kind of `normalize`
  adds 8 bytes a nonzero, and a method that needs a large set by columns adds 12. A split or a
  transform is stored as a further set.
- `memory/` holds the data that came from Python, as through `keep`.
- `optima-v1/` holds each F* and x*, and is the slowest to make again.
- `checked/` records which problems have passed their checks on which data.

A file is parsed again when its size, its times, its first megabyte or its parser changes. Your own
format or transform runs at every load. `run --force` makes damaged arrays again. The checksum in
results and baselines is of the numbers, and so does not depend on how a file is written.
"""

import hashlib
import json
import os
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from platformdirs import user_cache_path

from ..plugins.stamp import stamp
from ..schema import store
from .errors import DataError
from .normalize import MODES, normalized, scaled_values
from .progress import in_units, notice
from .rows import LIMIT, Notes, SparseRows, checksum

if TYPE_CHECKING:
    from scipy.sparse import csr_array

FORMAT_VERSION = 1
TYPES = {"labels": "<f8", "pointers": "<i4", "indices": "<i4", "values": "<f8"}
"""The four arrays of a set, each with the type in which its file holds it."""
LEAST_NONZEROS = 1_000_000
"""A smaller set is transposed in a moment, and is not worth a file by columns."""
_HEADER = "header.json"
_verified: ContextVar[set[Path] | None] = ContextVar("verified", default=None)
"""Inside `verifying`, the folders whose arrays have been checked."""


def cache_dir() -> Path:
    """Return the folder in which downloads and parsed sets are kept."""
    chosen = os.environ.get("ADSG_BENCH_CACHE")
    if chosen:
        return Path(chosen).expanduser().absolute()
    return user_cache_path("adsg-bench")


def require_space(name: str, size: int) -> None:
    """Raise a DataError if the cache has no room for the `size` bytes of the set called `name`."""
    free = shutil.disk_usage(cache_dir()).free
    if size > free:
        raise DataError(
            f"{name} needs {in_units(size)} of disk space, and {cache_dir()} has {in_units(free)} "
            "free; make room, or set ADSG_BENCH_CACHE to another folder"
        )


@contextmanager
def verifying(wanted: bool = True) -> Iterator[None]:
    """If `wanted`, check each cached set against its checksum before it is used in this context.

    A damaged set is made again, and so is all that was computed from a set's arrays.
    """
    token = _verified.set(set() if wanted else None)
    try:
        yield
    finally:
        _verified.reset(token)


@contextmanager
def locked(path: Path, name: str) -> Iterator[None]:
    """Hold the lock file at `path`, which gives the sole right to write the set called `name`.

    A killed process loses the lock.
    """
    waiting = partial(notice, f"Waiting for another process that is preparing {name}")
    try:
        with store.locked(path, waiting) as has_locks:
            if not has_locks:
                raise DataError(
                    f"the cache {cache_dir()} is on a file system without locks, which it needs; "
                    "set ADSG_BENCH_CACHE to a folder on another disk"
                )
            yield
    except OSError as error:
        raise DataError(
            f"cannot write {name} to the cache {cache_dir()}: {error.strerror or error}; "
            "ADSG_BENCH_CACHE chooses another folder"
        ) from None


class CacheHeader(NamedTuple):
    """Describes a set in the cache, as its `header.json` does.

    Args:
        format_version: The version of the cache's format.
        rows: The number of rows.
        columns: The number of columns.
        nonzeros: The number of nonzeros.
        checksum: The hash of the numbers.
        notes: The fields of `Notes`. Only parsed rows have any.
    """

    format_version: int
    rows: int
    columns: int
    nonzeros: int
    checksum: str
    notes: dict[str, Any] | None = None

    @property
    def reader(self) -> tuple[str, ...]:
        """The name and the stamp of the code that parsed the set, if they were noted."""
        return tuple((self.notes or {}).get("reader", ()))

    def length(self, part: str) -> int:
        """Return the length of the array that is this `part` of the set."""
        return {"labels": self.rows, "pointers": self.rows + 1}.get(part, self.nonzeros)


class Slot:
    """Stores and opens one data set, at its place `parsed-v<format>/<key>/<stamp>/` in the cache.

    The header is written last, so a folder without one is a leftover to be built again.

    Args:
        name: What messages call the set.
        key: Where it comes from, as anything that JSON can hold.
        stamp: The state of that origin, likewise.
        is_current: Tells from a header whether the set that is there can still be used.
    """

    def __init__(
        self,
        name: str,
        key: Any,
        stamp: Any,
        is_current: Callable[[CacheHeader], bool] | None = None,
    ) -> None:
        self.name = name
        root = cache_dir() / f"parsed-v{FORMAT_VERSION}"
        self.folder = root / _folder_name(key) / _folder_name(stamp)
        self._store = store.Store(self.folder)
        self._is_current = is_current

    def header(self) -> CacheHeader | None:
        """Return the header if the set is there, whole and current, and otherwise None."""
        return self._store.read_json(_HEADER, self._usable_header)

    def _usable_header(self, fields: dict[str, Any]) -> CacheHeader | None:
        header = CacheHeader(**fields)
        whole = all(self._holds(part, part, header) for part in TYPES)
        if not whole or header.format_version != FORMAT_VERSION:
            return None
        if self._is_current and not self._is_current(header):
            return None
        verified = _verified.get()
        if verified is not None and self.folder not in verified:
            verified.add(self.folder)
            _remove(self.folder, _derived_files(self.folder))
            if self._checksum(header) != header.checksum:
                notice(f"The cached copy of {self.name} is damaged, and is made again")
                self._store.remove(_HEADER)
                return None
        return header

    def _checksum(self, header: CacheHeader) -> str:
        return checksum(header.columns, (self._map(part, part, header) for part in TYPES))

    def fill(self, read: Callable[[], Iterable[SparseRows]]) -> CacheHeader:
        """Store what `read` yields, unless the set is there or another process gets there first."""
        header = self.header()
        if header:
            return header
        with self.lock():
            header = self.header()
            if header:
                return header
            for folder in self.folder.parent.glob("*/"):
                _clear(folder)
            self.folder.mkdir(parents=True, exist_ok=True)
            try:
                header = self._write(read())
                fields = header._asdict()
                if header.notes is None:
                    del fields["notes"]
                self.publish(_HEADER, [json.dumps(fields).encode()])
            except BaseException:
                _clear(self.folder)
                raise
        return header

    def open(self, header: CacheHeader, normalize: str | None = None) -> SparseRows:
        """Map the rows with this `header` into memory, scaled by a mode of `normalize` if given."""
        arrays: dict[str, Any] = {part: self._map(part, part, header) for part in TYPES}
        notes = Notes.from_json(header.notes or {})
        rows = SparseRows(**arrays, columns=header.columns, notes=notes)
        if normalize is None:
            return rows
        file = _scaled_file("values", normalize)
        if not self._holds(file, "values", header):
            with self.lock():
                if not self._holds(file, "values", header):
                    self.publish(file, scaled_values(rows, normalize))
        return rows._replace(values=self._map(file, "values", header))

    def lock(self) -> Any:
        """Return a context in which no other process writes this set."""
        return locked(self.folder.parent.with_suffix(".lock"), self.name)

    def _holds(self, file: str, part: str, header: CacheHeader) -> bool:
        """Return whether a file is there, with the size of this part of the set."""
        path = self.folder / file
        size = header.length(part) * np.dtype(TYPES[part]).itemsize
        return path.is_file() and path.stat().st_size == size

    def _map(self, file: str, part: str, header: CacheHeader) -> np.ndarray:
        if not header.length(part):
            return np.frombuffer(b"", TYPES[part])
        return np.asarray(np.memmap(self.folder / file, TYPES[part], "r"))

    def _write(self, pieces: Iterable[SparseRows]) -> CacheHeader:
        rows = 0
        nonzeros = 0
        columns = 0
        shift = 0
        notes = Notes()
        with ExitStack() as stack:
            files = {part: stack.enter_context((self.folder / part).open("wb")) for part in TYPES}
            files["pointers"].write(np.zeros(1, TYPES["pointers"]).data)
            for piece in pieces:
                piece_arrays = piece._asdict()
                piece_arrays["pointers"] = piece.pointers[1:].astype(np.int64) + nonzeros
                rows += len(piece.labels)
                nonzeros += len(piece.values)
                if max(rows, nonzeros) > LIMIT:
                    raise DataError(f"{self.name} has over {LIMIT:,} rows or nonzeros, the limit")
                for part, file in files.items():
                    file.write(np.ascontiguousarray(piece_arrays[part], TYPES[part]).data)
                # What the last piece says holds for the whole set.
                columns = piece.columns
                shift = piece.shift
                notes = piece.notes
            for file in files.values():
                file.flush()
            if shift and nonzeros:
                indices = np.memmap(self.folder / "indices", TYPES["indices"], "r+")
                indices += shift
                indices.flush()
            # After a power cut, the header must not be on the disk without the arrays.
            for file in files.values():
                os.fsync(file.fileno())
        header = CacheHeader(FORMAT_VERSION, rows, columns, nonzeros, checksum="")
        if notes != Notes():
            header = header._replace(notes=notes.as_json())
        return header._replace(checksum=self._checksum(header))

    def publish(self, name: str, pieces: Iterable[Any]) -> None:
        """Write `pieces` of bytes as the set's file of this `name`, whole or not at all.

        The caller holds the lock.
        """
        self._store.remove_partial_files()
        with self._store.writing(name) as file:
            file.writelines(pieces)


@dataclass(frozen=True)
class ColumnCache:
    """Keeps Aᵀ in a file beside the rows, which one process builds and all map into memory.

    The file holds the values, the indices and the pointers, in that order.

    Args:
        slot: The place of the rows in the cache.
        header: Their header.
        normalize: The mode by which the values are scaled, if they are.
    """

    slot: Slot
    header: CacheHeader
    normalize: str | None = None

    def transpose(self, A: "csr_array") -> "csr_array":
        """Return the transpose of `A` by rows, mapped from the cache if possible, or in memory."""
        # A worker of a cluster is sent the rows, and may have no cache of them.
        cached = self.slot.header()
        if cached and cached.checksum == self.header.checksum and A.nnz >= LEAST_NONZEROS:
            try:
                self._fill(A)
            except DataError as error:
                notice(f"Each process keeps its own copy of the data by columns: {error}")
            else:
                return self._open()
        return A.tocsc().T

    @property
    def _name(self) -> str:
        return _columns_file(self.normalize)

    @property
    def _size(self) -> int:
        return 12 * self.header.nonzeros + 4 * (self.header.columns + 1)

    def _is_whole(self) -> bool:
        file = self.slot.folder / self._name
        return file.is_file() and file.stat().st_size == self._size

    def _fill(self, A: "csr_array") -> None:
        if self._is_whole():
            return
        with self.slot.lock():
            if not self._is_whole():
                require_space(self.slot.name, self._size)
                built = A.tocsc()
                parts = {"values": built.data, "indices": built.indices, "pointers": built.indptr}
                arrays = (np.asarray(array, TYPES[part]) for part, array in parts.items())
                self.slot.publish(self._name, arrays)

    def _open(self) -> "csr_array":
        from scipy.sparse import csr_array

        file = self.slot.folder / self._name
        count = self.header.nonzeros
        # SciPy would copy an array that is a small part of a larger one, so each has its own map.
        values = np.memmap(file, TYPES["values"], "r", 0, count)
        indices = np.memmap(file, TYPES["indices"], "r", 8 * count, count)
        pointers = np.memmap(file, TYPES["pointers"], "r", 12 * count)
        return csr_array((values, indices, pointers), (self.header.columns, self.header.rows))


class LoadedRows(NamedTuple):
    """Holds read-only rows that are ready for use, mapped from the cache or in memory.

    Args:
        rows: The rows.
        checksum: The hash of their numbers.
        normalized: Gives the rows under a mode of `normalize`.
        column_cache: Where processes share them by columns, if they are cached.
    """

    rows: SparseRows
    checksum: str
    normalized: Callable[[str], SparseRows]
    column_cache: ColumnCache | None = None

    @classmethod
    def cached(cls, slot: Slot, header: CacheHeader) -> "LoadedRows":
        """Map the rows with this `header` from their `slot`."""
        rows = slot.open(header)
        return cls(rows, header.checksum, partial(slot.open, header), ColumnCache(slot, header))

    @classmethod
    def in_memory(cls, pieces: Iterable[SparseRows]) -> "LoadedRows":
        """Join the `pieces`, with the types and the checksum that the cache would give them."""
        pieces = list(pieces)
        last = pieces[-1]
        row_lengths = [np.diff(piece.pointers) for piece in pieces]
        arrays: dict[str, Any] = {
            "labels": np.concatenate([piece.labels for piece in pieces]),
            "pointers": np.concatenate([[0], *row_lengths]).cumsum(),
            "indices": np.concatenate([piece.indices for piece in pieces]) + last.shift,
            "values": np.concatenate([piece.values for piece in pieces]),
        }
        for part, dtype in TYPES.items():
            arrays[part] = np.ascontiguousarray(arrays[part], dtype)
            arrays[part].flags.writeable = False
        rows = last._replace(**arrays, shift=0)
        return cls(rows, checksum(rows.columns, arrays.values()), partial(normalized, rows))


def _columns_file(normalize: str | None) -> str:
    """Return the name of the file that holds a set by columns."""
    if normalize:
        return _scaled_file("columns", normalize)
    return "columns"


def _scaled_file(kind: str, normalize: str) -> str:
    """Return the name of a file of scaled values, which changes with the code that scales them."""
    return f"{kind}-{normalize}-{stamp(Path(__file__).with_name('normalize.py'))}"


def _folder_name(value: Any) -> str:
    """Return the name of the folder for a key or a stamp, which the format's version fixes."""
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:20]


def _clear(folder: Path) -> None:
    """Remove the cache's own files and no others. Windows keeps those that are still mapped."""
    store.Store(folder).remove_partial_files()
    # Earlier releases wrote to a file called "partial" first.
    _remove(folder, [_HEADER, "partial", *TYPES, *_derived_files(folder)])
    with suppress(OSError):
        folder.rmdir()


def _derived_files(folder: Path) -> list[str]:
    """Return the names of the files that are computed from a set's arrays when they are needed."""
    names = [_columns_file(None)]
    for mode in MODES:
        for kind in ("values", "columns"):
            names += [file.name for file in folder.glob(f"{kind}-{mode}*")]
    return names


def _remove(folder: Path, names: Iterable[str]) -> None:
    for name in names:
        with suppress(OSError):
            (folder / name).unlink()
