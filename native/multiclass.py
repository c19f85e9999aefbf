"""The operations on a row that has K margins, one for each class.

x holds a matrix W with a row of K entries for each column of the data, one row after the other.
The classes lie side by side in memory, and so are taken eight at a time.
"""

import numpy as np

from .jit import helper, inline, kernel
from .lanes import WIDTH, spread
from .loads import load, store
from .matrix import Matrix, extent


def class_times(A: Matrix, x: np.ndarray) -> np.ndarray:
    """A @ W, with a row of K margins for each row of A."""
    product = np.zeros((len(A.indptr) - 1, len(x) // A.width))
    _times(A, x, product)
    return product


def class_transpose_times(A: Matrix, u: np.ndarray) -> np.ndarray:
    """A.T @ u for an n × K array u, flat as x is."""
    product = np.zeros(A.width * u.shape[1])
    _transpose_times(A, u, product)
    return product


@inline
def add_margins(
    A: Matrix, start: int, stop: int, scale: float, x: np.ndarray, margins: np.ndarray
) -> None:
    """Add `scale` times Wᵀa to `margins`, where a is the entries from start to stop of one row."""
    indices, data = A.indices[start:stop], A.data[start:stop]
    size, K = len(data), len(margins)
    for first in range(0, K, WIDTH):
        run, count = x[first:], K - first
        # Two sums, so that an addition need not wait for the last.
        even = odd = spread(0.0)
        for k in range(size // 2):
            j, next_j = K * indices[2 * k], K * indices[2 * k + 1]
            even += data[2 * k] * load(run, j, j + count, 0.0)
            odd += data[2 * k + 1] * load(run, next_j, next_j + count, 0.0)
        if size % 2:
            j = K * indices[size - 1]
            even += data[size - 1] * load(run, j, j + count, 0.0)
        store(margins, first, K, load(margins, first, K, 0.0) + scale * (even + odd))


@inline
def add_outer(
    A: Matrix, start: int, stop: int, scale: float, slopes: np.ndarray, x: np.ndarray
) -> None:
    """Add `scale` times a·slopesᵀ to W, where a is the entries from start to stop of one row."""
    indices, data = A.indices[start:stop], A.data[start:stop]
    K = len(slopes)
    rest = K - K % WIDTH
    for first in range(0, rest, WIDTH):
        run, scaled = x[first:], scale * load(slopes, first, first + WIDTH, 0.0)
        for k in range(len(data)):
            j = K * indices[k]
            store(run, j, j + WIDTH, load(run, j, j + WIDTH, 0.0) + data[k] * scaled)
    # The rest go in pairs, since a masked store would stall the load of the next column.
    for first in range(rest, K - 1, 2):
        left, right = x[first:], x[first + 1 :]
        to_left, to_right = scale * slopes[first], scale * slopes[first + 1]
        for k in range(len(data)):
            at, entry = np.uint64(K * indices[k]), data[k]
            left[at] += entry * to_left
            right[at] += entry * to_right
    if K % 2:
        run, to_last = x[K - 1 :], scale * slopes[K - 1]
        for k in range(len(data)):
            run[np.uint64(K * indices[k])] += data[k] * to_last


@helper
def row_margins(A: Matrix, i: int, x: np.ndarray, margins: np.ndarray) -> None:
    """Fill `margins`, of length K, with those of row i of A, which is `problem.rows`."""
    for k in range(len(margins)):
        margins[k] = 0.0
    start, stop = extent(A, i)
    add_margins(A, start, stop, 1.0, x, margins)


@helper
def row_add_outer(A: Matrix, i: int, scale: float, slopes: np.ndarray, x: np.ndarray) -> None:
    """Add `scale` times the gradient of row i of A to x, given that row's K `slopes`."""
    start, stop = extent(A, i)
    add_outer(A, start, stop, scale, slopes, x)


@kernel
def _times(A: Matrix, x: np.ndarray, product: np.ndarray) -> None:
    for i in range(len(product)):
        start, stop = extent(A, i)
        add_margins(A, start, stop, 1.0, x, product[i])


@kernel
def _transpose_times(A: Matrix, u: np.ndarray, product: np.ndarray) -> None:
    for i in range(len(u)):
        start, stop = extent(A, i)
        add_outer(A, start, stop, 1.0, u[i], product)
