"""A file as blocks of whole lines in UTF-8, however it was compressed and encoded."""

import bz2
import codecs
import gzip
import lzma
import zlib
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from io import BufferedReader
from itertools import chain
from typing import Any

BLOCK = 1 << 20
LONGEST_LINE = 128 << 20
XZ = b"\xfd7zXZ\0"
_START = 1 << 14
_GZIP = b"\x1f\x8b"

_DECOMPRESSORS: dict[bytes, Callable[[], Any]] = {
    b"BZh": bz2.BZ2Decompressor,
    XZ: lzma.LZMADecompressor,
}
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
    """The file's text in blocks that each end with a line break.

    A `partial` file is the start of a longer one, so only its complete lines are given.
    """
    pending: list[bytes | memoryview] = []
    length = 0
    for block in _in_utf8(_read_ahead(_until_cut(file) if partial else unpacked(file))):
        # A CR at the very end may be the first half of a CRLF.
        cut = block.rfind(b"\n") + 1 or block.rfind(b"\r", 0, -1) + 1
        if cut:
            yield b"".join([*pending, memoryview(block)[:cut]])
            pending, length = [], 0
        pending.append(block[cut:])
        length += len(block) - cut
        if length > LONGEST_LINE:
            raise Unreadable(f"the line is longer than the limit of {LONGEST_LINE >> 20} MiB")
    if length and not partial:
        yield b"".join([*pending, b"\n"])


def start_of_text(file: BufferedReader) -> bytes:
    """The first few thousand bytes of the file, unpacked and in UTF-8."""
    start = b""
    for block in _in_utf8(unpacked(file)):
        if len(start := start + block[:_START]) >= _START:
            break
    return start.removeprefix(codecs.BOM_UTF8)


def is_compressed(start: bytes) -> bool:
    return start.startswith((*_DECOMPRESSORS, _GZIP))


def unpacked(file: BufferedReader) -> Iterator[bytes]:
    """The file's bytes, unpacked. Its first bytes tell the compression, since its name may not."""
    head = file.peek(len(XZ))
    new = next((new for magic, new in _DECOMPRESSORS.items() if head.startswith(magic)), None)
    try:
        if new:
            yield from _streams(file, new)
        else:
            plain = gzip.GzipFile(fileobj=file) if head.startswith(_GZIP) else file
            yield from iter(lambda: plain.read(BLOCK), b"")
    except EOFError:
        raise CutShort("the compressed data is cut short; fetch or copy it again") from None
    except (OSError, lzma.LZMAError, zlib.error) as error:
        raise Unreadable(f"the file is damaged ({error})") from None


def _until_cut(file: BufferedReader) -> Iterator[bytes]:
    with suppress(CutShort):
        yield from unpacked(file)


def _streams(file: BufferedReader, new: Callable[[], Any]) -> Iterator[bytes]:
    """bz2.open and lzma.open would take a damaged second stream for the end of the file."""
    data = b""
    while data := data or file.read(BLOCK):
        if not (data := data.lstrip(b"\0")):
            continue
        decompressor = new()
        while not decompressor.eof:
            if decompressor.needs_input and not (data := data or file.read(BLOCK)):
                raise EOFError
            if block := decompressor.decompress(data, BLOCK):
                yield block
            data = b""
        data = decompressor.unused_data


def _read_ahead(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """Decompress the next block while this one is parsed."""
    with ThreadPoolExecutor(1) as pool:
        coming = pool.submit(next, blocks, b"")
        while block := coming.result():
            coming = pool.submit(next, blocks, b"")
            yield block


def _in_utf8(blocks: Iterator[bytes]) -> Iterator[bytes]:
    head = b""
    while len(head) < 4 and (block := next(blocks, b"")):
        head += block
    if not (encoding := _wide_encoding(head)):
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
    zeros = "".join("x" if byte else "0" for byte in head[:4])
    return {"x0x0": "utf-16-le", "0x0x": "utf-16-be"}.get(zeros)
