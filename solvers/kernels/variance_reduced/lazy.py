"""The inner step at a cost that does not depend on the dimension, with the same iterates.

A coordinate is brought up to date only when a sampled row holds it. This kernel is for steps that
change their rows' every coordinate: those with one block, and SAGA's, which change g.
"""

import math

import numpy as np

from ....native.jit import inline, kernel
from ....native.lanes import WIDTH, spread, total
from ....native.loads import FIELDS, load, prefetch
from ....native.matrix import Matrix, extent, window
from ....native.parts import slope
from ...sampling import Samples
from .lazy_state import XI, G, LazyState, Z, begin, count_visit, end, settle
from .step import LABEL, MARGIN, SLOPE, Batch, Iterates, StepRule, corrections, prefetch_samples

_AHEAD = 32


@kernel
def lazy_steps(
    A: Matrix,
    rule: StepRule,
    state: Iterates,
    draws: Samples,
    omega: np.ndarray,
    batch: Batch,
    lazy: LazyState,
    intercept: int | None,
) -> None:
    """Take the steps. docs/lazy-kernel.md derives what happens here.

    `intercept` is its column. If it is None, the compiler leaves out all that concerns it.
    """
    samples = state.samples
    steps, size = draws.rows.shape
    rows = draws.rows.reshape(steps * size)
    begin(rule, state, lazy)
    for k in range(steps):
        block = draws.blocks[k]
        first = block * rule.width
        last = min(first + rule.width, A.width)
        for t in range(size):
            prefetch_samples(A, samples, rows, k * size + t)
            start, stop = extent(A, rows[min(k * size + t + 3, len(rows) - 1)])
            for entry in range(start, min(start + _AHEAD, stop), WIDTH):
                _prefetch_columns(A, rule, lazy, entry)
            i = rows[k * size + t]
            start, stop = extent(A, i)
            batch.start[t], batch.stop[t] = window(A, start, stop, first, last)
            if batch.start[t] < batch.stop[t] or rule.refresh:
                margin = _row_product(A, start, stop, rule, lazy, k)
                margin += (1 - rule.gamma) * samples[i, MARGIN]
                batch.slope[t] = slope(rule.loss, margin, samples[i, LABEL])
        to_mean = omega[k] if len(omega) else 0.0
        for t in range(size):
            to_z, _ = corrections(rule, samples, rows[k * size + t], batch.slope[t], size)
            to_xi = to_z * (rule.c if rule.momentum else to_mean)
            for entry in range(np.uint64(batch.start[t]), np.uint64(batch.stop[t])):
                j, value = A.indices[entry], A.data[entry]
                record = lazy.coordinates[j]
                record[Z], record[XI] = record[Z] + to_z * value, record[XI] + to_xi * value
                if rule.momentum and len(omega):
                    lazy.mean[j] += to_mean * to_z * value
        if intercept is not None and rule.refresh:
            lazy.coordinates[intercept, G] = state.g[intercept]
        for t in range(size if rule.refresh else 0):
            i = rows[k * size + t]
            _, to_g = corrections(rule, samples, i, batch.slope[t], size)
            samples[i, SLOPE] = batch.slope[t]
            for entry in range(A.indptr[i], A.indptr[i + 1]):
                j, change = A.indices[entry], to_g * A.data[entry]
                lazy.coordinates[j, G] += change
                # This step's visit is still to come, and will wrongly use the new g.
                lazy.coordinates[j, Z] += rule.eta * change if first <= j < last else 0.0
        if intercept is not None and rule.refresh:
            state.g[intercept] = lazy.coordinates[intercept, G]
        if intercept is not None and last == A.width:
            _exempt(lazy, intercept, state.g[intercept])
        count_visit(lazy, block, k)
    last_g = state.g[-1]
    end(rule, state, lazy, steps - 1)
    if intercept is not None:
        state.g[intercept] = last_g


@inline
def _exempt(lazy: LazyState, j: int, g: float) -> None:
    """Give the intercept the g under which the coming penalised step equals its free one.

    Every row holds the intercept, so it never has more than this one step to catch up on.
    """
    idle, z = lazy.idle_step, lazy.coordinates[j, Z]
    new = z - idle.eta * g
    lazy.coordinates[j, G] = g - (idle.rho * new + math.copysign(idle.threshold, new)) / idle.eta


@inline
def _row_product(
    A: Matrix, start: int, stop: int, rule: StepRule, lazy: LazyState, k: int
) -> float:
    """aᵀ(α₁ξ + γz) at step k."""
    sums = spread(0.0)
    for entry in range(start, stop, WIDTH):
        if entry + _AHEAD < stop:
            _prefetch_columns(A, rule, lazy, entry + _AHEAD)
        columns = load(A.indices, entry, stop, A.width)
        sums += load(A.data, entry, stop, 0.0) * settle(rule, lazy, columns, k)
    return total(sums)


@inline
def _prefetch_columns(A: Matrix, rule: StepRule, lazy: LazyState, entry: int) -> None:
    """A fixed count, even past the row's end: a loop's exit would cost more than it saves."""
    if entry + WIDTH <= len(A.indices):
        for lane in range(WIDTH):
            prefetch(lazy.coordinates, FIELDS * A.indices[np.uint64(entry + lane)])
        if rule.momentum and len(lazy.mean):
            for lane in range(WIDTH):
                prefetch(lazy.mean, A.indices[np.uint64(entry + lane)])
