"""Says which file, download or generator gives a source's rows, and where they are cached."""

import hashlib
import stat
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..plugins import Origin, PluginError
from ..plugins.part import name_of
from ..plugins.stamp import stamp
from . import digits, instances, standins
from .cache import CacheHeader, LoadedRows, Slot, require_space
from .catalogue import CATALOGUE, CatalogueEntry
from .dataset import Description
from .download import files, first_rows, published
from .errors import DataError, shown
from .formats import FORMAT, Format, Request
from .labels import Training
from .parts import DataPartEntry
from .progress import notice
from .rows import LIMIT, SparseRows, first
from .source import Source, suffix_of, suggestion
from .streams import Unreadable, start_of_text

_SAMPLE_BYTES = 1 << 20


class Provider(NamedTuple):
    """Gives the rows of a source as they are before they are prepared.

    Args:
        expected: What is known of the rows without getting them.
        header: Their header in the cache, if they are there.
        get: Downloads, reads or generates them if need be, and returns them.
    """

    expected: Description
    header: CacheHeader | None
    get: Callable[[], LoadedRows]

    @classmethod
    def cached(
        cls, expected: Description, slot: Slot, read: Callable[[], Iterable[SparseRows]]
    ) -> "Provider":
        """Provide the `expected` rows that `read` makes once, and that are kept in a `slot`."""
        return cls(expected, slot.header(), lambda: LoadedRows.cached(slot, slot.fill(read)))


def provider_of(
    source: Source, instance: int = 0, offline: bool = True, training: Training | None = None
) -> Provider:
    """Return the provider of a data set. It downloads, parses or generates nothing until `get`.

    Args:
        source: The data set.
        instance: Which random instance to draw, if each trial has its own.
        offline: Whether downloads are forbidden.
        training: For a test set, the columns of its training data.
    """
    name = source.label
    if source.path:
        return _users_file(source, source.path, training)
    if name in instances.PROBLEMS:
        return _random_instance(source, instance)
    if name in digits.SETS:
        return _digits(name, source.first_rows)
    if name in standins.ORIGINALS:
        return _stand_in(source, standins.ORIGINALS[name])
    return _published(CATALOGUE[name], source.first_rows, offline)


def _random_instance(source: Source, instance: int) -> Provider:
    """Provide an instance of a random problem. They are many and quickly drawn, so not cached."""
    problem = instances.PROBLEMS[source.label]
    rng = np.random.default_rng([source.seed, instance])

    def get() -> LoadedRows:
        return LoadedRows.in_memory(first([problem.draw(rng)], source.first_rows))

    whole = Description(source.label, "synthetic", *problem.shape, problem.about, cached=False)
    return Provider(_shortened(whole, source.first_rows), None, get)


def _digits(name: str, count: int | None) -> Provider:
    about, shape, generate = digits.SETS[name]
    whole = Description(name, "real", *shape, about, cached=False)
    key: object = name
    if count:
        key = [name, count]
    slot = Slot(name, key, stamp(digits.__file__))
    return Provider.cached(_shortened(whole, count), slot, lambda: first(generate(), count))


def _stand_in(source: Source, entry: CatalogueEntry) -> Provider:
    name = source.label
    shape = standins.shape_of(entry, source.rows, source.columns, source.shrink)
    nonzeros = round(shape.rows * shape.per_row)
    if nonzeros > LIMIT:
        raise DataError(f"{name} would have {nonzeros:,} nonzeros; the limit is {LIMIT:,}")

    def generate() -> Iterable[SparseRows]:
        require_space(name, 12 * (shape.rows + nonzeros))
        return standins.generate(entry, shape, source.seed)

    about = f"imitates {entry.name}"
    expected = Description(
        name, "synthetic stand-in", shape.rows, shape.columns, nonzeros, about, cached=False
    )
    slot = Slot(name, [name, shape, source.seed], stamp(standins.__file__))
    return Provider.cached(expected, slot, generate)


def _published(entry: CatalogueEntry, count: int | None, offline: bool) -> Provider:
    shape = entry.rows, entry.columns, entry.nonzeros
    size = 0 if files.downloaded(entry) else entry.size
    whole = Description(entry.name, "real", *shape, entry.about, cached=False, download_bytes=size)
    if not count or count >= entry.rows:
        header = published.slot(entry).header()
        return Provider(whole, header, partial(published.get, entry, offline))
    size = first_rows.download_bytes(entry, count)
    expected = replace(_shortened(whole, count), download_bytes=size)
    header = first_rows.slot(entry, count).header()
    return Provider(expected, header, partial(first_rows.get, entry, count, offline))


def _shortened(whole: Description, count: int | None) -> Description:
    """Describe the first rows of a named set, which must not pass for the whole of it."""
    if not (count and whole.rows and count < whole.rows):
        return whole
    kind = whole.kind
    if kind == "real":
        kind = "real stand-in"
    return replace(
        whole,
        name=f"{whole.name}-first-{count}",
        kind=kind,
        rows=count,
        nonzeros=whole.nonzeros * count // whole.rows,
    )


