"""The format of MATLAB's files, up to version 7."""

from collections import Counter
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from adsg_bench.datasets.errors import DataError, listed, one_line
from adsg_bench.datasets.formats.base import Format, Request


class Mat(Format):
    """Reads the arrays of a MATLAB file, but not format 7.3 or `table` objects.

    A struct's fields count as arrays. One whose name occurs twice is written as in `train.X`.
    """

    name: ClassVar[str] = "mat"
    suffixes: ClassVar[tuple[str, ...]] = (".mat",)
    signature: ClassVar[bytes] = rb"MATLAB \d\.\d MAT-file"
    binary: ClassVar[bool] = True

    @classmethod
    def claim(cls, suffix: str, start: bytes) -> float:
        """Claim a file by its `suffix` and `start`, and Octave's text too, to give advice."""
        if start.startswith(b"# Created by Octave") and b"# name:" in start and suffix == ".mat":
            return 0.8
        return super().claim(suffix, start)

    def read(self, request: Request) -> Any:
        """Return the matrix and the labels in the file that a `request` names."""
        from adsg_bench.datasets.variables import matrix_and_labels

        variables = _variables(request.path)
        # Of several structs with a field of a usual name, the first is taken.
        first: dict[str, str] = {}
        for name in variables:
            field = name.partition(".")[2]
            if field.lower() in ("a", "x", "y", "b") and field not in variables:
                first.setdefault(field, name)
        variables |= {field: variables[name] for field, name in first.items()}
        matrix = matrix_and_labels(variables, request)
        if not first or (request.matrix and request.target):
            return matrix
        text = (
            f"{request.path}: several structs have the same fields, and {listed(first.values())} "
            "are taken unless `matrix` and `target` name others"
        )
        return matrix._replace(notes=matrix.notes.telling(text))

    def read_labels(self, request: Request) -> Any:
        """Return the labels in the file that a `request` names."""
        from adsg_bench.datasets.variables import only_labels

        return only_labels(_variables(request.path), request)


def _variables(path: Path) -> dict[str, Any]:
    """Read the variables of a file, and the fields of each struct."""
    from scipy.io import loadmat
    from scipy.io.matlab import MatlabOpaque

    try:
        content = loadmat(path, appendmat=False, spmatrix=False)
    except NotImplementedError:
        raise DataError(
            f"{path} has MATLAB's format 7.3, which SciPy cannot read; "
            "save it again with save(file, 'A', 'y', '-v7')"
        ) from None
    except Exception as error:  # SciPy raises many kinds for a damaged file.
        raise DataError(
            f"{path} is damaged, or is not a MATLAB file ({one_line(error)}); "
            "in Octave, save it with -v7"
        ) from None
    variables = {name: value for name, value in content.items() if not name.startswith("__")}
    if variables and all(isinstance(value, MatlabOpaque) for value in variables.values()):
        raise DataError(
            f"{path} holds only objects of MATLAB, such as a table, which SciPy cannot read; "
            "save a table as CSV with writetable"
        )
    structs = {name: value for name, value in variables.items() if _is_struct(value)}
    taken = Counter(variables.keys())
    for struct in structs.values():
        taken.update(struct.dtype.names)
    for name, struct in structs.items():
        del variables[name]
        for field, value in zip(struct.dtype.names, struct.item(), strict=True):
            # Both train and test may have a field X.
            variables[field if taken[field] == 1 or field == name else f"{name}.{field}"] = value
    return {name: _without_cells(value) for name, value in variables.items()}


def _is_struct(value: Any) -> bool:
    return type(value) is np.ndarray and bool(value.dtype.names) and value.size == 1


def _without_cells(value: Any) -> Any:
    """Turn a cell array with one text or number in each cell into an array of those."""
    if not (isinstance(value, np.ndarray) and value.dtype == object):
        return value
    items = []
    for cell in map(np.asarray, value.flat):
        if cell.size == 1:
            items.append(cell.item())
        else:
            items.append(None)
    return np.array(items, object).reshape(value.shape)
