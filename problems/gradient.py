"""The full gradient, with the by-products that variance reduction stores."""

from typing import NamedTuple

import numpy as np

from ..native.jit import kernel
from ..native.matrix import Matrix, add, dot, extent
from .losses import fill_slopes

_GROUP = 16
"""Rows taken together: enough to vectorise the loss, few enough to stay in the cache."""


class Linearisation(NamedTuple):
    x: np.ndarray
    margins: np.ndarray
    slopes: np.ndarray
    gradient: np.ndarray


@kernel
def fill_linearisation(
    A: Matrix, loss: int, y: np.ndarray, steepness: np.ndarray, at: Linearisation
) -> None:
    n = len(y)
    for first in range(0, n, _GROUP):
        last = min(first + _GROUP, n)
        for i in range(first, last):
            start, stop = extent(A, i)
            at.margins[i] = dot(A, start, stop, at.x)
        rows = slice(first, last)
        fill_slopes(loss, at.margins[rows], y[rows], steepness[rows], at.slopes[rows])
        for i in range(first, last):
            start, stop = extent(A, i)
            add(A, start, stop, at.slopes[i] / n, at.gradient)
