"""A download enters the cache only with the right sha256 and the right number of rows.

Where no checksum is known, that of the first download is recorded and then enforced. That also
holds for an `.xz` file, which is taken if the site has it in place of the `.bz2`. A download that
fails these checks is set aside, and is not repeated while the site offers that same file. If two
processes want one set, one fetches it and the other waits.
"""

import hashlib
import os
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from urllib.parse import urlsplit
from zipfile import is_zipfile

from ...plugins.stamp import stamp
from ..cache import CacheHeader, LoadedRows, Slot, require_space
from ..catalogue import ADDED, CATALOGUE, CatalogueEntry
from ..errors import DataError, TransferError, Unavailable, other_format
from ..progress import notice
from ..rows import Notes, SparseRows, widened
from ..streams import CutShort, Unreadable, is_compressed, unpacked
from . import files


def network_is_off() -> bool:
    """Return whether ADSG_BENCH_OFFLINE forbids downloads."""
    return os.environ.get("ADSG_BENCH_OFFLINE", "").lower() not in ("", "0", "false", "no")


def slot(entry: CatalogueEntry) -> Slot:
    """Return the place of a catalogue's `entry` in the cache."""
    state = [entry.file, entry.rows, entry.sha256]
    return Slot(entry.name, entry.name, state, partial(is_current, entry))


def is_current(entry: CatalogueEntry, header: CacheHeader) -> bool:
    """Return whether an `entry`'s rows with this `header` are as good as can be had offline.

    They are not if the parser has changed since, and the download is there to be parsed again.
    """
    return has_todays_parser(header) or not files.downloaded(entry)


def has_todays_parser(header: CacheHeader) -> bool:
    """Return whether the rows with this `header` were parsed by the code as it is now."""
    return header.reader == _reader()


def get(entry: CatalogueEntry, offline: bool) -> LoadedRows:
    """Return the rows of an `entry` from the cache, which downloads them unless `offline`."""
    place = slot(entry)
    return opened(place, place.fill(partial(read, entry, offline)))


def opened(place: Slot, header: CacheHeader) -> LoadedRows:
    """Open the rows with this `header` at a `place`, with a notice if an older parser made them."""
    if not has_todays_parser(header):
        _tell_of_an_older_parser(place.name, place.folder)
    return LoadedRows.cached(place, header)


def with_reader(pieces: Iterable[SparseRows]) -> Iterator[SparseRows]:
    """Yield the `pieces` of a published set, each with a note of the code that parsed it."""
    for rows in pieces:
        yield rows._replace(notes=Notes(reader=_reader()))


def _reader() -> tuple[str, ...]:
    """Return what the cache notes of the code that parses published sets: a name and a stamp."""
    package = Path(__file__).parents[1]
    parsers = stamp(package / "formats/libsvm/reader.py", package / "download/dorothea.py")
    return "published", parsers


@cache
def _tell_of_an_older_parser(name: str, folder: Path) -> None:
    notice(
        f"{name} was parsed by another version of adsg-bench, and its download is not here to be "
        f"parsed again. It is used as it is; to fetch it anew, delete {folder}"
    )


def identify(path: Path) -> CatalogueEntry | None:
    """Return the entry whose download is, byte for byte, the file at `path`, if there is one."""
    size = path.stat().st_size
    for entry in CATALOGUE.values():
        if entry.size == size and entry.sha256 == files.sha256(path):
            return entry
    return None


def read(entry: CatalogueEntry, offline: bool) -> Iterator[SparseRows]:
    """Yield the rows of an `entry`, whose file is downloaded if need be, unless `offline`.

    The caller holds the lock of the entry's slot.
    """
    file = files.downloaded(entry)
    if file:
        try:
            _verify(entry, file, str(file))
        except DataError as error:
            raise DataError(f"{error}. Delete it to download it again") from None
        yield from _rows(entry, file, str(file))
        return
    finished = [part for part in files.parts(entry) if not files.is_unfinished(part)]
    if finished:
        part = finished[0]
    else:
        with online(entry, offline):
            part = download(entry)
    try:
        yield from _accept(entry, part, _url(entry, part.stem))
    except DataError as error:
        raise DataError(f"{error}. {_how_to_use(files.set_aside(entry, part))}") from None


