"""The losses φ(m, y) of a margin m = aᵀx and a label y. A new loss is added here alone."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, xlog1py, xlogy

from ..native.exp_log import exp
from ..native.jit import inline, kernel
from ..native.lanes import WIDTH, Lanes, at_least, at_most, where
from ..native.loads import load, store

LOGISTIC, SQUARED, ABSOLUTE, HINGE = range(4)

Formula = Callable[[np.ndarray, np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Loss:
    code: int
    """What kernels know it by."""
    value: Formula
    conjugate: Formula
    """φ*(u, y), for u between the two `slopes`."""
    slopes: Callable[[np.ndarray], tuple[np.ndarray | float, np.ndarray | float]]
    """The least and the greatest derivative, given the labels."""
    curvature: Formula | None = None
    """φ″, if φ is smooth."""
    smoothness: float = np.inf
    """The largest φ″."""
    binary: bool = False


def _opposite_to(y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return np.minimum(-y, 0), np.maximum(-y, 0)


LOSSES = {
    "logistic": Loss(
        LOGISTIC,
        value=lambda m, y: np.log1p(np.exp(-np.abs(m))) + np.maximum(-y * m, 0),
        conjugate=lambda u, y: xlogy(-y * u, -y * u) + xlog1py(1 + y * u, y * u),
        slopes=_opposite_to,
        curvature=lambda m, y: expit(m) * expit(-m),
        smoothness=0.25,
        binary=True,
    ),
    "squared": Loss(
        SQUARED,
        value=lambda m, y: (m - y) ** 2 / 2,
        conjugate=lambda u, y: u * (u / 2 + y),
        slopes=lambda y: (-np.inf, np.inf),
        curvature=lambda m, y: np.ones_like(m),
        smoothness=1.0,
    ),
    "absolute": Loss(
        ABSOLUTE,
        value=lambda m, y: np.abs(m - y),
        conjugate=np.multiply,
        slopes=lambda y: (-1.0, 1.0),
    ),
    "hinge": Loss(
        HINGE,
        value=lambda m, y: np.maximum(1 - y * m, 0),
        conjugate=np.multiply,
        slopes=_opposite_to,
        binary=True,
    ),
}


@inline
def slope(loss: int, m: Lanes, y: Lanes, steepness: Lanes) -> Lanes:
    """φ′(m, y). The absolute loss is smoothed to a Huber function of width 1/steepness."""
    if loss == LOGISTIC:
        return (0 - y) / (1 + exp(y * m))
    if loss == SQUARED:
        return m - y
    if loss == ABSOLUTE:
        return at_most(at_least((m - y) * steepness, -1.0), 1.0)
    return where(y * m < 1, 0 - y, 0.0)


@kernel
def fill_slopes(
    loss: int, m: np.ndarray, y: np.ndarray, steepness: np.ndarray, slopes: np.ndarray
) -> None:
    """φ′ of every sample. With an empty `steepness` nothing is smoothed."""
    n = len(m)
    for i in range(0, n, WIDTH):
        steep = load(steepness, i, len(steepness), 1e300)
        store(slopes, i, n, slope(loss, load(m, i, n, 0.0), load(y, i, n, 0.0), steep))
