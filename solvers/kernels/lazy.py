"""The inner step at a cost that does not depend on the dimension, with the same iterates.

A coordinate is brought up to date only when a sampled row holds it.
"""

import numpy as np

from ...native.jit import inline, kernel
from ...native.lanes import WIDTH, spread, total
from ...native.loads import FIELDS, load, prefetch, store
from ...native.matrix import Matrix, extent, window
from ...problems.losses import slope
from ..sampling import Samples
from .ledger import XI, G, Ledger, Z, begin, count_hit, end, read, settle
from .step import LABEL, MARGIN, SLOPE, Batch, Rule, State, corrections, prefetch_samples

QUEUE = 256
"""The columns that may wait to be settled together, beyond those of one row."""

_AHEAD = 32


@kernel
def lazy_steps(
    A: Matrix,
    rule: Rule,
    state: State,
    draws: Samples,
    omega: np.ndarray,
    batch: Batch,
    ledger: Ledger,
    queue: np.ndarray,
) -> None:
    samples = state.samples
    steps, size = draws.rows.shape
    rows = draws.rows.reshape(steps * size)
    # A step changes the whole row if there is one block, and SAGA changes its g.
    whole_rows = rule.width >= A.width or rule.refresh
    begin(rule, state, ledger)
    for k in range(steps):
        block = draws.blocks[k]
        first = block * rule.width
        last = min(first + rule.width, A.width)
        for t in range(size):
            prefetch_samples(A, samples, rows, k * size + t)
            start, stop = extent(A, rows[min(k * size + t + 3, len(rows) - 1)])
            for entry in range(start, min(start + _AHEAD, stop), WIDTH):
                _prefetch_columns(A, rule, ledger, entry)
            i = rows[k * size + t]
            start, stop = extent(A, i)
            batch.start[t], batch.stop[t] = window(A, start, stop, first, last)
            if batch.start[t] < batch.stop[t] or rule.refresh:
                margin = _row_product(A, start, stop, rule, ledger, k, whole_rows)
                margin += (1 - rule.gamma) * samples[i, MARGIN]
                batch.slope[t] = slope(rule.loss, margin, samples[i, LABEL], 0.0)
        if not whole_rows:
            _settle_windows(A, rule, ledger, batch, queue, k)
        to_mean = omega[k] if len(omega) else 0.0
        for t in range(size):
            to_z, _ = corrections(rule, samples, rows[k * size + t], batch.slope[t], size)
            to_xi = to_z * (rule.c if rule.momentum else to_mean)
            for entry in range(np.uint64(batch.start[t]), np.uint64(batch.stop[t])):
                j, value = A.indices[entry], A.data[entry]
                record = ledger.coordinates[j]
                record[Z], record[XI] = record[Z] + to_z * value, record[XI] + to_xi * value
                if rule.momentum and len(omega):
                    ledger.mean[j] += to_mean * to_z * value
        for t in range(size if rule.refresh else 0):
            i = rows[k * size + t]
            _, to_g = corrections(rule, samples, i, batch.slope[t], size)
            samples[i, SLOPE] = batch.slope[t]
            for entry in range(A.indptr[i], A.indptr[i + 1]):
                j, change = A.indices[entry], to_g * A.data[entry]
                ledger.coordinates[j, G] += change
                # This step's hit is still to come, and will wrongly use the new g.
                ledger.coordinates[j, Z] += rule.eta * change if first <= j < last else 0.0
        count_hit(ledger, block, k)
    end(rule, state, ledger, steps - 1)


@inline
def _row_product(
    A: Matrix, start: int, stop: int, rule: Rule, ledger: Ledger, k: int, keep: bool
) -> float:
    """aᵀ(α₁ξ + γz) at step k."""
    sums = spread(0.0)
    for entry in range(start, stop, WIDTH):
        if entry + _AHEAD < stop:
            _prefetch_columns(A, rule, ledger, entry + _AHEAD)
        columns = load(A.indices, entry, stop, A.width)
        values = settle(rule, ledger, columns, k) if keep else read(rule, ledger, columns, k)
        sums += load(A.data, entry, stop, 0.0) * values
    return total(sums)


@inline
def _settle_windows(
    A: Matrix, rule: Rule, ledger: Ledger, batch: Batch, queue: np.ndarray, k: int
) -> None:
    """Settle the columns that the batch has in the block. Queued, they fill whole vectors."""
    waiting = 0
    for t in range(len(batch.start)):
        start, stop = batch.start[t], batch.stop[t]
        for entry in range(start, max(stop, start + 1), WIDTH):
            place = waiting + entry - start
            store(queue, place, place + WIDTH, load(A.indices, entry, stop, A.width))
        waiting += stop - start
        if waiting >= QUEUE or t == len(batch.start) - 1:
            for place in range(0, waiting, WIDTH):
                settle(rule, ledger, load(queue, place, waiting, float(A.width)), k)
            waiting = 0


@inline
def _prefetch_columns(A: Matrix, rule: Rule, ledger: Ledger, entry: int) -> None:
    """A fixed count, even past the row's end: a loop's exit would cost more than it saves."""
    if entry + WIDTH <= len(A.indices):
        for lane in range(WIDTH):
            prefetch(ledger.coordinates, FIELDS * A.indices[np.uint64(entry + lane)])
        if rule.momentum and len(ledger.mean):
            for lane in range(WIDTH):
                prefetch(ledger.mean, A.indices[np.uint64(entry + lane)])
