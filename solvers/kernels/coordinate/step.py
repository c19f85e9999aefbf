"""The step of APPROX's Algorithm 2, of which PCDM, SDCA, RBCD and APCG are variants.

It minimises scale·Σⱼφ((Mx)ⱼ) + ψ(x). The gradient is taken at weight·u + z, a point that is never
formed: the residuals Mz and Mu are kept instead, so a coordinate costs its column's nonzeros.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ....native.jit import inline, kernel
from ....native.lanes import WIDTH, at_least, at_most, spread, total
from ....native.loads import FIELDS, gather, load, prefetch
from ....native.matrix import Matrix, add, dot, extent, prefetch_row
from ....native.parts import slope
from ....native.proximal import Regulariser, plus_smooth, prox_block, prox_coordinate

Z, U, STEP, LABEL = range(FIELDS)
"""A coordinate's record: z, u, 1/v, and in the SVM's dual its sample's label."""

NONE, VANISHING, CONSTANT = range(3)
"""The momentum: PCDM's, APPROX's, or APCG's under strong convexity."""


class CoordinateRule(NamedTuple):
    """What stays fixed through a run."""

    loss: Any
    quadratic: bool
    """Whether φ′ is the residual itself."""
    scale: float
    penalty: Regulariser
    mu: float
    """The l2 that APCG has in the smooth part, and so not in `penalty`."""
    box: bool
    """Whether ψ is that of the SVM's dual."""
    width: int
    """The columns of the widest block."""
    momentum: int
    ratio: float
    """The paper's n/τ."""


class CoordinateState(NamedTuple):
    """A record for each coordinate, and the residuals."""

    coordinates: np.ndarray
    residuals: np.ndarray
    """Row j has Mz at stride·j and Mu `offset` further on: side by side, unless M is dense."""
    stride: int
    offset: int
    labels: np.ndarray
    """The second argument of φ′ for each row.

    A loss of the residual has its labels in Mz instead. It gets 0, or if smoothed its curvature.
    """


class Weights(NamedTuple):
    """What changes from step to step."""

    T: float
    """1/θ for the coming step."""
    weight: float
    """The weight of u, in the last step's gradient and in its result."""
    size: float = 1.0
    """The step is this over v."""
    to_z: float = 1.0
    to_u: float = 0.0
    """A move t adds to_z·t to z, and to_u·t to u."""


@kernel
def steps(
    M: Matrix,
    rule: CoordinateRule,
    state: CoordinateState,
    weights: Weights,
    sets: np.ndarray,
    moves: np.ndarray,
) -> tuple[float, ...]:
    """Each row of `sets` is one step's blocks, all moved from the same point.

    The penalty is separable, and the blocks are even. It returns the last weights.
    """
    count, tau = sets.shape
    blocks, columns = sets.reshape(count * tau), len(state.coordinates)
    for k in range(count):
        weights = next_weights(rule, weights)
        if tau * rule.width == 1:
            prefetch_columns(M, state, blocks, k)
            t = move(M, rule, state, weights, blocks[k])
            if t:
                _apply(M, state, weights, blocks[k], t)
            continue
        for applying in False, True:
            slot = 0
            for position in range(k * tau, (k + 1) * tau):
                if rule.width == 1 and not applying:
                    prefetch_columns(M, state, blocks, position)
                first = blocks[position] * rule.width
                for i in range(first, min(first + rule.width, columns)):
                    if not applying:
                        moves[slot] = move(M, rule, state, weights, i)
                    elif moves[slot]:
                        _apply(M, state, weights, i, moves[slot])
                    slot += 1
    return weights[:]


@kernel
def group_steps(
    M: Matrix,
    rule: CoordinateRule,
    state: CoordinateState,
    weights: Weights,
    sets: np.ndarray,
    moves: np.ndarray,
    edges: np.ndarray,
) -> tuple[float, ...]:
    """The same for a penalty on groups, and blocks with these `edges`."""
    for blocks in sets:
        weights, slot = next_weights(rule, weights), 0
        for block in blocks:
            first, size = edges[block], edges[block + 1] - edges[block]
            new, step = moves[slot : slot + size], weights.size * state.coordinates[first, STEP]
            for j in range(size):
                new[j] = _gradient_step(M, rule, state, weights, first + j)
            prox_block(rule.penalty, new, step, first)
            for j in range(size):
                new[j] -= _centre(rule, state, weights, first + j)
            slot += size
        slot = 0
        for block in blocks:
            for i in range(edges[block], edges[block + 1]):
                if moves[slot]:
                    _apply(M, state, weights, i, moves[slot])
                slot += 1
    return weights[:]


