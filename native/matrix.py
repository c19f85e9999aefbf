"""A sparse matrix as kernels see it, and the operations on one of its rows."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from .jit import helper, inline, kernel
from .lanes import WIDTH, at_least, if_less, largest, spread, total
from .loads import load, prefetch

_DENSE = 0.5
"""From this density on, storing the zeros too is faster than indexing around them."""


class Matrix(NamedTuple):
    """Compressed rows, read-only. A full row is handled without its indices, in vectors."""

    indptr: np.ndarray
    indices: np.ndarray
    data: np.ndarray
    width: int


def wrap(indptr: np.ndarray, indices: np.ndarray, data: np.ndarray, width: int) -> Matrix:
    # Unsigned indices spare each access numba's test for a negative one.
    arrays = [np.asarray(indptr).view(np.uint32), np.asarray(indices).view(np.uint32)]
    arrays.append(np.asarray(data).view())
    for array in arrays:
        array.flags.writeable = False
    return Matrix(arrays[0], arrays[1], arrays[2], int(width))


def compress(A: sparse.csr_array) -> Matrix:
    """The kernels' view of a canonical CSR matrix. Only a nearly full one is copied."""
    n, d = A.shape
    if _DENSE * n * d <= A.nnz < n * d < 2**31:
        indices = np.tile(np.arange(d, dtype=np.int32), n)
        return wrap(np.arange(n + 1, dtype=np.int32) * d, indices, A.toarray().ravel(), d)
    return wrap(A.indptr, A.indices, A.data, d)


def times(A: Matrix, x: np.ndarray, squared: bool = False) -> np.ndarray:
    """A @ x, or the same with every entry of A squared."""
    product = np.empty(len(A.indptr) - 1)
    (_squares_times if squared else _times)(A, x, product)
    return product


def transpose_times(A: Matrix, u: np.ndarray, squared: bool = False) -> np.ndarray:
    """A.T @ u, or the same with every entry of A squared."""
    product = np.zeros(A.width)
    (_squares_transpose_times if squared else _transpose_times)(A, u, product)
    return product


def squared_norms(A: Matrix) -> np.ndarray:
    """‖row‖² for each row."""
    norms = np.empty(len(A.indptr) - 1)
    _squared_norms(A, norms)
    return norms


def largest_squares(A: Matrix) -> np.ndarray:
    """The largest squared entry of each row."""
    squares = np.zeros(len(A.indptr) - 1)
    _largest_squares(A, squares)
    return squares


@inline
def extent(A: Matrix, i: int) -> tuple[int, int]:
    """Where row i starts and stops in `indices` and `data`."""
    return np.int64(A.indptr[np.uint64(i)]), np.int64(A.indptr[np.uint64(i + 1)])  # type: ignore


@inline
def window(A: Matrix, start: int, stop: int, first: int, last: int) -> tuple[int, int]:
    """The part of a row's extent that lies in the columns first to last - 1."""
    if stop - start == A.width:
        return start + first, start + last
    if last - first == A.width:
        return start, stop
    low, high, size = start, start, stop - start
    while size:  # two binary searches side by side
        half = size >> 1
        low = if_less(A.indices[np.uint64(low + half)], first, low + size - half, low)
        high = if_less(A.indices[np.uint64(high + half)], last, high + size - half, high)
        size = half
    return low, high