def adopt(entry: CatalogueEntry, path: Path) -> None:
    """Cache an `entry` from the file at `path`, which was downloaded by hand and is not changed."""
    try:
        _verify(entry, path, str(path))
    except OSError as error:
        raise DataError(f"{path}: {error.strerror}") from None

    def copy() -> Iterable[SparseRows]:
        require_space(entry.name, path.stat().st_size + _parsed_size(entry))
        copied = files.download_path(f"{entry.file}.copy")
        copied.parent.mkdir(exist_ok=True)
        try:
            yield from _accept(entry, shutil.copyfile(path, copied), str(path))
        finally:
            files.discard(copied)

    slot(entry).fill(copy)


@contextmanager
def online(entry: CatalogueEntry, offline: bool) -> Iterator[None]:
    """Give a context in which to download an `entry`, or raise Unavailable if `offline`.

    The message of a failure in it also tells how to fetch the file by hand.
    """
    by_hand = (
        f"download {entry.site}/{entry.file} elsewhere and run "
        f"`adsg-bench data fetch {entry.name} --from FILE`"
    )
    if offline or network_is_off():
        raise Unavailable(
            f"{entry.name} is not cached and the network is off; go online, or {by_hand}"
        )
    try:
        yield
    except Unavailable as error:
        raise Unavailable(
            f"{entry.name} is not cached and {error}; try again, or {by_hand}"
        ) from None
    except TransferError as error:
        raise DataError(
            f"{error}. You can also {by_hand}. With --offline, a run takes its config's fallback"
        ) from None


def download(
    entry: CatalogueEntry, share: float = 1, enough: Callable[[Path], bool] | None = None
) -> Path:
    """Download a published file or its start, and return the `.part` file that holds it.

    Args:
        entry: The published set.
        share: About how much of the file is needed.
        enough: Is given the growing file, and may stop the download there.
    """
    from .transfer import NotFound, Transfer

    def has_enough(part: Path, size: int | None) -> bool:
        return enough is not None and enough(part)

    def has_enough_unless_repeated(part: Path, size: int | None) -> bool:
        earlier = files.set_aside_before(entry, part, size)
        if earlier:
            files.discard(part)
            raise DataError(
                f"the site still offers a file that proved not to be {entry.name}. "
                f"{_how_to_use(earlier)}, or delete it to download it again"
            )
        return has_enough(part, size)

    present = sum(part.stat().st_size for part in files.parts(entry))
    require_space(entry.name, round(share * ((entry.size or 0) + _parsed_size(entry))) - present)
    missing: list[str] = []
    for file in entry.files:
        part = files.download_path(f"{file}.part")
        transfer = Transfer(
            url=_url(entry, file),
            target=part,
            size=entry.size if file == entry.file else None,
            looks_whole=partial(_looks_whole, entry),
            enough=has_enough_unless_repeated,
            all_of_it=share == 1,
        )
        try:
            transfer.run()
            if (
                transfer.resumed
                and not files.is_unfinished(part)
                and not _has_right_checksum(entry, part)
            ):
                # The earlier part may have been the faulty one.
                place = files.set_aside(entry, part)
                notice(f"The resumed file is faulty, and is now {place}")
                transfer.enough = has_enough
                transfer.run()
            return part
        except (NotFound, Unavailable) as error:
            if isinstance(error, Unavailable) and not missing:
                raise
            missing.append(str(error))
    raise TransferError(f"cannot download {entry.name}: " + "; ".join(missing))


def _how_to_use(path: Path) -> str:
    return f"The download was set aside as {path}; to use it as it is, give that as `path`"


