"""The step of APPROX's Algorithm 2, of which PCDM, SDCA, RBCD and APCG are variants.

It minimises scale·Σⱼφ((Mx)ⱼ) + ψ(x). The gradient is taken at weight·u + z, a point that is never
formed: the residuals Mz and Mu are kept instead, so a coordinate costs its column's nonzeros.
"""

import math
from typing import NamedTuple

import numpy as np

from ...native.jit import inline, kernel
from ...native.lanes import WIDTH, at_least, at_most, spread, total
from ...native.loads import FIELDS, gather, load, prefetch
from ...native.matrix import Matrix, add, dot, extent, prefetch_row
from ...problems.losses import LOGISTIC, SQUARED, slope
from ...problems.penalty import soft

Z, U, STEP, LABEL = range(FIELDS)
"""A coordinate's record: z, u, 1/v, and in the SVM's dual its sample's label."""

NONE, VANISHING, CONSTANT = range(3)
"""The momentum: PCDM's, APPROX's, or APCG's under strong convexity."""


class Rule(NamedTuple):
    loss: int
    scale: float
    l1: float
    l2: float
    box: bool
    """Whether ψ is that of the SVM's dual."""
    width: int
    """The columns of a block."""
    momentum: int
    ratio: float
    """The paper's n/τ."""


class State(NamedTuple):
    coordinates: np.ndarray
    residuals: np.ndarray
    """Row j has Mz at stride·j and Mu `offset` further on: side by side, unless M is dense."""
    stride: int
    offset: int
    shapes: np.ndarray
    """Each row's label (logistic) or steepness (absolute). Other labels are part of Mz."""


class Pace(NamedTuple):
    """What changes from step to step."""

    T: float
    """1/θ of the coming step."""
    weight: float
    """Of u, in the last step's gradient and in its result."""
    size: float = 1.0
    to_z: float = 1.0
    to_u: float = 0.0


@kernel
def steps(
    M: Matrix, rule: Rule, state: State, pace: Pace, sets: np.ndarray, moves: np.ndarray
) -> tuple[float, ...]:
    """Each row of `sets` is one step's blocks, all moved from the same point. Returns the pace."""
    count, tau = sets.shape
    blocks, columns = sets.reshape(count * tau), len(state.coordinates)
    for k in range(count):
        pace = next_pace(rule, pace)
        if tau * rule.width == 1:
            prefetch_columns(M, state, blocks, k)
            t = move(M, rule, state, pace, blocks[k])
            if t:
                _apply(M, state, pace, blocks[k], t)
            continue
        for applying in False, True:
            slot = 0
            for position in range(k * tau, (k + 1) * tau):
                if rule.width == 1 and not applying:
                    prefetch_columns(M, state, blocks, position)
                first = blocks[position] * rule.width
                for i in range(first, min(first + rule.width, columns)):
                    if not applying:
                        moves[slot] = move(M, rule, state, pace, i)
                    elif moves[slot]:
                        _apply(M, state, pace, i, moves[slot])
                    slot += 1
    return pace[:]


@inline
def next_pace(rule: Rule, pace: Pace) -> Pace:
    T, B = pace.T, rule.ratio
    if rule.momentum == VANISHING:
        return Pace(0.5 + math.sqrt(T * T + 0.25), 1 / (T * T), T * (1 / B), 1.0, (B - T) * T)
    if rule.momentum == CONSTANT:
        weight = pace.weight * ((T - 1) / (T + 1))
        return Pace(T, weight, T / B, (1 + B / T) / 2, (B / T - 1) / (2 * weight))
    return pace


@inline
def move(M: Matrix, rule: Rule, state: State, pace: Pace, i: int) -> float:
    """t: how far the proximal step moves coordinate i."""
    record = state.coordinates[np.uint64(i)]
    derivative = rule.scale * _derivative(M, rule, state, pace.weight, i)
    z, step = record[Z], pace.size * record[STEP]
    if rule.box:
        y = record[LABEL]
        free = y * (z - step * derivative) + step / len(state.coordinates)
        return y * at_most(at_least(free, 0.0), 1.0) - z
    if rule.momentum == CONSTANT:
        derivative += rule.l2 * (z + pace.weight * record[U])
        z -= pace.weight * record[U]
        return soft(z - step * derivative, step * rule.l1) - z
    new = soft(z - step * derivative, step * rule.l1)
    return (new / (1 + step * rule.l2) if rule.l2 else new) - z


@inline
def _derivative(M: Matrix, rule: Rule, state: State, weight: float, i: int) -> float:
    start, stop = extent(M, i)
    r, offset = state.residuals, state.offset
    if rule.loss == SQUARED and state.stride == 1:
        of_u = weight * dot(M, start, stop, r[offset:]) if offset else 0.0
        return dot(M, start, stop, r) + of_u
    if rule.loss == SQUARED:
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
            shape = load(state.shapes, row, M.width, 0.0)
        else:
            rows = load(M.indices, k, stop, 0)
            m, shape = gather(r, state.stride * rows), gather(state.shapes, rows)
            if offset:
                m += weight * gather(r[offset:], state.stride * rows)
        label = shape if rule.loss == LOGISTIC else spread(0.0)
        sums += load(M.data, k, stop, 0.0) * slope(rule.loss, m, label, shape)
    return total(sums)


@inline
def _apply(M: Matrix, state: State, pace: Pace, i: int, t: float) -> None:
    start, stop = extent(M, i)
    r, to_z, to_u = state.residuals, pace.to_z * t, pace.to_u * t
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
def prefetch_columns(M: Matrix, state: State, drawn: np.ndarray, position: int) -> None:
    far, near = drawn[min(position + 24, len(drawn) - 1)], drawn[min(position + 12, len(drawn) - 1)]
    prefetch(M.indptr, far)
    prefetch(state.coordinates, FIELDS * far)
    prefetch_row(M, near)
