"""From a source to its data: which reader or generator fills which slot of the cache."""

import hashlib
import stat
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from . import digits, first_rows, instances, published, standins, store
from .cache import TYPES, Slot, require_space
from .catalogue import CATALOGUE
from .dataset import Dataset, Description
from .errors import DataError
from .normalize import scaled_values
from .rows import LIMIT, Rows, checksum, first
from .source import Source, suggestion

_SAMPLE = 1 << 20


class _Plan(NamedTuple):
    expected: Description
    slot: Slot
    fill: Callable[[], Slot]
    """Puts the data in the cache, and returns the slot that holds it."""

    @classmethod
    def of(cls, expected: Description, slot: Slot, read: Callable[[], Iterable[Rows]]) -> "_Plan":
        def fill() -> Slot:
            slot.fill(read)
            return slot

        return cls(expected, slot, fill)


def describe(source: Source) -> Description:
    """What is known without downloading, reading or generating anything."""
    if model := instances.MODELS.get(source.label if source.per_trial else ""):
        whole = Description(source.label, "synthetic", *model.shape, model.about, cached=False)
        return _shortened(whole, source.first_rows)
    expected, slot, _ = _plan(source, offline=True)
    if not (header := slot.header()):
        return expected
    if source.path and header.rows == source.first_rows:
        expected = replace(expected, name=f"{source.label}-first-{header.rows}")
    shape = {"rows": header.rows, "columns": header.columns, "nonzeros": header.nonzeros}
    return replace(expected, **shape, cached=True, download_bytes=0)  # type: ignore[arg-type]


def load(source: Source, instance: int = 0, offline: bool = False) -> Dataset:
    """The data, from the cache where it is there. `instance` matters if `source.per_trial`."""
    from scipy.sparse import csr_array

    if source.per_trial:
        rows, digest = _instance(source, instance)
    else:
        slot = _plan(source, offline).fill()
        header = slot.header()
        assert header
        rows, digest = slot.open(header, source.normalize), header.checksum
    if source.normalize:
        digest = hashlib.sha256(f"{digest} {source.normalize}".encode()).hexdigest()
    A = csr_array((rows.values, rows.indices, rows.pointers), (len(rows.labels), rows.columns))
    entry = published.identify(source.path) if source.path else CATALOGUE.get(source.label)
    copy_of = entry.name if entry and len(rows.labels) == entry.rows else None
    known = describe(source)
    return Dataset(known.name, A, rows.labels, digest, known.kind, copy_of)


def fetch(name: str, file: Path | None = None, offline: bool = False) -> Dataset:
    """Put a named set in the cache. `file` is a copy of its download, to use instead."""
    source = Source.parse(name)
    if source.path:
        raise DataError(f"unknown data set {name!r}; {suggestion(name)}")
    if file is not None:
        if source.name not in CATALOGUE:
            raise DataError(f"{source.name} is generated, so it cannot be taken from a file")
        published.adopt(CATALOGUE[source.label], file)
    return load(source, offline=offline)


def _instance(source: Source, instance: int) -> tuple[Rows, str]:
    """Instances are many and quickly drawn, so they are not cached."""
    rows = instances.MODELS[source.label].draw(np.random.default_rng([source.seed, instance]))
    rows = rows.head(source.first_rows or LIMIT)
    arrays = {part: np.ascontiguousarray(getattr(rows, part), TYPES[part]) for part in TYPES}
    rows = rows._replace(**arrays)  # type: ignore[arg-type]
    if source.normalize:
        rows = rows._replace(values=np.concatenate([*scaled_values(rows, source.normalize)]))
    for part in TYPES:
        getattr(rows, part).flags.writeable = False
    return rows, checksum(rows.columns, arrays.values())


def _plan(source: Source, offline: bool) -> _Plan:
    name, count = source.label, source.first_rows
    if source.path:
        return _file_plan(source, source.path)
    if name == digits.NAME:
        expected = Description(name, "real", *digits.SHAPE, digits.ABOUT, cached=False)
        slot = Slot(name, [name, count] if count else name, _code_of(digits.__file__))
        return _Plan.of(_shortened(expected, count), slot, lambda: first(digits.generate(), count))
    if name in standins.ORIGINALS:
        return _stand_in_plan(source)
    entry = CATALOGUE[name]
    shape = entry.rows, entry.columns, entry.nonzeros
    size = 0 if store.downloaded(entry) else entry.size
    expected = Description(name, "real", *shape, entry.about, cached=False, download_bytes=size)
    if count and count < entry.rows:
        size = first_rows.download_bytes(entry, count)
        expected = replace(_shortened(expected, count), download_bytes=size)
        fill = partial(first_rows.fill, entry, count, offline)
        return _Plan(expected, first_rows.slot(entry, count), fill)
    return _Plan.of(expected, published.slot(entry), partial(published.read, entry, offline))


def _shortened(whole: Description, count: int | None) -> Description:
    """The first rows of a named set, which must not pass for the whole of it."""
    if not (count and whole.rows and count < whole.rows):
        return whole
    return replace(
        whole,
        name=f"{whole.name}-first-{count}",
        kind="real stand-in" if whole.kind == "real" else whole.kind,
        rows=count,
        nonzeros=whole.nonzeros * count // whole.rows,
    )


def _stand_in_plan(source: Source) -> _Plan:
    name, entry = source.label, standins.ORIGINALS[source.label]
    rows, columns, per_row = shape = standins.shape_of(
        entry, source.rows, source.columns, source.shrink
    )
    nonzeros = round(rows * per_row)
    if nonzeros > LIMIT:
        raise DataError(f"{name} would have {nonzeros:,} nonzeros; the limit is {LIMIT:,}")

    def generate() -> Iterable[Rows]:
        require_space(name, 12 * (rows + nonzeros))
        return standins.generate(entry, shape, source.seed)

    about = f"imitates {entry.name}"
    expected = Description(name, "synthetic stand-in", rows, columns, nonzeros, about, cached=False)
    slot = Slot(name, [name, shape, source.seed], _code_of(standins.__file__))
    return _Plan.of(expected, slot, generate)


def _file_plan(source: Source, path: Path) -> _Plan:
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            what = "a folder" if path.is_dir() else "a pipe or a device"
            raise DataError(f"{path} is {what}, not a LIBSVM file")
        with path.open("rb") as file:
            head = file.read(_SAMPLE)
    except FileNotFoundError:
        advice = "" if path.suffix else f", and no data set of that name; {suggestion(path.name)}"
        raise DataError(f"{path}: no such file{advice}") from None
    except OSError as error:
        raise DataError(f"{path}: {error.strerror}") from None

    def read() -> Iterable[Rows]:
        from . import libsvm

        return libsvm.read(path, source.columns, source.index_base, None, source.first_rows)

    # The bytes tell apart two writes within one tick of the clock; ctime, a restored mtime.
    times = status.st_mtime_ns, status.st_ctime_ns
    stamp = [status.st_size, *times, hashlib.sha256(head).hexdigest()]
    key = [str(path.resolve()), source.columns, source.index_base]
    slot = Slot(str(path), [*key, source.first_rows] if source.first_rows else key, stamp)
    # A compressed file has no colons to count, and about four bytes for each nonzero.
    pairs_per_byte = head.count(b":") / len(head) if head and head.isascii() else 1 / 4
    shape = None, source.columns, round(status.st_size * pairs_per_byte)
    return _Plan.of(Description(source.label, "real", *shape, str(path), False), slot, read)


def _code_of(module: str) -> str:
    """An edit to a generator renews what it made."""
    return hashlib.sha256(Path(module).read_bytes()).hexdigest()
