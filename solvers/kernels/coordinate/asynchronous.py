"""The step of step.py on threads that do not wait for one another.

A move changes Mz and Mu by large amounts that nearly cancel in the gradient, and a thread that saw
only one of them would be thrown far off. So the first residual is here M(z + base·u), with `base`
a recent weight of u: then each of the two changes is small by itself.
"""

import numpy as np

from ....native.jit import inline, kernel
from ....native.loads import FIELDS, atomic_add
from ....native.matrix import Matrix, extent
from .step import (
    CoordinateRule,
    CoordinateState,
    U,
    Weights,
    Z,
    move,
    next_weights,
    prefetch_columns,
)

_CLAIM = 8
"""Coordinates that a thread claims at once, so that the threads do not queue at the counter."""


@kernel
def shared_steps(
    M: Matrix,
    rule: CoordinateRule,
    state: CoordinateState,
    weights: Weights,
    base: float,
    sets: np.ndarray,
    claimed: np.ndarray,
) -> tuple[float, ...]:
    """Every thread calls this with the same arguments. It returns the last weights."""
    count, tau = sets.shape
    drawn, reached = sets.reshape(count * tau), 0
    while True:
        first = int(atomic_add(claimed, 0, float(_CLAIM)))
        for position in range(first, min(first + _CLAIM, len(drawn))):
            while reached * tau <= position:
                weights, reached = next_weights(rule, weights), reached + 1
            prefetch_columns(M, state, drawn, position)
            i = drawn[position]
            t = move(
                M, rule, state, Weights(weights.T, weights.weight - base, weights.size, 1.0, 0.0), i
            )
            if t:
                _apply(M, state, i, t, weights.to_u * t, base)
        if first >= len(drawn):
            for _ in range(count - reached):
                weights = next_weights(rule, weights)
            return weights[:]


@inline
def _apply(
    M: Matrix, state: CoordinateState, i: int, to_z: float, to_u: float, base: float
) -> None:
    atomic_add(state.coordinates, FIELDS * i + Z, to_z)
    atomic_add(state.coordinates, FIELDS * i + U, to_u)
    start, stop = extent(M, i)
    for k in range(start, stop):
        place = state.stride * M.indices[k]
        atomic_add(state.residuals, place, (to_z + base * to_u) * M.data[k])
        if to_u:
            atomic_add(state.residuals, place + state.offset, to_u * M.data[k])
