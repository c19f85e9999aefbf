"""The Matrix Market format."""

import io
import re
from typing import Any, ClassVar

from adsg_bench.datasets.errors import DataError, one_line, shown
from adsg_bench.datasets.formats.base import Format, Request
from adsg_bench.datasets.streams import Unreadable, line_blocks


class Mtx(Format):
    """Reads one Matrix Market matrix. Give its labels as `labels`, or their column as `target`."""

    name: ClassVar[str] = "mtx"
    suffixes: ClassVar[tuple[str, ...]] = (".mtx",)
    signature: ClassVar[bytes] = rb"%%MatrixMarket"

    def read(self, request: Request) -> Any:
        """Return the matrix in the file that a `request` names."""
        from adsg_bench.datasets.variables import only_matrix

        return only_matrix(self.read_labels(request), request)

    def read_labels(self, request: Request) -> Any:
        """Return the array in the file that a `request` names."""
        from scipy.io import mmread

        try:
            with request.path.open("rb") as file:
                text = b"".join(line_blocks(file)).removeprefix(b"\xef\xbb\xbf")
            _check_numbers(text)
            return mmread(io.BytesIO(text), spmatrix=False)
        except (Unreadable, ValueError, OverflowError, RuntimeError) as error:
            cause = one_line(error)
            raise DataError(f"{request.path} cannot be read as Matrix Market: {cause}") from None


def _check_numbers(text: bytes) -> None:
    """Refuse a number such as 1,5 or 1.5D+02, of which SciPy would read only the start."""
    match = re.search(rb"(?m)^[ \t]*[-+.\d][^\n%,dD]*[,dD].*", text)
    if match:
        line = text.count(b"\n", 0, match.start()) + 1
        found = shown(match[0].decode(errors="replace").strip())
        raise ValueError(f"line {line} is {found}; write numbers as 1.5 and 1.5e2")
