"""The format of LIBSVM text, which is also called svmlight."""

import re
from collections.abc import Iterator
from typing import ClassVar

from adsg_bench.datasets.errors import DataError
from adsg_bench.datasets.formats.base import Format, Request
from adsg_bench.datasets.rows import Notes, SparseRows


class Libsvm(Format):
    """Reads LIBSVM (svmlight) text, in which each line is `label index:value index:value …`.

    Each number becomes the double that Python's `float()` gives. A file may have:

    - compression by bz2, gz or xz, whatever its name;
    - UTF-8 or UTF-16, a byte-order mark, and any line ends;
    - tabs, extra spaces, blank lines, comments after `#`, and `qid:`, which is ignored;
    - indices that start from 0 or are unsorted, and stored zeros, which are dropped.

    Anything else is refused. The largest index, the rows and the nonzeros are each limited to
    2,147,483,647, and a line to 128 MiB.
    """

    name: ClassVar[str] = "libsvm"
    suffixes: ClassVar[tuple[str, ...]] = (".svm", ".libsvm", ".svmlight")

    @classmethod
    def claim(cls, suffix: str, start: bytes) -> float:
        """Claim a file by its `suffix`, or by the first row in its `start`.

        Any other file gets a weak claim, since LIBSVM files have any suffix, and this reader says
        best what is wrong with a file of no format.
        """
        words = _first_row(start)
        pairs = words[1:-1] or words[1:]  # The last one may be cut off.
        is_row = pairs and all(re.match(rb"(?i)(\d+|qid):", pair) for pair in pairs)
        if is_row or suffix in cls.suffixes:
            return 0.7
        return 0.1

    def pieces(self, request: Request) -> Iterator[SparseRows]:
        """Yield the rows of the file that a `request` names, a block at a time."""
        from adsg_bench.datasets.formats.libsvm.reader import read

        if request.labels is not None:
            raise DataError(f"{request.path} is LIBSVM text, which has its own `labels`")
        notes = Notes()
        if request.target is not None or request.ignore or request.missing == "drop":
            notes = notes.telling(
                f"{request.path} is LIBSVM text, on which `target`, `ignore` and `missing` have "
                "no effect"
            )
        for piece in read(request.path, request.columns, request.index_base, None, request.rows):
            yield piece._replace(notes=notes._replace(index_base=1 - piece.shift))


def _first_row(start: bytes) -> list[bytes]:
    """Return the words of the first line that has several, or has a comma."""
    for line in start.splitlines():
        text = line.partition(b"#")[0]
        words = text.split()
        if len(words) > 1 or b"," in text:
            return words
    return []
