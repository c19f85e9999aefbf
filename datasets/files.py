"""A user's file: which format reads it, and when its parsed rows are still good."""

import hashlib
import inspect
import stat
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path

from .cache import Header, Slot, code_stamp
from .dataset import Description
from .errors import DataError, shown
from .formats import Format, Request
from .held import Held, Provider
from .naming import suffix_of, suggestion
from .parts import PartEntry
from .progress import notice
from .rows import Rows, first
from .source import Source
from .streams import Unreadable, start_of_text

_SAMPLE = 1 << 20


def provider_of(source: Source, path: Path) -> Provider:
    """A built-in format's rows are cached. Any other runs at every load, and so is never stale."""
    size, head, stamp = _inspect(path)
    key = [str(path.resolve()), source.columns, source.index_base]
    options = [source.first_rows, source.target, source.ignore, source.format]
    slot = Slot(
        str(path), [*key, repr(options)] if any(options) or source.target == 0 else key, stamp
    )

    def is_current(header: Header) -> bool:
        # The first version wrote no notes, and only a test file needs those of a LIBSVM file.
        if not header.notes:
            return not source.test_source
        name, code = header.notes["reader"]
        return name in Format.registry() and code == _code_of(Format.registry()[name])

    def get() -> Held:
        if header := slot.header(is_current):
            return Held.cached(slot, header)
        entry = source.format or PartEntry(name=_detect(path))
        with entry.opened(Format) as reader:
            if not entry.is_built_in(Format):
                return Held.in_memory(_read(reader, source, path))
            return Held.cached(slot, slot.fill(lambda: _read(reader, source, path), is_current))

    # A compressed or binary file has no cells to count, and about four bytes for each nonzero.
    marks = head.count(b":") or sum(map(head.count, b",;\t"))
    per_byte = marks / len(head) if head and head.isascii() else 1 / 4
    shape = None, source.columns, round(size * per_byte)
    expected = Description(source.label, "real", *shape, str(path), cached=False)
    return Provider(expected, slot.header(is_current), get)


def _inspect(path: Path) -> tuple[int, bytes, list[object]]:
    """The file's size, its first bytes, and a stamp that changes when the file does."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            what = "a folder" if path.is_dir() else "a pipe or a device"
            raise DataError(f"{path} is {what}, not a file of data")
        with path.open("rb") as file:
            head = file.read(_SAMPLE)
    except FileNotFoundError:
        advice = "" if path.suffix else f", and no data set of that name; {suggestion(path.name)}"
        raise DataError(f"{path}: no such file{advice}") from None
    except OSError as error:
        raise DataError(f"{shown(str(path), 200)}: {error.strerror}") from None
    # The bytes tell apart two writes within one tick of the clock, and ctime a restored mtime.
    times = status.st_mtime_ns, status.st_ctime_ns
    return status.st_size, head, [status.st_size, *times, hashlib.sha256(head).hexdigest()]


def _detect(path: Path) -> str:
    """The name of the format with the highest claim to the file."""
    start = b""
    with suppress(Unreadable), path.open("rb") as file:
        start = start_of_text(file)
    claims = {name: kind.claim(suffix_of(path), start) for name, kind in Format.registry().items()}
    for name in Format.offered().keys() - claims.keys():
        try:
            claims[name] = Format.named(name).claim(suffix_of(path), start)
        except (DataError, AttributeError) as error:
            notice(f"The installed format {name} is passed over: {error}")
    return max(sorted(claims), key=claims.__getitem__)


def _read(reader: Format, source: Source, path: Path) -> Iterator[Rows]:
    width = source.columns
    request = Request(
        path, source.first_rows, width, source.index_base, source.target, source.ignore
    )
    code = (reader.name, _code_of(type(reader))) if reader.built_in else ()
    with closing(piece for piece in reader.pieces(request)) as pieces:
        for piece in first(pieces, request.rows):
            if width and piece.columns > width:
                raise DataError(f"{path} has {piece.columns:,} columns, not the declared {width:,}")
            notes = piece.notes._replace(reader=code)
            yield piece._replace(columns=width or piece.columns, notes=notes)


def _code_of(kind: type[Format]) -> str:
    return code_stamp(inspect.getfile(kind))[:20]
