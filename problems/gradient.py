"""The full gradient, with the by-products that variance reduction stores."""

from typing import Any, NamedTuple

import numpy as np

from ..native.jit import kernel
from ..native.lanes import WIDTH
from ..native.loads import load, store
from ..native.matrix import Matrix, add, dot, extent
from ..native.multiclass import add_margins, add_outer
from ..native.parts import class_slopes, slope

_GROUP = 16
"""So many rows are taken together: enough to vectorise the loss, and few enough for the cache."""


class Linearisation(NamedTuple):
    """A point x, each sample's margin and slope there, and the gradient of the mean loss."""

    x: np.ndarray
    margins: np.ndarray
    slopes: np.ndarray
    gradient: np.ndarray


@kernel
def fill_slopes(
    loss: Any, m: np.ndarray, y: np.ndarray, smoothing: np.ndarray, slopes: np.ndarray
) -> None:
    """φ′ of every sample. `smoothing` has the curvatures of a smoothed loss, or else is empty."""
    n = len(m)
    for i in range(0, n, WIDTH):
        first, second = load(m, i, n, 0.0), load(y, i, n, 0.0)
        if len(smoothing):
            first, second = first - second, load(smoothing, i, n, 0.0)
        store(slopes, i, n, slope(loss, first, second))


@kernel
def fill_linearisation(
    A: Matrix, loss: Any, y: np.ndarray, smoothing: np.ndarray, at: Linearisation
) -> None:
    n = len(y)
    for first in range(0, n, _GROUP):
        last = min(first + _GROUP, n)
        for i in range(first, last):
            start, stop = extent(A, i)
            at.margins[i] = dot(A, start, stop, at.x)
        rows = slice(first, last)
        fill_slopes(loss, at.margins[rows], y[rows], smoothing[rows], at.slopes[rows])
        for i in range(first, last):
            start, stop = extent(A, i)
            add(A, start, stop, at.slopes[i] / n, at.gradient)


@kernel
def fill_class_slopes(loss: Any, m: np.ndarray, y: np.ndarray) -> None:
    """Replace each row of K margins by its slopes."""
    for i in range(len(y)):
        class_slopes(loss, m[i], y[i])


@kernel
def fill_class_linearisation(A: Matrix, loss: Any, y: np.ndarray, at: Linearisation) -> None:
    """`fill_linearisation` for rows of K margins."""
    is_zero = True  # The usual start needs no products.
    for entry in at.x:
        is_zero &= entry == 0
    for i in range(len(y)):
        margins, slopes = at.margins[i], at.slopes[i]
        start, stop = extent(A, i)
        for k in range(len(margins)):
            margins[k] = 0.0
        if not is_zero:
            add_margins(A, start, stop, 1.0, at.x, margins)
        for k in range(len(margins)):
            slopes[k] = margins[k]
        class_slopes(loss, slopes, y[i])
        add_outer(A, start, stop, 1 / len(y), slopes, at.gradient)