def _parsed_size(entry: CatalogueEntry) -> int:
    return 12 * (entry.rows + entry.nonzeros)


def _url(entry: CatalogueEntry, file: str) -> str:
    mirror = os.environ.get("ADSG_BENCH_MIRROR", "").strip()
    if mirror and urlsplit(mirror).scheme not in ("http", "https", "file"):
        raise DataError(f"ADSG_BENCH_MIRROR must be an http, https or file URL, not {mirror!r}")
    return f"{(mirror or entry.site).rstrip('/')}/{file}"


def _looks_whole(entry: CatalogueEntry, path: Path) -> bool:
    """Return whether a file of unknown length has reached its end, as far as its content shows."""
    if not entry.streams:
        return is_zipfile(path)
    try:
        with path.open("rb") as file:
            lines = sum(block.count(b"\n") for block in unpacked(file))
    except Unreadable as fault:
        return not isinstance(fault, CutShort)
    return is_compressed(files.start_of(path)) or lines >= entry.rows


def _accept(entry: CatalogueEntry, part: Path, origin: str) -> Iterator[SparseRows]:
    """Check a new file and yield its rows. It takes its name in `downloads/` if all is well."""
    file = files.name_by_content(entry, part)
    _verify(entry, part, origin)
    yield from _rows(entry, part, origin)
    if not _expected_checksum(entry, file):
        digest = files.sha256(part)
        part.with_suffix(".new").write_text(f"{digest}  {file}\n")
        part.with_suffix(".new").replace(files.download_path(f"{file}.sha256"))
        notice(f"No checksum is known for {file}. It has the right rows; recorded sha256 {digest}")
    part.replace(files.download_path(file))
    files.discard(part)


def _expected_checksum(entry: CatalogueEntry, file: str) -> str | None:
    """Return the catalogue's checksum, or else the one recorded at the first download."""
    if entry.sha256 and file == entry.file:
        return entry.sha256
    record = files.download_path(f"{file}.sha256")
    if record.is_file():
        return record.read_text().partition(" ")[0]
    return None


def _has_right_checksum(entry: CatalogueEntry, path: Path) -> bool:
    expected = _expected_checksum(entry, files.name_by_content(entry, path))
    if expected is None or expected == files.sha256(path):
        return True
    if len(entry.files) > 1:
        return False
    # A set that is published as plain text may have been compressed since.
    digest = hashlib.sha256()
    with suppress(Unreadable), path.open("rb") as file:
        for block in unpacked(file):
            digest.update(block)
        return expected == digest.hexdigest()
    return False


def _verify(entry: CatalogueEntry, path: Path, origin: str) -> None:
    """Raise a DataError if a file has the wrong checksum. The message calls it `origin`."""
    if _has_right_checksum(entry, path):
        return
    file = files.name_by_content(entry, path)
    true_format = other_format(files.start_of(path))
    expected = _expected_checksum(entry, file)
    clue = ""
    if true_format and "HTML" in true_format:
        clue = f"; it is {true_format}"
    if expected != entry.sha256:
        record = files.download_path(f"{file}.sha256")
        clue += f"; if the set has really changed, delete {record}"
    raise DataError(
        f"{origin} has the wrong checksum for {entry.name}: sha256 {files.sha256(path)} "
        f"({path.stat().st_size:,} bytes), expected {expected}{clue}"
    )


def _rows(entry: CatalogueEntry, path: Path, origin: str) -> Iterator[SparseRows]:
    """Yield the rows of a verified file, and then check their number."""
    from ..formats.libsvm import reader
    from . import dorothea

    if entry.streams:
        pieces = reader.read(path, None, 1, origin)
    else:
        pieces = dorothea.read(path, origin)
    if entry in ADDED:
        pieces = widened(pieces, entry.columns)
    count = 0
    for rows in with_reader(pieces):
        count += len(rows.labels)
        yield rows
    if count != entry.rows:
        raise DataError(f"{origin} has {count:,} rows, but {entry.name} has {entry.rows:,}")
