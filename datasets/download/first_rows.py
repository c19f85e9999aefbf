"""With `rows`, only the start of a published file is downloaded, unless that is a zip archive.

For example, `{name: avazu, rows: 300000}` keeps avazu's width, is called `avazu-first-300000`, and
is marked in every figure as a stand-in for avazu. A later request for as many rows or fewer needs
no network, and one for more resumes the download. A part of a file cannot be checked against its
checksum, so the whole file is used whenever it is cached.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

from ..cache import CacheHeader, LoadedRows, Slot
from ..catalogue import CatalogueEntry
from ..errors import DataError
from ..progress import notice
from ..rows import SparseRows, first, widened
from . import files, published

# The start of a file is the same `.part` that a whole download writes, so either resumes the other.

_FIRST_TRY = 1 << 17
"""The bytes after which the rows are first counted."""
_BYTES_PER_NONZERO = 2
"""A rough size for a compressed file whose size the catalogue lacks."""


class _TooFew(Exception):
    """The start of the file holds only this number of `rows`."""

    def __init__(self, rows: int) -> None:
        self.rows = rows


def slot(entry: CatalogueEntry, count: int) -> Slot:
    """Return the place in the cache of the first `count` rows of an `entry`."""
    # The stamp changes once the whole file is there, since only that can be verified.
    stamp = [entry.file, entry.columns, entry.sha256, _has_whole(entry)]
    return Slot(entry.name, [entry.name, "first", count], stamp, partial(_is_current, entry, count))


def _is_current(entry: CatalogueEntry, count: int, header: CacheHeader) -> bool:
    """Return whether the rows are as good as can be had offline, from a whole file or its start."""
    if not _has_whole(entry) and _start_holds(entry, count):
        return published.has_todays_parser(header)
    return published.is_current(entry, header)


def _start_holds(entry: CatalogueEntry, count: int) -> bool:
    return any(_rows_held(part) >= count for part in files.parts(entry))


def download_bytes(entry: CatalogueEntry, count: int) -> int:
    """Estimate what must still be downloaded for the first `count` rows of an `entry`."""
    if _has_whole(entry) or _start_holds(entry, count):
        return 0
    size = entry.size or _BYTES_PER_NONZERO * entry.nonzeros
    if not entry.streams:
        return size
    return max(1, size * count // entry.rows)


def get(entry: CatalogueEntry, count: int, offline: bool) -> LoadedRows:
    """Return the first `count` rows of an `entry`.

    They come from the cache, from the whole file, or unless `offline` from the start of a download.
    """
    target = slot(entry, count)
    whole = published.slot(entry)
    if entry.streams and not target.header():
        with whole.lock():
            if not _has_whole(entry):
                _download_start(entry, count, offline)
    header = target.header()
    if header:
        return published.opened(target, header)

    file = files.downloaded(entry)
    rows: Iterable[SparseRows]
    if entry.streams and file and not whole.header():
        rows = _read(file, count, str(file), unfinished=False)
    else:
        rows = [whole.open(whole.fill(lambda: published.read(entry, offline)))]
    target = slot(entry, count)  # The whole file may have arrived since, which changes the stamp.
    header = target.fill(lambda: widened(first(rows, count), entry.columns))
    return published.opened(target, header)


def _has_whole(entry: CatalogueEntry) -> bool:
    return bool(files.downloaded(entry) or published.slot(entry).header())


def _download_start(entry: CatalogueEntry, count: int, offline: bool) -> None:
    """Download until the rows are in the cache, or until the whole file has arrived."""
    next_try = _FIRST_TRY

    def enough(part: Path) -> bool:
        nonlocal next_try
        size = part.stat().st_size
        if size < next_try:
            return False
        try:
            _cache_rows(entry, part, count)
        except _TooFew as shortfall:
            # Each try parses from the start, so aim a little past the likely end.
            growth = 2.0
            if shortfall.rows:
                growth = 1.1 * count / shortfall.rows
            next_try = round(size * min(max(growth, 1.25), 8))
            return False
        return True

    for part in files.parts(entry):
        if not files.is_unfinished(part):
            return
        with suppress(_TooFew):
            _cache_rows(entry, part, count)
            return
    with published.online(entry, offline):
        notice(
            f"Fetching only the first {count:,} of {entry.name}'s {entry.rows:,} rows. "
            "A part of a file cannot be checked against its checksum."
        )
        published.download(entry, count / entry.rows, enough)


def _cache_rows(entry: CatalogueEntry, part: Path, count: int) -> None:
    """Put the first `count` rows of an unfinished download in the cache, or raise _TooFew."""

    def rows() -> Iterator[SparseRows]:
        rows_read = 0
        try:
            for piece in _read(part, count, f"the download of {entry.file}", unfinished=True):
                rows_read += len(piece.labels)
                yield piece
        except DataError:
            files.discard(part)
            raise
        if rows_read < count:
            raise _TooFew(rows_read)
        if count > _rows_held(part):
            files.rows_record(part).write_text(f"{count} {part.stat().st_size}")

    slot(entry, count).fill(lambda: widened(rows(), entry.columns))


def _rows_held(part: Path) -> int:
    """Return how many rows the start of a file is known to hold."""
    with suppress(OSError, ValueError):
        rows, size = map(int, files.rows_record(part).read_text().split())
        if part.stat().st_size >= size:
            return rows
    return 0


def _read(file: Path, count: int, origin: str, unfinished: bool) -> Iterator[SparseRows]:
    from ..formats.libsvm import reader

    return published.with_reader(reader.read(file, None, 1, origin, count, unfinished))
