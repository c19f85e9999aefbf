"""Checking a user's matrix and labels, and bringing them into the one form that is used."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

_LIMIT = 2**31 - 1


class ProblemError(ValueError):
    """The data, the loss and the penalty do not make a problem, or not one for this method."""


def canonical_matrix(A: Any) -> sparse.csr_array:
    """CSR with sorted 32-bit indices and doubles. A matrix in that form is not copied."""
    A = A if sparse.issparse(A) else np.asarray(A)
    if A.ndim != 2 or 0 in A.shape:
        raise ProblemError(f"the data must be a matrix with rows and columns, not {A.shape}")
    if A.dtype.kind not in "biuf":
        raise ProblemError(f"the data must be real numbers, not {A.dtype}")
    A = sparse.csr_array(A if sparse.issparse(A) else A.astype(np.float64), dtype=np.float64)
    if max(*A.shape, A.nnz) > _LIMIT:
        raise ProblemError(
            f"the data is {A.shape[0]:,} × {A.shape[1]:,} with {A.nnz:,} nonzeros; "
            f"the limit for each is {_LIMIT:,}"
        )
    # Kernels check no index, so a malformed matrix must not reach them.
    if A.nnz and not 0 <= A.indices.min() <= A.indices.max() < A.shape[1]:
        raise ProblemError("the matrix has a column index outside its shape")
    if not A.has_canonical_format:
        A = A.copy()
        A.sum_duplicates()
    if A.nnz and not np.isfinite([A.data.min(), A.data.max()]).all():
        raise ProblemError("the data holds NaN or an infinity")
    A.data = np.ascontiguousarray(A.data)
    A.indices = np.ascontiguousarray(A.indices, dtype=np.int32)
    A.indptr = np.ascontiguousarray(A.indptr, dtype=np.int32)
    return A


def coded_labels(y: Any, rows: int, binary: bool, positive: Sequence[float] | None) -> np.ndarray:
    """The labels as read-only doubles: ±1 for a binary loss, or where `positive` is given."""
    try:
        y = np.array(y, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ProblemError(f"the labels must be numbers: {error}") from None
    if y.shape != (rows,):
        raise ProblemError(f"the data has {rows:,} rows, but the labels have shape {y.shape}")
    if not np.isfinite(y).all():
        raise ProblemError("the labels hold NaN or an infinity")
    if binary or positive is not None:
        y = np.where(np.isin(y, _positive_values(np.unique(y), positive)), 1.0, -1.0)
    y.flags.writeable = False
    return y


def _positive_values(values: np.ndarray, positive: Sequence[float] | None) -> np.ndarray:
    shown = ", ".join(f"{value:g}" for value in values[:10]) + (", …" if len(values) > 10 else "")
    if positive is not None:
        for value in np.setdiff1d(positive, values):
            raise ProblemError(f"`positive` names the label {value:g}; the data has only {shown}")
        return np.asarray(positive)
    if len(values) > 2:
        raise ProblemError(
            f"a binary loss needs two label values, and the data has {len(values):,} ({shown}); "
            f"choose the positive class with `positive: [{values[-1]:g}]` in the dataset's entry"
        )
    return values[1:] if len(values) == 2 else values[values > 0]
