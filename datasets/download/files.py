"""Manages the files in the cache's `downloads/` and `set-aside/` folders.

A download grows as `NAME.part`, and takes the name `NAME` only once its checksum is right and all
its rows are read. A finished download that fails those checks is set aside, and never deleted.
"""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

from ..cache import cache_dir
from ..catalogue import CatalogueEntry
from ..streams import XZ

_BYTES_COMPARED = 1 << 16


def download_path(file: str) -> Path:
    """Return the path in `downloads/` of the `file` with this name."""
    return cache_dir() / "downloads" / file


def downloaded(entry: CatalogueEntry) -> Path | None:
    """Return the verified file of an `entry`, if it is there."""
    for file in entry.files:
        if download_path(file).is_file():
            return download_path(file)
    return None


def parts(entry: CatalogueEntry) -> list[Path]:
    """Return the downloads of an `entry` that have begun, but have not been verified."""
    paths = [download_path(f"{file}.part") for file in entry.files]
    return [path for path in paths if path.is_file()]


def is_unfinished(part: Path) -> bool:
    """Return whether more of the download in this `part` file is still to come."""
    return Path(f"{part}.version").exists() or not part.stat().st_size


def rows_record(part: Path) -> Path:
    """Return the file that says how many rows an unfinished `part` is known to hold."""
    return Path(f"{part}.rows")


def discard(part: Path) -> None:
    """Delete a `part` file, and the records beside it."""
    for file in (part, Path(f"{part}.version"), rows_record(part)):
        with suppress(OSError):
            try:
                file.unlink()
            except PermissionError:  # Windows keeps an open file, which would pass for finished.
                os.truncate(file, 0)


def name_by_content(entry: CatalogueEntry, path: Path) -> str:
    """Return which of an `entry`'s files is at `path`. A redirect can change the compression."""
    suffix = ".bz2"
    if start_of(path).startswith(XZ):
        suffix = ".xz"
    for file in entry.files:
        if file.endswith(suffix):
            return file
    return entry.file


def set_aside(entry: CatalogueEntry, part: Path) -> Path:
    """Move a `part` that is not the `entry`'s file to where the user can use it, and say where."""
    place = cache_dir() / "set-aside" / sha256(part)[:12] / name_by_content(entry, part)
    place.parent.mkdir(parents=True, exist_ok=True)
    part.replace(place)
    discard(part)
    return place


def set_aside_before(entry: CatalogueEntry, part: Path, size: int | None) -> Path | None:
    """Return the file set aside that a running download of an `entry` would only repeat, if any.

    It is judged by the final `size` that the server gives, and by the start of the `part`.
    """
    # With the expected size, the earlier file was probably damaged on the way.
    if not size or size == entry.size:
        return None
    if not _BYTES_COMPARED <= part.stat().st_size < 3 * _BYTES_COMPARED:
        return None
    for file in entry.files:
        for earlier in cache_dir().glob(f"set-aside/*/{file}"):
            if earlier.stat().st_size == size and start_of(earlier) == start_of(part):
                return earlier
    return None


def start_of(path: Path) -> bytes:
    """Return the first bytes of the file at `path`, as they are stored."""
    with path.open("rb") as file:
        return file.read(_BYTES_COMPARED)


def sha256(path: Path) -> str:
    """Return the checksum of the file at `path`."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
