"""The format of NumPy's archives of arrays."""

import json
import pickle
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any, ClassVar
from zipfile import BadZipFile, ZipFile

import numpy as np

from adsg_bench.datasets.errors import DataError, one_line
from adsg_bench.datasets.formats.base import Format, Request
from adsg_bench.datasets.rows import Notes, SparseRows

_NUMPY_BUILDERS = {
    "_reconstruct",
    "_frombuffer",
    "scalar",
    "ndarray",
    "dtype",
    "recarray",
    "record",
}
_NUMPY_MODULES = ("numpy", "numpy.rec", "numpy._core.multiarray", "numpy._core.numeric")


class Npz(Format):
    """Reads a NumPy file of several arrays.

    The matrix can also be a structured array, or the arrays that `scipy.sparse.save_npz` writes. Of
    pickled objects, only arrays and SciPy's sparse matrices are loaded.
    """

    name: ClassVar[str] = "npz"
    suffixes: ClassVar[tuple[str, ...]] = (".npz",)
    signature: ClassVar[bytes] = rb"(?s)PK\x03\x04.{26}[\w .-]+\.npy"
    binary: ClassVar[bool] = True

    def read(self, request: Request) -> Any:
        """Return the matrix and the labels in the file that a `request` names."""
        from adsg_bench.datasets.variables import matrix_and_labels

        return matrix_and_labels(_arrays(request.path), request)

    def pieces(self, request: Request) -> Iterator[SparseRows]:
        """Yield the rows of the file that a `request` names, in one piece."""
        record = _record_of_keep(request.path)
        if record is None:
            yield from super().pieces(request)
            return
        from adsg_bench.datasets.arrays import NamedMatrix, rows_of

        # The keys that made the file may still stand in its entry, for the sake of a test set.
        ignore = tuple(name for name in request.ignore if name not in record["ignored"])
        arrays = _arrays(request.path)
        matrix = NamedMatrix(arrays["A"], arrays["y"], Notes.from_json(record["notes"]))
        yield rows_of(matrix, request.path.stem, request.selection._replace(ignore=ignore))

    def read_labels(self, request: Request) -> Any:
        """Return the labels in the file that a `request` names."""
        from adsg_bench.datasets.variables import only_labels

        return only_labels(_arrays(request.path), request)


def _arrays(path: Path, only: str | None = None) -> dict[str, Any]:
    """Read the arrays of an archive, or `only` the one of this name."""
    try:
        with ZipFile(path) as archive:
            names = [file[:-4] for file in archive.namelist() if file.endswith(".npy")]
            wanted = [name for name in names if only in (None, name)]
            arrays = {name: read_array(archive.open(f"{name}.npy")) for name in wanted}
        if {"data", "shape"} <= set(arrays) and {"indptr", "format"} & set(arrays):
            arrays.setdefault("A", _sparse(arrays))
    except (BadZipFile, EOFError, KeyError, OSError, ValueError, zlib.error) as error:
        raise DataError(f"{path} cannot be read as an .npz file: {one_line(error)}") from None
    return arrays


def _record_of_keep(path: Path) -> dict[str, Any] | None:
    """Return how `keep` read the data in a file, or None if it did not write the file."""
    for record in _arrays(path, "adsg_bench").values():
        return json.loads(str(record))
    return None


def read_array(file: IO[bytes]) -> Any:
    """Read and close an .npy `file`. An unsafe one gives a DataError, to be raised if it is used.

    `np.savez` pickles a sparse matrix or a column of text, so those are allowed.
    """
    with file:
        if np.lib.format.read_magic(file) == (1, 0):
            _, _, dtype = np.lib.format.read_array_header_1_0(file)
        else:
            _, _, dtype = np.lib.format.read_array_header_2_0(file)
        if dtype.hasobject:
            try:
                array = _ArraysOnly(file).load()
            except pickle.UnpicklingError as error:
                return DataError(f"it holds {error}; save it as a plain NumPy array")
            if array.ndim == 0:
                return array.item()
            return array
        file.seek(0)
        return np.lib.format.read_array(file)


class _ArraysOnly(pickle.Unpickler):
    """Builds arrays and sparse matrices and nothing else, since a pickle can run any code."""

    def find_class(self, module: str, name: str) -> Any:
        """Return the class or function with this `name` in a `module`, if it is a safe one."""
        from scipy import sparse

        if module.startswith("scipy.sparse") and name in sparse.__all__:
            member = getattr(sparse, name)
            if isinstance(member, type) and name.endswith(("_array", "_matrix")):
                return member
        module = module.replace("numpy.core", "numpy._core")
        if module in _NUMPY_MODULES and name in _NUMPY_BUILDERS:
            return super().find_class(module, name)
        raise pickle.UnpicklingError(f"a Python object ({module}.{name}), which is unsafe to load")


def _sparse(arrays: dict[str, Any]) -> Any:
    """Build the sparse matrix whose arrays lie side by side in the archive."""
    from scipy import sparse

    layout = np.asarray(arrays.get("format", "csr")).astype(str).item()
    shape = tuple(arrays["shape"])
    if layout == "coo":
        if "coords" in arrays:
            cells = arrays["coords"]
        else:
            cells = (arrays["row"], arrays["col"])
        return sparse.coo_array((arrays["data"], tuple(cells)), shape)
    if layout not in ("csr", "csc", "bsr"):
        raise ValueError(f"its sparse matrix has the layout {layout}; save it as CSR")
    compressed = arrays["data"], arrays["indices"], arrays["indptr"]
    return getattr(sparse, f"{layout}_array")(compressed, shape)