def _users_file(source: Source, path: Path, training: Training | None) -> Provider:
    """Provide the rows of a file.

    A built-in format's rows are cached. Any other format runs at every load, so is never stale.
    """
    size, head, state = _inspect(path)
    key: list[object] = [str(path.resolve()), source.columns, source.index_base]
    options = [source.first_rows, source.target, source.ignore, source.format]
    if any(options) or source.target == 0:
        key.append(repr(options))
    if source.missing or source.matrix or training:
        key.append([source.missing, source.matrix, training])
    labels_format = None
    if source.labels:
        key.append(str(source.labels.resolve()))
        state += _inspect(source.labels)[2]
        labels_format = _format_of_labels(source, path, source.labels)
        origin = labels_format.built_in_origin(FORMAT)
        state.append(origin and origin.digest)
    slot = Slot(str(path), key, state, _has_current_reader)

    def rows(reader: Format) -> Iterator[SparseRows]:
        labels = None
        if labels_format and source.labels:
            labels = _read_labels(labels_format, Request(source.labels, target=source.target))
        return _read(reader, source, path, labels, training)

    def get() -> LoadedRows:
        header = slot.header()
        if header:
            return LoadedRows.cached(slot, header)
        entry = source.format or DataPartEntry(name=_detect_format(path))
        with entry.opened(FORMAT) as reader:
            if not all(each.built_in_origin(FORMAT) for each in (entry, labels_format) if each):
                return LoadedRows.in_memory(rows(reader))
            return LoadedRows.cached(slot, slot.fill(lambda: rows(reader)))

    nonzeros = round(size * _nonzeros_per_byte(head))
    expected = Description(
        source.label, "real", None, source.columns, nonzeros, str(path), cached=False
    )
    return Provider(expected, slot.header(), get)


def _nonzeros_per_byte(head: bytes) -> float:
    """Estimate how dense a file is from the index:value pairs or the cells in its first bytes."""
    if not head or not head.isascii():
        # A compressed or binary file has no cells to count, and about four bytes for each nonzero.
        return 1 / 4
    marks = head.count(b":") or sum(map(head.count, b",;\t"))
    return marks / len(head)


def _has_current_reader(header: CacheHeader) -> bool:
    """Return whether the rows were parsed by a built-in format whose code has not changed since."""
    if not header.reader or header.reader[0] not in FORMAT.built_in:
        return False
    return header.reader == _reader(FORMAT.built_in[header.reader[0]])


def _reader(file_format: type[Format]) -> tuple[str, ...]:
    """Return what the cache notes of a built-in format: its name and its whole parser's stamp."""
    if not Origin.is_built_in(file_format):
        return ()
    return name_of(file_format), Origin.of(file_format).digest


def _inspect(path: Path) -> tuple[int, bytes, list[object]]:
    """Return a file's size, its first bytes, and a stamp that changes when the file does."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            if path.is_dir():
                raise DataError(f"{path} is a folder, not a file of data")
            raise DataError(f"{path} is a pipe or a device, not a file of data")
        with path.open("rb") as file:
            head = file.read(_SAMPLE_BYTES)
    except FileNotFoundError:
        advice = ""
        if not path.suffix:
            advice = f", and no data set of that name; {suggestion(path.name)}"
        raise DataError(f"{path}: no such file{advice}") from None
    except OSError as error:
        raise DataError(f"{shown(str(path), 200)}: {error.strerror}") from None
    # The bytes tell apart two writes within one tick of the clock, and ctime a restored mtime.
    times = status.st_mtime_ns, status.st_ctime_ns
    return status.st_size, head, [status.st_size, *times, hashlib.sha256(head).hexdigest()]


def _detect_format(path: Path, of_labels: bool = False) -> str:
    """Return the name of the format with the highest claim to a file, which may be `of_labels`."""
    start = b""
    with suppress(Unreadable), path.open("rb") as file:
        start = start_of_text(file)
    claims = {}
    for name in FORMAT.names():
        try:
            file_format = FORMAT.named(name).load()
            claim = file_format.claim_labels if of_labels else file_format.claim
            claims[name] = claim(suffix_of(path), start)
        except PluginError as error:
            notice(f"The installed format {name} is passed over: {error}")
    return max(sorted(claims), key=claims.__getitem__)


def _format_of_labels(source: Source, path: Path, labels: Path) -> DataPartEntry:
    """Return the format of a file of labels: that of the matrix if it is named alike."""
    if source.format and suffix_of(labels) == suffix_of(path):
        return source.format
    return DataPartEntry(name=_detect_format(labels, of_labels=True))


def _read_labels(entry: DataPartEntry, request: Request) -> Any:
    from .arrays import labels_of_file

    with entry.opened(FORMAT) as reader:
        return labels_of_file(reader.read_labels(request), str(request.path), request.target)


def _read(
    reader: Format, source: Source, path: Path, labels: Any, training: Training | None
) -> Iterator[SparseRows]:
    """Yield the wanted rows of a file, with the declared width and a note of their reader."""
    width = source.columns
    request = Request(
        path,
        # Only two whole files show that there is a label for each row.
        source.first_rows if labels is None else None,
        width,
        source.index_base,
        source.target,
        source.ignore,
        source.missing,
        source.matrix,
        labels,
        training,
    )
    code = _reader(type(reader))
    # A user's `pieces` may return any iterable, and only a generator can be closed.
    with closing(piece for piece in reader.pieces(request)) as pieces:
        for piece in first(pieces, source.first_rows):
            if width and piece.columns > width:
                raise DataError(f"{path} has {piece.columns:,} columns, not the declared {width:,}")
            notes = piece.notes._replace(reader=code)
            yield piece._replace(columns=width or piece.columns, notes=notes)
