"""Defines the errors of this package, and the words with which messages describe a fault."""

import re
from collections.abc import Iterable
from itertools import islice

ARFF = "an ARFF file; give `format: arff`"
_OTHER_FORMATS = {
    rb"PK\x03\x04": "a zip archive or a workbook; unpack it, or give `format: xlsx`",
    rb"\xd0\xcf\x11\xe0": "a workbook in Excel's old format; save it as .xlsx or as CSV",
    rb"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it, or use bz2, gz or xz",
    rb"BZh[1-9]1AY|\x1f\x8b|\xfd7zXZ": "compressed twice; unpack it once",
    rb"%%MatrixMarket": "a Matrix Market file; give `format: mtx`, and its labels as `labels`",
    rb"\x93NUMPY": "a single NumPy array; unpack it, and give its labels as `labels`",
    rb"version https://git-lfs": "a Git LFS pointer; `git lfs pull` fetches the data",
    rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype|html|head|body|\?xml|h1|title|meta|!--)": (
        "an HTML page, probably the error page of a failed download"
    ),
    rb"[^#]*[\x00-\x08]|\x89HDF|PAR1|MATLAB \d": "binary data, not text",
}


class DataError(ValueError):
    """The data cannot be had or cannot be read. The message names the place and the cause."""


class Unavailable(DataError):
    """The `DataError` of a set that is not cached while the network is off or unreachable.

    Only this error allows a fallback.
    """


class TransferError(DataError):
    """A download failed although there is a network."""


def shown(value: object, most: int = 50) -> str:
    """Return a `value` as a message quotes it: on one line, and cut to about `most` characters."""
    if isinstance(value, str):
        return repr(_shortened(str(value), most))
    return _shortened(" ".join(repr(value).split()), most)


def _shortened(text: str, most: int) -> str:
    if len(text) <= most:
        return text
    return text[:most] + "…"


def one_line(error: BaseException) -> str:
    """Return the message of another library's `error`, cut to a line."""
    return " ".join(str(error).split())[:200] or type(error).__name__


def listed(values: Iterable[object], most: int = 12) -> str:
    """Return the first `most` of the `values` as a message lists them, each one short."""
    texts = [shown(value, 30) for value in islice(values, most + 1)]
    if len(texts) > most:
        texts[most] = "…"
    return ", ".join(texts)


def other_format(start: bytes) -> str | None:
    """Return what a file or a line really is, if its `start` shows another format."""
    if re.search(rb"(?im)^(\xef\xbb\xbf)?@relation\b", start):
        return ARFF
    for pattern, words in _OTHER_FORMATS.items():
        if re.match(pattern, start[:1000]):
            return words
    return None
