"""SARAH's inner steps, on all coordinates or only on those that the batch holds.

    v⁺ = v + ∇f_b(x) - ∇f_b(previous x),    x⁺ = prox(x - ηv⁺)

A smooth penalty's gradient at x is added to v⁺ in the step, which is the same as to have it in
every f_b. Both kernels stop before a step if the last one moved x by a squared length of at most
`least`. They return the steps that they took.
"""

from typing import Any, NamedTuple

import numpy as np

from ....native.jit import inline, kernel
from ....native.lanes import LANE_NUMBERS, WIDTH, Lanes, at_least, at_most, spread, total, where
from ....native.loads import FIELDS, gather_records, load, scatter_records, store
from ....native.matrix import Matrix, extent, row_add, row_dot, row_entries
from ....native.parts import slope
from ....native.proximal import Regulariser, add_smooth, prox_block, soft
from ..stochastic_gradient.step import prefetch_ahead
from ..variance_reduced.closed_form import IdleStep, idle_run

PREVIOUS, X, V, STAMP = range(FIELDS)
"""A coordinate's record: x before and after as many steps as its stamp says, and v."""


class Recursion(NamedTuple):
    """The data of a run, and the vectors that its steps change."""

    A: Matrix
    y: np.ndarray
    loss: Any
    previous: np.ndarray
    x: np.ndarray
    v: np.ndarray


@kernel
def dense_steps(
    run: Recursion, batches: np.ndarray, least: float, penalty: Regulariser, eta: float
) -> int:
    """Take a step for each row of `batches`, under any penalty."""
    (A, y, loss, previous, x, v), (steps, size) = run, batches.shape
    rows = batches.reshape(steps * size)
    for k in range(steps):
        if least >= 0 and squared_distance(x, previous) <= least:
            return k
        for position in range(k * size, (k + 1) * size):
            prefetch_ahead(A, y, rows, position)
            i = rows[position]
            new, old = row_dot(A, i, x), row_dot(A, i, previous)
            row_add(A, i, (slope(loss, new, y[i]) - slope(loss, old, y[i])) / size, v)
        for j in range(len(x)):
            previous[j] = x[j]
            x[j] -= eta * v[j]
        add_smooth(penalty, previous, -eta, x, 0)
        prox_block(penalty, x, eta, 0)
    return steps


@kernel
def lazy_steps(
    run: Recursion,
    batches: np.ndarray,
    least: float,
    idle: IdleStep,
    features: int,
    coordinates: np.ndarray,
) -> int:
    """The same for the plain l1 penalty. With `least` ≥ 0, l1 must be 0.

    A coordinate's v is constant while no batch holds it, so those steps have SVRG's closed form.
    Without l1, each of them is q times the last, which keeps the length of the whole step known.
    """
    (A, y, loss, previous, x, v), (steps, size) = run, batches.shape
    rows, d, eta, q = batches.reshape(steps * size), len(x), idle.eta, idle.q
    for j in range(d):
        record = coordinates[j]
        record[PREVIOUS], record[X], record[V], record[STAMP] = previous[j], x[j], v[j], 0.0
    # The record after the features is the intercept's, or else the spare one.
    moved, free = squared_distance(x[:features], previous[:features]), coordinates[features]
    k = 0
    while k < steps:
        if least >= 0 and moved + (features < d) * (free[X] - free[PREVIOUS]) ** 2 <= least:
            break
        for position in range(k * size, (k + 1) * size):
            prefetch_ahead(A, y, rows, position)
            i, new, old = rows[position], spread(0.0), spread(0.0)
            start, stop = extent(A, i)
            for entry in range(start, stop, WIDTH):
                before, now = _catch_up(idle, coordinates, load(A.indices, entry, stop, d), k)
                entries = load(A.data, entry, stop, 0.0)
                new, old = new + entries * now, old + entries * before
            factor = (slope(loss, total(new), y[i]) - slope(loss, total(old), y[i])) / size
            columns, values = row_entries(A, i)
            for t in range(len(columns)):
                record, change = coordinates[columns[t]], factor * values[t]
                if least >= 0 and columns[t] < features:
                    moved += (
                        eta * change * (eta * (2 * record[V] + change) + 2 * idle.rho * record[X])
                    )
                record[V] += change
        k, moved = k + 1, q * q * moved
        free[PREVIOUS], free[X], free[STAMP] = free[X], free[X] - eta * free[V], k
    for j in range(0, d, WIDTH):
        columns = at_most(j + load(LANE_NUMBERS, 0, WIDTH, 0.0), d)
        before, now = _catch_up(idle, coordinates, columns, k)
        store(previous, j, d, before)
        store(x, j, d, now)
    for j in range(d):
        v[j] = coordinates[j, V]
    return k


@inline
def _catch_up(
    idle: IdleStep, coordinates: np.ndarray, columns: Lanes, k: int
) -> tuple[Lanes, Lanes]:
    """Bring these columns to their values after k - 1 and after k steps, and return both."""
    previous, x, v, stamp = gather_records(coordinates, columns)
    before = idle_run(idle, x, v, at_least(k - 1 - stamp, 0.0)).z
    now = idle.q * soft(before - idle.eta * v, spread(idle.threshold))
    previous, x = where(stamp < k, before, previous), where(stamp < k, now, x)
    scatter_records(coordinates, columns, previous, x, v, spread(k + 0.0))
    return previous, x


@inline
def squared_distance(a: np.ndarray, b: np.ndarray) -> float:
    sums = spread(0.0)
    for j in range(0, len(a), WIDTH):
        difference = load(a, j, len(a), 0.0) - load(b, j, len(a), 0.0)
        sums += difference * difference
    return total(sums)
