"""A catalogue entry's file: getting it, and making sure that it is the right one.

A file takes its name in `downloads/` only once its checksum is right and all its rows are read.
"""

import hashlib
import os
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

from .cache import Slot, cache_dir, require_space
from .catalogue import CATALOGUE, Entry
from .diagnosis import other_format
from .errors import DataError, Unavailable
from .progress import notice
from .rows import Rows
from .streams import XZ, Unreadable, unpacked


def network_is_off() -> bool:
    """Whether ADSG_BENCH_OFFLINE forbids downloads."""
    return os.environ.get("ADSG_BENCH_OFFLINE", "").lower() not in ("", "0", "false", "no")


def slot(entry: Entry) -> Slot:
    return Slot(entry.name, entry.name, [entry.file, entry.rows, entry.sha256])


def downloaded(entry: Entry) -> Path | None:
    return next(filter(Path.is_file, map(_kept, _file_names(entry))), None)


def parts(entry: Entry) -> list[Path]:
    """The entry's downloads that have begun, but have not been verified."""
    return [part for file in _file_names(entry) if (part := _kept(f"{file}.part")).is_file()]


def is_unfinished(part: Path) -> bool:
    return Path(f"{part}.version").exists() or not part.stat().st_size


def rows_record(part: Path) -> Path:
    """The file that says how many rows an unfinished download is known to hold."""
    return Path(f"{part}.rows")


def discard(part: Path) -> None:
    for file in (part, Path(f"{part}.version"), rows_record(part)):
        with suppress(OSError):
            file.unlink()


def identify(path: Path) -> Entry | None:
    """The entry whose download this file is, byte for byte."""
    size = path.stat().st_size
    alike = (entry for entry in CATALOGUE.values() if entry.size == size)
    return next((entry for entry in alike if entry.sha256 == _sha256(path)), None)


def read(entry: Entry, offline: bool) -> Iterator[Rows]:
    """The entry's rows, downloaded if need be. The caller holds the lock of its slot."""
    if kept := downloaded(entry):
        try:
            _verify(entry, kept.name, kept, str(kept))
        except DataError as error:
            raise DataError(f"{error}. Delete it to download it again") from None
        yield from _rows(entry, kept, str(kept))
        return
    finished = [part for part in parts(entry) if not is_unfinished(part)]
    if finished:
        yield from _admit(entry, finished[0].stem, finished[0], _url(entry, finished[0].stem))
        return
    with online(entry, offline):
        file, url, partial = transfer(entry)
    yield from _admit(entry, file, partial, url)


@contextmanager
def online(entry: Entry, offline: bool) -> Iterator[None]:
    """A context for downloading, which says what to do if there is no network."""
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


def adopt(entry: Entry, path: Path) -> None:
    """Take a file that was downloaded by hand. The file itself is left as it is."""
    try:
        with path.open("rb") as stream:
            is_xz = stream.read(len(XZ)) == XZ
    except OSError as error:
        raise DataError(f"{path}: {error.strerror}") from None
    file = _file_names(entry)[-1] if is_xz else entry.file
    _verify(entry, file, path, str(path))

    def copy() -> Iterable[Rows]:
        require_space(entry.name, path.stat().st_size + _parsed_size(entry))
        partial = _kept(f"{file}.copy")
        partial.parent.mkdir(exist_ok=True)
        shutil.copyfile(path, partial)
        return _admit(entry, file, partial, str(path))

    slot(entry).fill(copy)


def _kept(file: str) -> Path:
    return cache_dir() / "downloads" / file


def _file_names(entry: Entry) -> list[str]:
    """The site has been moving files from bz2 to xz."""
    stem = entry.file.removesuffix(".bz2")
    return [entry.file] if stem == entry.file else [entry.file, f"{stem}.xz"]


def _parsed_size(entry: Entry) -> int:
    return 12 * (entry.rows + entry.nonzeros)


def _url(entry: Entry, file: str) -> str:
    mirror = os.environ.get("ADSG_BENCH_MIRROR", "").strip()
    if mirror and urlsplit(mirror).scheme not in ("http", "https", "file"):
        raise DataError(f"ADSG_BENCH_MIRROR must be an http, https or file URL, not {mirror!r}")
    return f"{(mirror or entry.site).rstrip('/')}/{file}"


def transfer(
    entry: Entry, share: float = 1, enough: Callable[[Path, int], bool] | None = None
) -> tuple[str, str, Path]:
    """Download the file, or about `share` of it, until `enough` says to stop.

    Returns the name under which the site has the file, its address, and where it now lies.
    """
    from .download import NotFound, download

    require_space(entry.name, round(share * ((entry.size or 0) + _parsed_size(entry))))
    missing = []
    for file in _file_names(entry):
        url, partial = _url(entry, file), _kept(f"{file}.part")
        size = entry.size if file == entry.file else None
        try:
            resumed = download(url, partial, size, enough) and not is_unfinished(partial)
            if resumed and _expected(entry, file) not in (None, _sha256(partial)):
                # The part from before may have been the faulty one.
                discard(partial)
                download(url, partial, size, enough)
            return file, url, partial
        except NotFound as error:
            missing.append(str(error))
    raise DataError(f"cannot download {entry.name}: " + "; ".join(missing))


def _admit(entry: Entry, file: str, partial: Path, origin: str) -> Iterator[Rows]:
    try:
        digest = _verify(entry, file, partial, origin)
        yield from _rows(entry, partial, origin)
    except DataError:
        discard(partial)
        raise
    if not _expected(entry, file):
        partial.with_suffix(".new").write_text(f"{digest}  {file}\n")
        partial.with_suffix(".new").replace(_kept(f"{file}.sha256"))
        notice(f"No checksum is known for {file}. It has the right rows; recorded sha256 {digest}")
    partial.replace(_kept(file))
    discard(partial)


def _expected(entry: Entry, file: str) -> str | None:
    """The catalogue's checksum, or else the one recorded at the first download."""
    if entry.sha256 and file == entry.file:
        return entry.sha256
    record = _kept(f"{file}.sha256")
    return record.read_text().partition(" ")[0] if record.is_file() else None


def _verify(entry: Entry, file: str, path: Path, origin: str) -> str:
    expected, digest = _expected(entry, file), _sha256(path)
    # A set that is published as plain text may have been compressed since.
    if expected in (None, digest) or (not Path(file).suffix and expected == _unpacked_sha256(path)):
        return digest
    with path.open("rb") as stream:
        what = other_format(stream.read(1000))
    clue = f"; it is {what}" if what and "HTML" in what else ""
    if expected != entry.sha256:
        clue += f"; if the set has really changed, delete {_kept(f'{file}.sha256')}"
    raise DataError(
        f"{origin} has the wrong checksum for {entry.name}: sha256 {digest} "
        f"({path.stat().st_size:,} bytes), expected {expected}{clue}"
    )


def _rows(entry: Entry, path: Path, origin: str) -> Iterator[Rows]:
    from . import dorothea, libsvm

    count = 0
    for rows in (
        libsvm.read(path, None, 1, origin) if entry.streams else dorothea.read(path, origin)
    ):
        count += len(rows.labels)
        yield rows
    if count != entry.rows:
        raise DataError(f"{origin} has {count:,} rows, but {entry.name} has {entry.rows:,}")


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _unpacked_sha256(path: Path) -> str | None:
    digest = hashlib.sha256()
    try:
        with path.open("rb") as file:
            for block in unpacked(file):
                digest.update(block)
    except Unreadable:
        return None
    return digest.hexdigest()
