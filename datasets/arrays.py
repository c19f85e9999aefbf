"""Turns the matrices, frames and labels that a format or a user gives into rows."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..problems.arrays import as_table
from ..problems.inputs import ProblemError, canonical_matrix, label_vector
from .errors import DataError, listed, shown
from .formats import Request
from .rows import Notes, Rows
from .tables.columns import choose, text_labels
from .tables.numbers import Ambiguous, parse


class Named(NamedTuple):
    """A matrix and its labels, with the names of the matrix's columns."""

    A: Any
    y: Any
    features: Sequence[str] = ()


def rows_of(
    content: Any, origin: str, target: int | str | None = None, ignore: Sequence[str] = ()
) -> Rows:
    """The rows of a pair (A, y), or of a table with a column of labels, called `origin`."""
    if (table := as_table(content)) is not None:
        label, features = choose(list(map(str, table.columns)), origin, target, ignore)
        content = table.iloc[:, features], table.iloc[:, label]
    if not isinstance(content, Named):
        if not (isinstance(content, tuple | list) and len(content) == 2):
            raise DataError(f"{origin} must give (A, y), not {type(content).__name__}")
        table = as_table(content[0])
        content = Named(content[0], content[1], () if table is None else table.columns)
    try:
        A = canonical_matrix(content.A)
        y, classes = _labels(content.y, A.shape[0], origin)
    except ProblemError as error:
        raise DataError(f"{origin}: {error}") from None
    if not A.data.all():
        A = A.copy()
        A.eliminate_zeros()
    notes = Notes(classes, tuple(map(str, content.features)))
    return Rows(y + 0.0, A.indptr, A.indices, A.data, A.shape[1], notes=notes)


def matrix_and_labels(variables: Mapping[str, Any], request: Request) -> Named:
    """The matrix and the labels among a file's named arrays."""
    labels = ("y", "b") if request.target is None else (str(request.target),)
    A = _variable(variables, ("A", "X"), "the matrix", request)
    y = _variable(variables, labels, "the labels (`target` names another)", request)
    y = y.toarray() if sparse.issparse(y) else y
    if np.ndim(A) == 2 and np.shape(A)[0] != np.size(y) == np.shape(A)[1]:
        raise DataError(
            f"{request.path}: the matrix is {A.shape[0]:,} × {A.shape[1]:,}, and there are "
            f"{np.size(y):,} labels; it needs a row for each label, so save its transpose"
        )
    if request.rows and np.ndim(A) == 2 and np.shape(A)[0] == np.size(y):
        A = sparse.csr_array(A) if sparse.issparse(A) and A.format != "csr" else A
        A, y = A[: request.rows], np.ravel(y)[: request.rows]
    features = np.ravel(variables.get("feature_names", ()))
    return Named(A, y, features.tolist() if np.shape(A)[1:] == features.shape else ())


def _variable(
    variables: Mapping[str, Any], names: Sequence[str], what: str, request: Request
) -> Any:
    found = [name for name in names if name in variables]
    found = found or [name for name in variables if name.lower() in map(str.lower, names)]
    if len(found) != 1:
        fault = f"has both {' and '.join(found)}" if found else f"has no {' or '.join(names)}"
        raise DataError(f"{request.path} {fault} for {what}; it holds {listed(variables)}")
    if isinstance(value := variables[found[0]], DataError):
        raise DataError(f"{request.path}, {shown(found[0])}: {value}")
    return value


def _labels(y: Any, rows: int, origin: str) -> tuple[np.ndarray, tuple[str, ...]]:
    """The labels as doubles, and the texts that they stand for if they were texts."""
    try:
        return label_vector(y, rows), ()
    except ProblemError:
        cells = np.asarray(y, object).ravel()
        if len(cells) != rows or not any(isinstance(cell, str | bytes) for cell in cells):
            raise
    texts = [cell.decode(errors="replace") if type(cell) is bytes else str(cell) for cell in cells]
    texts = ["" if cell is None else text for cell, text in zip(cells, texts, strict=True)]

    def place(row: int) -> str:
        return f"{origin}, row {row} of the labels (counting from 0)"

    try:
        return text_labels(texts, parse(texts), place)
    except Ambiguous as doubt:
        raise DataError(f"{place(doubt.position)}: {doubt}; store it as a number") from None
