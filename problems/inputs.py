"""Checks a user's matrix and labels, and brings them into the one form that is used."""

import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from .arrays import BadEntry, as_table, column_names, describe, real_array, real_part, sparse_table
from .errors import ProblemError

__all__ = [
    "ProblemError",
    "canonical_matrix",
    "coded_classes",
    "coded_labels",
    "label_vector",
    "real_array",
]

_LIMIT = 2**31 - 1
_LARGEST = 1e150
"""Sums of the squares of larger numbers overflow."""


def canonical_matrix(A: Any) -> sparse.csr_array:
    """Any array-like or sparse matrix as read-only CSR, with sorted 32-bit indices and doubles.

    A matrix that is in that form already is not copied, and `A` itself is never changed.
    """
    names, table = column_names(A), as_table(A)
    if table is not None and table.size:
        A = sparse_table(table, "the data")
    elif not sparse.issparse(A):
        A = real_array(A, "the data")
    if A.ndim != 2 or 0 in A.shape:
        raise ProblemError(f"the data must be a matrix with rows and columns, not {A.shape}")
    A = _by_rows(A) if sparse.issparse(A) else sparse.csr_array(A)
    if max(*A.shape, A.nnz) > _LIMIT:
        raise ProblemError(
            f"the data is {A.shape[0]:,} × {A.shape[1]:,} with {A.nnz:,} nonzeros; "
            f"the limit for each is {_LIMIT:,}"
        )

    def place(k: int) -> tuple[Any, Any]:
        return np.searchsorted(A.indptr, k, side="right") - 1, A.indices[k]

    try:
        entries = real_part(A.data) if A.dtype.kind == "c" else A.data
    except BadEntry as entry:
        raise entry.at(place(entry.index[0])).refusal("the data") from None
    with np.errstate(over="ignore"):
        A.data = _read_only(entries, np.float64)
    A.indices, A.indptr = _read_only(A.indices, np.int32), _read_only(A.indptr, np.int32)
    _check_finite(A.data, "the data", place, names)
    _warn_of_overflow(A.data, "the data")
    return A


def label_vector(y: Any, rows: int) -> np.ndarray:
    """Any array-like with a label for each row, as a new vector of finite doubles."""
    labels = real_array(y, "the labels", lenient=True)
    if labels.shape not in ((rows,), (rows, 1), (1, rows)):
        raise ProblemError(f"the data has {rows:,} rows, but the labels have shape {labels.shape}")
    labels = labels.flatten()
    _check_finite(labels, "the labels", lambda row: (row,))
    return labels


def coded_labels(y: Any, rows: int, binary: bool, positive: Sequence[float] | None) -> np.ndarray:
    """The labels as read-only doubles: ±1 for a binary loss, or where `positive` is given."""
    labels = label_vector(y, rows)
    if binary or positive is not None:
        values = np.unique(labels)
        _check_classes_stay_apart(y, labels)
        labels = np.where(np.isin(labels, _positive_values(values, positive)), 1.0, -1.0)
    _warn_of_overflow(labels, "the labels")
    labels.flags.writeable = False
    return labels


def coded_classes(
    y: Any, rows: int, positive: Sequence[float] | None, classes: Any = None
) -> tuple[np.ndarray, np.ndarray]:
    """Each row's class as a read-only integer from 0, and the label that each class stands for.

    The `classes` are by default the different labels in order, or ±1 where `positive` is given.
    """
    labels = coded_labels(y, rows, False, positive)
    if positive is None:
        _check_classes_stay_apart(y, labels)
    if classes is None:
        classes = np.unique(labels)
        fractions = classes[classes != np.round(classes)]
        if len(classes) > 2 and len(fractions):
            raise ProblemError(
                f"the labels have {len(classes):,} values, such as {fractions[0]:g}, and so do not "
                "look like classes; write classes as whole numbers or as texts"
            )
    classes = np.unique(real_array(classes, "the classes"))
    if len(classes) < 2:
        raise ProblemError(
            f"a loss with a margin for each class needs two classes or more, and all {rows:,} "
            "rows are of one; if the data is sorted by its labels, `rows` takes no fair sample"
        )
    for value in np.setdiff1d(labels, classes):
        raise ProblemError(f"the label {value:g} is not one of the {len(classes):,} classes")
    classes.flags.writeable = False
    return _read_only(np.searchsorted(classes, labels), np.int64), classes


def _by_rows(A: Any) -> sparse.csr_array:
    """A new CSR object without duplicates. They add up in their own type, as in `toarray`."""
    if A.format in ("csr", "csc"):
        # Neither SciPy's conversions nor our kernels check an index.
        axis, width = ("column", A.shape[1]) if A.format == "csr" else ("row", A.shape[0])
        if (np.diff(A.indptr) < 0).any() or A.indptr[-1] > min(len(A.indices), len(A.data)):
            raise ProblemError("the matrix has an `indptr` that falls or runs past its entries")
        if A.nnz and not 0 <= A.indices[: A.nnz].min() <= A.indices[: A.nnz].max() < width:
            raise ProblemError(f"the matrix has a {axis} index outside its shape")
    A = sparse.csr_array(A)
    if not A.has_canonical_format:
        A = A.copy()
        A.sum_duplicates()
    return A


def _read_only(array: np.ndarray, dtype: type) -> np.ndarray:
    view: np.ndarray = np.ascontiguousarray(array, dtype=dtype).view()
    view.flags.writeable = False
    return view


def _check_finite(
    values: np.ndarray,
    what: str,
    place: Callable[[int], Sequence[Any]],
    names: Sequence[Any] | None = None,
) -> None:
    """Refuse the first value that is missing or infinite."""
    if not np.isfinite(_largest(values)):
        first = int(np.argmin(np.isfinite(values)))
        raise BadEntry(place(first), describe(values[first])).refusal(what, names)


def _warn_of_overflow(values: np.ndarray, what: str) -> None:
    if (largest := _largest(values)) > _LARGEST:
        warnings.warn(
            f"a value in {what} has the size {largest:g}; sums of squares can overflow for values "
            f"above {_LARGEST:g}, so rescale them",
            stacklevel=2,
        )


def _largest(values: np.ndarray) -> float:
    return float(np.maximum(values.max(initial=0), -values.min(initial=0)))


def _check_classes_stay_apart(given: Any, labels: np.ndarray) -> None:
    """Refuse two large integers that become one double, and so one class."""
    if _largest(labels) < 2**53 or sparse.issparse(given):
        return
    first: dict[float, Any] = {}
    for original, label in zip(np.asarray(given, dtype=object).ravel(), labels, strict=True):
        if (other := first.setdefault(label, original)) != original:
            raise ProblemError(
                f"the labels {other} and {original} are the same number as doubles, so their "
                "classes would merge; use smaller labels"
            )


def _positive_values(values: np.ndarray, positive: Sequence[float] | None) -> np.ndarray:
    shown = ", ".join(f"{value:g}" for value in values[:10]) + (", …" if len(values) > 10 else "")
    if positive is not None:
        for value in np.setdiff1d(positive, values):
            raise ProblemError(f"`positive` names the label {value:g}; the data has only {shown}")
        return np.asarray(positive)
    if len(values) > 2:
        raise ProblemError(
            f"a binary loss needs two label values, and the data has {len(values):,} ({shown}); "
            f"choose the positive class with `positive: [{values[-1]:g}]` in the dataset's entry, "
            "or keep all classes with `loss: multinomial`"
        )
    return values[1:] if len(values) == 2 else values[values > 0]