@inline
def dot(A: Matrix, start: int, stop: int, x: np.ndarray) -> float:
    """The inner product of x with the entries from start to stop of one row."""
    indices, data = A.indices[start:stop], A.data[start:stop]
    size = len(data)
    if size == A.width:
        # A load of constant length needs no mask, which is slow without AVX-512.
        sums, rest = spread(0.0), size - size % WIDTH
        for k in range(0, rest, WIDTH):
            sums += load(data, k, k + WIDTH, 0.0) * load(x, k, k + WIDTH, 0.0)
        return total(sums + load(data, rest, size, 0.0) * load(x, rest, size, 0.0))
    # Two sums, so that an addition need not wait for the last.
    even = odd = 0.0
    for k in range(size // 2):
        even += data[2 * k] * x[indices[2 * k]]
        odd += data[2 * k + 1] * x[indices[2 * k + 1]]
    if size % 2:
        even += data[size - 1] * x[indices[size - 1]]
    return even + odd


@inline
def dot_both(A: Matrix, start: int, stop: int, x: np.ndarray, y: np.ndarray) -> tuple[float, float]:
    """`dot` with x and with y, in one loop, in which their waits for memory overlap."""
    indices, data = A.indices[start:stop], A.data[start:stop]
    size = len(data)
    if size == A.width:
        x_sums, y_sums, rest = spread(0.0), spread(0.0), size - size % WIDTH
        for k in range(0, rest, WIDTH):
            entries = load(data, k, k + WIDTH, 0.0)
            x_sums += entries * load(x, k, k + WIDTH, 0.0)
            y_sums += entries * load(y, k, k + WIDTH, 0.0)
        entries = load(data, rest, size, 0.0)
        x_sums += entries * load(x, rest, size, 0.0)
        y_sums += entries * load(y, rest, size, 0.0)
        return total(x_sums), total(y_sums)
    with_x = with_y = 0.0
    for k in range(size):
        with_x += data[k] * x[indices[k]]
        with_y += data[k] * y[indices[k]]
    return with_x, with_y


@inline
def add(A: Matrix, start: int, stop: int, scale: float, x: np.ndarray) -> None:
    """Add `scale` times the entries from start to stop of one row to x."""
    indices, data = A.indices[start:stop], A.data[start:stop]
    size = len(data)
    if size >= WIDTH and indices[size - 1] - indices[0] == size - 1:
        run = x[indices[0] :]
        for k in range(size):
            run[k] += scale * data[k]
    else:
        for k in range(size):
            x[indices[k]] += scale * data[k]


@helper
def row_dot(A: Matrix, i: int, x: np.ndarray) -> float:
    """Return the inner product of x with row i of A."""
    start, stop = extent(A, i)
    return dot(A, start, stop, x)


@helper
def row_add(A: Matrix, i: int, scale: float, x: np.ndarray) -> None:
    """Add `scale` times row i of A to x."""
    start, stop = extent(A, i)
    add(A, start, stop, scale, x)


@helper
def row_entries(A: Matrix, i: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the columns and the values of row i. Nearly full data is stored with its zeros."""
    start, stop = extent(A, i)
    return A.indices[start:stop], A.data[start:stop]


@helper
def row_prefetch(A: Matrix, i: int) -> None:
    """Start to load row i, which hides the wait for memory if it is used a few steps later."""
    prefetch_row(A, i)


@inline
def prefetch_row(A: Matrix, i: int, most: int = 128) -> None:
    """Fetch the `most` first entries of a row; the processor follows a long one by itself."""
    start, stop = extent(A, i)
    for k in range(start, min(stop, start + most), 2 * WIDTH):
        prefetch(A.data, k)
        prefetch(A.data, min(k + WIDTH, stop - 1))
        prefetch(A.indices, k)
    prefetch(A.data, stop - 1)
    prefetch(A.indices, stop - 1)


@kernel
def _times(A: Matrix, x: np.ndarray, product: np.ndarray) -> None:
    for i in range(len(product)):
        start, stop = extent(A, i)
        product[i] = dot(A, start, stop, x)


@kernel
def _transpose_times(A: Matrix, u: np.ndarray, product: np.ndarray) -> None:
    for i in range(len(u)):
        start, stop = extent(A, i)
        add(A, start, stop, u[i], product)


@kernel
def _squares_times(A: Matrix, x: np.ndarray, product: np.ndarray) -> None:
    for i in range(len(product)):
        value = 0.0
        for k in range(A.indptr[i], A.indptr[i + 1]):
            value += x[A.indices[k]] * A.data[k] ** 2
        product[i] = value


@kernel
def _squares_transpose_times(A: Matrix, u: np.ndarray, product: np.ndarray) -> None:
    for i in range(len(u)):
        for k in range(A.indptr[i], A.indptr[i + 1]):
            product[A.indices[k]] += u[i] * A.data[k] ** 2


@kernel
def _squared_norms(A: Matrix, norms: np.ndarray) -> None:
    for i in range(len(norms)):
        start, stop = extent(A, i)
        sums = spread(0.0)
        for k in range(start, stop, WIDTH):
            entries = load(A.data, k, stop, 0.0)
            sums += entries * entries
        norms[i] = total(sums)


@kernel
def _largest_squares(A: Matrix, squares: np.ndarray) -> None:
    for i in range(len(squares)):
        start, stop = extent(A, i)
        tops = spread(0.0)
        for k in range(start, stop, WIDTH):
            entries = load(A.data, k, stop, 0.0)
            tops = at_least(entries * entries, tops)
        squares[i] = largest(tops)
