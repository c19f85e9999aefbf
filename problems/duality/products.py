"""Products with the data that certificates need: some in twice the precision, and Gram matrices."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from ...native.jit import inline, kernel
from ...native.matrix import Matrix


def accurate_times(A: Matrix, x: np.ndarray) -> np.ndarray:
    """A @ x as if computed in twice the precision, so that cancellation costs no digits."""
    product = np.empty(len(A.indptr) - 1)
    _times(A, np.array(x, np.float64), product)
    return product


def accurate_transpose_times(A: Matrix, u: np.ndarray, tail: np.ndarray) -> np.ndarray:
    """A.T @ (u + tail) in the same way. `tail` holds the digits that do not fit into u."""
    sums = np.zeros((A.width, 2))
    _transpose_times(A, u, tail, sums)
    return sums[:, 0] + sums[:, 1]


def two_sum(a: Any, b: Any) -> tuple[Any, Any]:
    """The rounded sum and its exact error (Knuth's algorithm)."""
    total = a + b
    part = total - a
    return total, (a - (total - part)) + (b - part)


def column_units(A: Matrix) -> np.ndarray:
    """The largest size of an entry in each column, or 1 for an empty column."""
    units = np.zeros(A.width)
    _largest(A, units)
    units[units == 0] = 1
    return units


def gram_matrix(A: Matrix, chosen: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Aᵀ·diag(weights)·A on the chosen columns, which must be in order."""
    size = len(chosen)
    place = np.full(A.width, -1, np.int32)
    place[chosen] = np.arange(size)
    gram = np.zeros((size, size))
    _add_rows(A, place, weights, gram, np.empty(size + 1, np.uint32), np.empty(size + 1))
    for start in range(0, size, 256):  # in strips, to need no second matrix
        strip = slice(start, start + 256)
        gram[strip, start:] += np.tril(gram[start:, strip], -1).T
    return gram


_two_sum = inline(two_sum)


@intrinsic
def _fused(context: Any, a: Any, b: Any, c: Any) -> Any:
    """a·b + c with one rounding."""
    signature = types.float64(types.float64, types.float64, types.float64)
    return signature, lambda context, builder, signature, values: builder.fma(*values)


@inline
def _add_product(total: float, error: float, a: float, b: float) -> tuple[float, float]:
    # The compiler would merge a plain product into the sum, and its error would then be wrong.
    product = _fused(a, b, 0.0)  # type: ignore
    total, lost = _two_sum(total, product)
    return total, error + (lost + _fused(a, b, -product))


@kernel
def _times(A: Matrix, x: np.ndarray, product: np.ndarray) -> None:
    for i in range(len(product)):
        total = error = 0.0
        for k in range(A.indptr[i], A.indptr[i + 1]):
            total, error = _add_product(total, error, A.data[k], x[A.indices[k]])
        product[i] = total + error


@kernel
def _transpose_times(A: Matrix, u: np.ndarray, tail: np.ndarray, sums: np.ndarray) -> None:
    for i in range(len(u)):
        for k in range(A.indptr[i], A.indptr[i + 1]):
            j, entry = A.indices[k], A.data[k]
            error = sums[j, 1] + entry * tail[i]
            sums[j, 0], sums[j, 1] = _add_product(sums[j, 0], error, entry, u[i])


@kernel
def _largest(A: Matrix, units: np.ndarray) -> None:
    for k in range(len(A.data)):
        units[A.indices[k]] = max(units[A.indices[k]], abs(A.data[k]))


@kernel
def _add_rows(
    A: Matrix,
    place: np.ndarray,
    weights: np.ndarray,
    gram: np.ndarray,
    indices: np.ndarray,
    values: np.ndarray,
) -> None:
    """Fill the lower triangle."""
    for i in range(len(weights)):
        if weights[i] == 0:
            continue
        length = 0
        for k in range(A.indptr[i], A.indptr[i + 1]):
            j = place[A.indices[k]]
            indices[length], values[length] = j, A.data[k]
            length += j >= 0
        for a in range(length):
            weighted = weights[i] * values[a]
            for b in range(a + 1):
                gram[indices[a], indices[b]] += weighted * values[b]
