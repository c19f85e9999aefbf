"""Reads a file as blocks of whole lines in UTF-8, however it was compressed and encoded."""

import codecs
import gzip
import zlib
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib import import_module
from io import BufferedReader
from itertools import chain
from typing import Any

BLOCK = 1 << 20
LONGEST_LINE = 128 << 20
XZ = b"\xfd7zXZ\0"
_START = 1 << 14
_GZIP = b"\x1f\x8b"

_DECOMPRESSORS = {b"BZh": ("bz2", "BZ2Decompressor"), XZ: ("lzma", "LZMADecompressor")}
"""Their modules are imported when they are needed, since a Python may be built without them."""
# UTF-32 comes first because its mark starts like UTF-16's.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class Unreadable(Exception):
    """The bytes cannot be turned into lines. The message is the cause."""


class CutShort(Unreadable):
    """The file ends in the middle of its compressed data."""


def line_blocks(file: BufferedReader, partial: bool = False) -> Generator[bytes, None, None]:
    """Yield the text of a `file` in blocks that each end with a line break.

    A `partial` file is the start of a longer one, so only its complete lines are given.
    """
    if partial:
        blocks = _unpacked_until_cut(file)
    else:
        blocks = unpacked(file)
    pending: list[bytes | memoryview] = []
    pending_length = 0
    for block in _in_utf8(_read_ahead(blocks)):
        cut = block.rfind(b"\n") + 1
        if not cut:
            # A CR at the very end may be the first half of a CRLF.
            cut = block.rfind(b"\r", 0, -1) + 1
        if cut:
            yield b"".join([*pending, memoryview(block)[:cut]])
            pending = []
            pending_length = 0
        pending.append(block[cut:])
        pending_length += len(block) - cut
        if pending_length > LONGEST_LINE:
            raise Unreadable(f"the line is longer than the limit of {LONGEST_LINE >> 20} MiB")
    if pending_length and not partial:
        yield b"".join([*pending, b"\n"])


def start_of_text(file: BufferedReader) -> bytes:
    """Return the first few thousand bytes of a `file`, unpacked and in UTF-8."""
    start = b""
    for block in _in_utf8(unpacked(file)):
        start += block[:_START]
        if len(start) >= _START:
            break
    return start.removeprefix(codecs.BOM_UTF8)


def is_compressed(start: bytes) -> bool:
    """Return whether a file with this `start` is compressed with bz2, xz or gzip."""
    return start.startswith((*_DECOMPRESSORS, _GZIP))


def unpacked(file: BufferedReader) -> Iterator[bytes]:
    """Yield the bytes of a `file`, unpacked. Its start tells the compression; its name may not."""
    head = file.peek(len(XZ))
    try:
        for magic, (module, name) in _DECOMPRESSORS.items():
            if head.startswith(magic):
                yield from _decompressed(file, _decompressor_class(module, name))
                return
        plain: BufferedReader | gzip.GzipFile = file
        if head.startswith(_GZIP):
            plain = gzip.GzipFile(fileobj=file)
        yield from iter(lambda: plain.read(BLOCK), b"")
    except EOFError:
        raise CutShort("the compressed data is cut short; fetch or copy it again") from None
    except (OSError, zlib.error) as error:
        raise Unreadable(f"the file is damaged ({error})") from None


def _decompressor_class(module: str, name: str) -> Callable[[], Any]:
    try:
        return getattr(import_module(module), name)
    except ImportError:
        raise Unreadable(
            f"this Python was built without the module {module}, which the file needs; unpack "
            "the file, or use another Python"
        ) from None


def _unpacked_until_cut(file: BufferedReader) -> Iterator[bytes]:
    with suppress(CutShort):
        yield from unpacked(file)


def _decompressed(file: BufferedReader, new_decompressor: Callable[[], Any]) -> Iterator[bytes]:
    """Decompress each of the streams that follow one another in a file.

    bz2.open and lzma.open would take a damaged second stream for the end of the file.
    """
    data = b""
    while True:
        data = data or file.read(BLOCK)
        if not data:
            return
        data = data.lstrip(b"\0")
        if not data:
            continue
        decompressor = new_decompressor()
        while not decompressor.eof:
            if decompressor.needs_input and not data:
                data = file.read(BLOCK)
                if not data:
                    raise EOFError
            try:
                block = decompressor.decompress(data, BLOCK)
            except MemoryError:
                raise
            except Exception as error:  # Each module has its own class for damaged data.
                raise OSError(str(error)) from None
            if block:
                yield block
            data = b""
        data = decompressor.unused_data


def _read_ahead(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """Yield the blocks, and decompress the next one while this one is parsed."""
    with ThreadPoolExecutor(1) as pool:
        block = pool.submit(next, blocks, b"").result()
        while block:
            coming = pool.submit(next, blocks, b"")
            yield block
            block = coming.result()


def _in_utf8(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """Yield the blocks, converted to UTF-8 if they are in UTF-16 or UTF-32."""
    head = b""
    while len(head) < 4:
        block = next(blocks, b"")
        if not block:
            break
        head += block
    encoding = _wide_encoding(head)
    if not encoding:
        yield from chain([head], blocks)
        return
    # What cannot be decoded becomes U+FFFD, which the parser then reports with its line.
    for text in codecs.iterdecode(chain([head], blocks), encoding, "replace"):
        yield text.encode()


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero halves of its first two characters.
    is_zero = [byte == 0 for byte in head[:4]]
    if is_zero == [False, True, False, True]:
        return "utf-16-le"
    if is_zero == [True, False, True, False]:
        return "utf-16-be"
    return None
