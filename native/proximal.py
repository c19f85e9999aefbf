"""The proximal map of l1·P(x) + (l2/2)·‖x‖², for any penalty P and with a free intercept.

A smooth P is left out of that map. Kernels add its gradient instead.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.extending import overload

from .jit import INLINED, helper, inline, kernel
from .lanes import Lanes, at_least, at_most
from .parts import coordinate_prox, group_prox, is_by_gradient, is_separable, penalty_slope


class Regulariser(NamedTuple):
    """All of the objective but the loss, as kernels see it."""

    part: Any
    """The penalty P."""
    l1: float
    l2: float
    features: int
    """How many coordinates are penalised. One more, if there is one, is the intercept."""
    edges: np.ndarray
    """Where each group starts, and where the last one ends. Empty if P is separable."""


def _soft(v: Lanes, threshold: Lanes) -> Lanes:
    return v - at_most(at_least(v, 0 - threshold), threshold)


soft = inline(_soft, fused=False)
"""The soft threshold. Fused with a product v, it would leave that product's rounding for a zero."""


@inline
def shrinkage(penalty: Regulariser, step: float) -> tuple[float, float]:
    """q and t, such that the prox of the whole regulariser at v is that of t·P at q·v."""
    q = 1 / (1 + step * penalty.l2) if penalty.l2 else 1.0
    return q, q * (step * penalty.l1)


@helper
def prox_coordinate(penalty: Regulariser, v: float, step: float, j: int) -> float:
    """Return the prox of `step` times both penalties at the value v of coordinate j.

    The penalty must be separable.
    """
    if j >= penalty.features:
        return v
    q, threshold = shrinkage(penalty, step)
    return coordinate_prox(penalty.part, q * v, threshold, j)


@inline
def prox_block(penalty: Regulariser, block: np.ndarray, step: float, first: int) -> None:
    """Replace `block` by its prox. It holds whole groups, from coordinate `first` on."""
    q, threshold = shrinkage(penalty, step)
    size = min(len(block), penalty.features - first)
    if is_separable(penalty.part):
        for j in range(size):
            block[j] = coordinate_prox(penalty.part, q * block[j], threshold, first + j)
        return
    for j in range(size):
        block[j] *= q
    edges, g = penalty.edges, _group_at(penalty.edges, first)
    while edges[g] < first + size:
        group_prox(penalty.part, block[edges[g] - first : edges[g + 1] - first], threshold, g)
        g += 1


@helper
def prox(penalty: Regulariser, x: np.ndarray, step: float) -> None:
    """Replace x by the prox of `step` times both penalties. It visits all d coordinates."""
    prox_block(penalty, x, step, 0)


def proximal_map(penalty: Regulariser, v: np.ndarray, step: np.ndarray | float) -> np.ndarray:
    """The prox as a new array. `step` may have an entry for each coordinate, equal in a group."""
    x = np.array(v, np.float64, order="C")
    if np.ndim(step):
        _prox_each(penalty, x.ravel(), np.broadcast_to(step, x.shape).astype(np.float64).ravel())
    else:
        _prox_all(penalty, x.ravel(), float(step))
    return x


def add_smooth(penalty: Any, x: np.ndarray, factor: float, target: np.ndarray, first: int) -> None:
    """Add `factor` times l1·∇P(x) to `target`, if P is smooth. Both start at coordinate `first`.

    `target` may be x itself. For any other penalty the call compiles to nothing.
    """
    raise TypeError("only compiled code can call this")


@overload(add_smooth, jit_options=INLINED, strict=False)
def _add_smooth(penalty: Any, x: Any, factor: Any, target: Any, first: Any) -> Any:
    if not is_by_gradient(penalty[0]):
        return lambda penalty, x, factor, target, first: None

    def add(penalty: Any, x: Any, factor: Any, target: Any, first: Any) -> None:
        weight = factor * penalty.l1
        for j in range(min(len(x), penalty.features - first) if weight else 0):
            target[j] += weight * penalty_slope(penalty.part, x[j], first + j)

    return add


def plus_smooth(penalty: Any, x: float, j: int, derivative: float) -> float:
    """The `derivative` in coordinate j, with that of l1·P at its value x if P is smooth."""
    raise TypeError("only compiled code can call this")


@overload(plus_smooth, jit_options=INLINED, strict=False)
def _plus_smooth(penalty: Any, x: Any, j: Any, derivative: Any) -> Any:
    if not is_by_gradient(penalty[0]):
        return lambda penalty, x, j, derivative: derivative

    def plus(penalty: Any, x: Any, j: Any, derivative: Any) -> Any:
        if j >= penalty.features:
            return derivative
        return derivative + penalty.l1 * penalty_slope(penalty.part, x, j)

    return plus


@helper
def penalty_derivative(penalty: Regulariser, x: float, j: int) -> float:
    """Return l1·P′ at the value x of coordinate j if P is smooth, and otherwise 0."""
    return plus_smooth(penalty, 1.0 * x, j, 0.0)


@kernel
def add_penalty_gradient(penalty: Regulariser, x: np.ndarray, gradient: np.ndarray) -> None:
    """Add l1·∇P(x) to a `gradient`, if P is smooth."""
    add_smooth(penalty, x, 1.0, gradient, 0)


@kernel
def _prox_all(penalty: Regulariser, x: np.ndarray, step: float) -> None:
    prox_block(penalty, x, step, 0)


@kernel
def _prox_each(penalty: Regulariser, x: np.ndarray, steps: np.ndarray) -> None:
    edges = penalty.edges
    for g in range(len(edges) - 1 if len(edges) else len(x)):
        first, last = (edges[g], edges[g + 1]) if len(edges) else (g, g + 1)
        prox_block(penalty, x[first:last], steps[first], first)


@inline
def _group_at(edges: np.ndarray, column: int) -> int:
    """The number of the first edge that is not before the column."""
    low, high = 0, len(edges) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if edges[middle] < column else (low, middle)
    return low
