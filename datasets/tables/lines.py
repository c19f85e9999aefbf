"""Gives a table's lines as text, whatever their encoding."""

from collections.abc import Generator, Iterator
from contextlib import closing

from ..diagnosis import other_format
from ..errors import DataError
from ..formats import Request
from ..streams import line_blocks
from .columns import folded
from .layout import SEPARATORS

_SAMPLE_LINES, _SAMPLE_CHARACTERS = 200, 200_000
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gbk", "cp949", "mac_roman")
JOINT = "\x1f"
"""It stands between a row's cells until Arrow splits them, which takes less memory than lists."""


def lines_of(request: Request, encoding: str | None) -> Generator[str, None, None]:
    """The file's lines. One that is not Unicode is read in a code page that spells the target."""
    with request.path.open("rb") as file, closing(line_blocks(file)) as blocks:
        for number, block in enumerate(blocks):
            if not number and (what := other_format(block)):
                raise DataError(f"{request.path} is {what}")
            for line in block.splitlines(keepends=True):
                try:
                    text = line.decode()
                except UnicodeDecodeError:
                    encoding = encoding or _code_page(block, folded(request.target))
                    text = line.decode(encoding, "replace")
                yield text.lstrip("\ufeff").replace(JOINT, " ")


def _code_page(block: bytes, target: str) -> str:
    fitting = (page for page in _CODE_PAGES if target in folded(block.decode(page, "replace")))
    return next(fitting, _CODE_PAGES[0])


def start_of(lines: Iterator[str]) -> list[str]:
    """Enough lines to show the layout."""
    start, filled, size = [], 0, 0
    for line in lines:
        start.append(line)
        filled, size = filled + bool(line.strip(SEPARATORS + "\r\n")), size + len(line)
        if filled >= _SAMPLE_LINES or (size > _SAMPLE_CHARACTERS and filled > 10):
            break
    return start
