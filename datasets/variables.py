"""Picks the matrix and the labels from a file of named arrays.

An `.npz` or a `.mat` file holds a dense or sparse matrix as `A` or `X`, and the labels as `y` or
`b`. The keys `matrix` and `target` give other names, as in `{path: my.mat, matrix: M, target: t}`.

- If no array has the matrix's name and only one fits the labels, that one is taken. A matrix with a
  column for each label is transposed. Both guesses get a notice.
- `target` can also be a column of the matrix. An array called `feature_names` gives the columns
  names, which `target` and `ignore` can use.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from ..problems.arrays import as_table
from .arrays import NamedMatrix
from .errors import DataError, listed, shown
from .formats.base import Request
from .labels import folded, is_position
from .rows import Notes
from .tables.base import LabelColumn
from .tables.frames import as_text

_MATRIX_NAMES = ("A", "X")
_LABEL_NAMES = ("y", "b")


def matrix_and_labels(variables: Mapping[str, Any], request: Request) -> NamedMatrix:
    """Pick the matrix and the labels.

    Args:
        variables: The arrays by name, with a DataError for one that could not be read.
        request: The file's path, and what the config asks of it.
    """
    path = request.path
    features = tuple(as_text(name).strip() for name in np.ravel(variables.get("feature_names", ())))
    y = _labels(variables, request, features)
    count = None
    if isinstance(request.labels, LabelColumn):
        count = request.labels.table.count
    elif y is not None:
        count = np.size(y)
    name, notes = _matrix_name(variables, request, count)
    A = _value(variables, name, path)
    A, notes = _by_rows(A, count, f"{path}: the matrix {shown(name)}", notes)
    if np.shape(A)[1:] == (len(features),):
        notes = notes._replace(features=features)
    if request.rows and np.ndim(A) and count in (None, np.shape(A)[0]):
        if sparse.issparse(A) and A.format != "csr":
            A = sparse.csr_array(A)
        A = A[: request.rows]
        if y is not None:
            y = np.ravel(y)[: request.rows]
    return NamedMatrix(A, y, notes)


def only_labels(variables: Mapping[str, Any], request: Request) -> Any:
    """Return the labels among the `variables` of the second file that a `request` names."""
    if len(variables) == 1:
        return _value(variables, next(iter(variables)), request.path)
    return _value(variables, _label_name(variables, request), request.path)


def only_matrix(A: Any, request: Request) -> NamedMatrix:
    """Return the matrix `A` of a file that holds nothing else, as a `request` asks for it."""
    if request.labels is None and request.target is None and as_table(A) is None:
        raise DataError(
            f"{request.path} holds only a matrix; give a file of its labels as `labels`, or the "
            "number of their column as `target`"
        )
    count = None if request.labels is None else request.labels.table.count
    A, notes = _by_rows(A, count, f"{request.path}: the matrix", Notes())
    return NamedMatrix(A, None, notes)


def _by_rows(A: Any, count: int | None, called: str, notes: Notes) -> tuple[Any, Notes]:
    """Return a matrix `A` with a row for each of `count` labels, if either side has that length.

    Its `notes` then say that the matrix, which is `called` so, was transposed.
    """
    if np.ndim(A) != 2 or np.shape(A)[0] == count or np.shape(A)[1] != count:
        return A, notes
    return A.T, notes.telling(f"{called} has a column for each label, and so is transposed")


def _labels(variables: Mapping[str, Any], request: Request, features: tuple[str, ...]) -> Any:
    """Return the array of labels, or None if they are in a second file or among the columns."""
    target = request.target
    if request.labels is not None:
        return None
    if target is None:
        is_a_column = bool(features) or any(as_table(v) is not None for v in variables.values())
    else:
        is_a_column = is_position(target) or folded(target) in map(folded, features)
        is_a_column |= any(as_table(value) is not None for value in variables.values())
    if is_a_column and not _names_like(variables, _label_names(request)):
        return None
    y = _value(variables, _label_name(variables, request), request.path)
    if sparse.issparse(y):
        return y.toarray()
    return y


def _label_names(request: Request) -> tuple[str, ...]:
    """Return the names that the array of labels may have."""
    if request.target is None:
        return _LABEL_NAMES
    return (str(request.target),)


def _label_name(variables: Mapping[str, Any], request: Request) -> str:
    purpose = "the labels (`target` names their array, or their column of the matrix)"
    return _only_name(variables, _label_names(request), purpose, request.path)


def _matrix_name(
    variables: Mapping[str, Any], request: Request, count: int | None
) -> tuple[str, Notes]:
    """Return the name of the matrix for `count` labels, with a notice if it was not given."""
    names = _MATRIX_NAMES if request.matrix is None else (request.matrix,)
    if request.matrix is None and not _names_like(variables, names):
        fitting = [name for name, value in variables.items() if _fits(value, count)]
        if len(fitting) == 1:
            text = (
                f"{request.path}: {shown(fitting[0])} is taken for the matrix, as no other array "
                "fits; `matrix` names another"
            )
            return fitting[0], Notes(notices=(text,))
    name = _only_name(variables, names, "the matrix (`matrix` names it)", request.path)
    return name, _columns_left_out(variables, name, request)


def _columns_left_out(variables: Mapping[str, Any], name: str, request: Request) -> Notes:
    """Return a notice if the matrix `name` is only one of several vectors of its length."""
    shape = getattr(variables[name], "shape", ())
    if request.matrix is not None or not _is_vector(shape):
        return Notes()
    labels = _names_like(variables, _label_names(request))
    others = []
    for other, value in variables.items():
        if other not in (name, *labels) and getattr(value, "shape", ()) == shape:
            others.append(other)
    if not others:
        return Notes()
    text = (
        f"{request.path}: {shown(name)} is the only feature, without {listed(others)}; "
        "to fit several columns, save them as one matrix"
    )
    return Notes(notices=(text,))


def _is_vector(shape: tuple[int, ...]) -> bool:
    return len(shape) == 1 or 1 in shape


def _fits(value: Any, count: int | None) -> bool:
    """Return whether a value can be the matrix for `count` labels, either way round."""
    shape = getattr(value, "shape", ())
    is_matrix = len(shape) == 2 and min(shape) > 1
    return (is_matrix or as_table(value) is not None) and (count is None or count in shape)


def _names_like(variables: Mapping[str, Any], names: tuple[str, ...]) -> list[str]:
    """Return the variables with one of these `names`, in this letter case or else in any."""
    lower_case = [name.lower() for name in names]
    exact = [name for name in names if name in variables]
    return exact or [name for name in variables if name.lower() in lower_case]


def _only_name(
    variables: Mapping[str, Any], names: tuple[str, ...], purpose: str, path: Path
) -> str:
    matches = _names_like(variables, names)
    if len(matches) != 1:
        fault = f"has no {' or '.join(names)}"
        if matches:
            fault = f"has both {' and '.join(matches)}"
        raise DataError(f"{path} {fault} for {purpose}; it holds {listed(variables)}")
    return matches[0]


def _value(variables: Mapping[str, Any], name: str, path: Path) -> Any:
    value = variables[name]
    if isinstance(value, DataError):
        raise DataError(f"{path}, {shown(name)}: {value}")
    return value
