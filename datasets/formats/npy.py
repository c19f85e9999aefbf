"""The format of a single NumPy array."""

from typing import Any, ClassVar

from adsg_bench.datasets.errors import DataError, one_line
from adsg_bench.datasets.formats.base import Format, Request
from adsg_bench.datasets.formats.npz import read_array


class Npy(Format):
    """Reads one NumPy matrix. Give its labels as `labels`, or their column as `target`."""

    name: ClassVar[str] = "npy"
    suffixes: ClassVar[tuple[str, ...]] = (".npy",)
    signature: ClassVar[bytes] = rb"\x93NUMPY"
    binary: ClassVar[bool] = True

    def read(self, request: Request) -> Any:
        """Return the matrix in the file that a `request` names."""
        from adsg_bench.datasets.variables import only_matrix

        return only_matrix(self.read_labels(request), request)

    def read_labels(self, request: Request) -> Any:
        """Return the array in the file that a `request` names."""
        try:
            array = read_array(request.path.open("rb"))
        except (EOFError, OSError, ValueError) as error:
            cause = one_line(error)
            raise DataError(f"{request.path} cannot be read as an .npy file: {cause}") from None
        if isinstance(array, DataError):
            raise DataError(f"{request.path}: {array}")
        return array