@inline
def next_weights(rule: CoordinateRule, weights: Weights) -> Weights:
    T, B = weights.T, rule.ratio
    if rule.momentum == VANISHING:
        return Weights(0.5 + math.sqrt(T * T + 0.25), 1 / (T * T), T * (1 / B), 1.0, (B - T) * T)
    if rule.momentum == CONSTANT:
        weight = weights.weight * ((T - 1) / (T + 1))
        return Weights(T, weight, T / B, (1 + B / T) / 2, (B / T - 1) / (2 * weight))
    return weights


@inline
def move(
    M: Matrix, rule: CoordinateRule, state: CoordinateState, weights: Weights, i: int
) -> float:
    """t, which is how far the proximal step moves coordinate i."""
    record = state.coordinates[np.uint64(i)]
    free, step = _gradient_step(M, rule, state, weights, i), weights.size * record[STEP]
    if rule.box:
        y = record[LABEL]
        new = y * at_most(at_least(y * free + step / len(state.coordinates), 0.0), 1.0)
    else:
        new = prox_coordinate(rule.penalty, free, step, i)
    return new - _centre(rule, state, weights, i)


@inline
def _centre(rule: CoordinateRule, state: CoordinateState, weights: Weights, i: int) -> float:
    """The value from which coordinate i takes its step."""
    record = state.coordinates[np.uint64(i)]
    return record[Z] - weights.weight * record[U] if rule.momentum == CONSTANT else record[Z]


@inline
def _gradient_step(
    M: Matrix, rule: CoordinateRule, state: CoordinateState, weights: Weights, i: int
) -> float:
    """Coordinate i after its step, before the prox."""
    record = state.coordinates[np.uint64(i)]
    derivative = rule.scale * _derivative(M, rule, state, weights.weight, i)
    # The methods with momentum take no smooth penalty, so z is the point of the gradient.
    derivative = plus_smooth(rule.penalty, record[Z], i, derivative)
    if rule.momentum == CONSTANT:
        derivative += rule.mu * (record[Z] + weights.weight * record[U])
    return _centre(rule, state, weights, i) - weights.size * record[STEP] * derivative


@inline
def _derivative(
    M: Matrix, rule: CoordinateRule, state: CoordinateState, weight: float, i: int
) -> float:
    start, stop = extent(M, i)
    r, offset = state.residuals, state.offset
    if rule.quadratic and state.stride == 1:
        of_u = weight * dot(M, start, stop, r[offset:]) if offset else 0.0
        return dot(M, start, stop, r) + of_u
    if rule.quadratic:
        of_z = of_u = 0.0
        for k in range(np.uint64(start), np.uint64(stop)):
            j = np.uint64(2) * M.indices[k]
            of_z += M.data[k] * r[j]
            of_u += M.data[k] * r[j + np.uint64(1)]
        return of_z + weight * of_u
    sums = spread(0.0)
    for k in range(start, stop, WIDTH):
        if stop - start == M.width and state.stride == 1:
            row = k - start
            m = load(r, row, M.width, 0.0) + weight * load(r[offset:], row, M.width, 0.0)
            label = load(state.labels, row, M.width, 0.0)
        else:
            rows = load(M.indices, k, stop, 0)
            m, label = gather(r, state.stride * rows), gather(state.labels, rows)
            if offset:
                m += weight * gather(r[offset:], state.stride * rows)
        sums += load(M.data, k, stop, 0.0) * slope(rule.loss, m, label)
    return total(sums)


@inline
def _apply(M: Matrix, state: CoordinateState, weights: Weights, i: int, t: float) -> None:
    start, stop = extent(M, i)
    r, to_z, to_u = state.residuals, weights.to_z * t, weights.to_u * t
    state.coordinates[np.uint64(i), Z] += to_z
    state.coordinates[np.uint64(i), U] += to_u
    if state.stride == 2:
        for k in range(np.uint64(start), np.uint64(stop)):
            j, entry = np.uint64(2) * M.indices[k], M.data[k]
            r[j], r[j + np.uint64(1)] = r[j] + to_z * entry, r[j + np.uint64(1)] + to_u * entry
    else:
        add(M, start, stop, to_z, r)
        if to_u:
            add(M, start, stop, to_u, r[state.offset :])


@inline
def prefetch_columns(M: Matrix, state: CoordinateState, drawn: np.ndarray, position: int) -> None:
    far, near = drawn[min(position + 24, len(drawn) - 1)], drawn[min(position + 12, len(drawn) - 1)]
    prefetch(M.indptr, far)
    prefetch(state.coordinates, FIELDS * far)
    prefetch_row(M, near)
