"""The inner step at a cost that does not depend on the dimension, with the same iterates.

A coordinate is brought up to date only when a sampled row holds it. Its record has z and α₁ξ as
they stood just before the hit named by its stamp, and g.
"""

from typing import NamedTuple

import numpy as np

from ...problems.jit import inline, kernel
from ...problems.lanes import (
    LANE_NUMBERS,
    WIDTH,
    Lanes,
    at_least,
    at_most,
    copysign,
    count,
    floor,
    spread,
    total,
    where,
)
from ...problems.losses import slope
from ...problems.matrix import Matrix, extent, window
from ...problems.memory import (
    FIELDS,
    gather,
    gather_records,
    load,
    prefetch,
    scatter,
    scatter_records,
    store,
)
from ..sampling import Samples
from .hits import LAST_Q, LAST_STEP, NEXT_OMEGA, OMEGA, PENDING, PENDING_OMEGA, STEP, Hits, Q
from .idle import Shrinkage, idle_run
from .step import LABEL, MARGIN, SLOPE, Batch, Rule, State, corrections, prefetch_samples

Z, XI, G, STAMP = range(FIELDS)
"""A coordinate's record. A negative stamp says that ξ is that of step 0, before any hit."""

SPARE = 2
"""Records past the last column: one that unused lanes read, and one that they write."""

_AHEAD = 32


class Ledger(NamedTuple):
    """All that a catch-up reads and writes."""

    coordinates: np.ndarray
    mean: np.ndarray
    """Empty if no mean is kept."""
    hits: Hits
    shrinkage: Shrinkage


@kernel
def lazy_steps(
    A: Matrix,
    rule: Rule,
    state: State,
    draws: Samples,
    omega: np.ndarray,
    batch: Batch,
    ledger: Ledger,
) -> None:
    samples = state.samples
    steps, size = draws.rows.shape
    rows = draws.rows.reshape(steps * size)
    _open(rule, state, ledger)
    for k in range(steps):
        block = draws.blocks[k]
        first = block * rule.width
        last = min(first + rule.width, A.width)
        for t in range(size):
            _prefetch(A, samples, ledger, rows, k * size + t)
            i = rows[k * size + t]
            start, stop = extent(A, i)
            batch.start[t], batch.stop[t] = window(A, start, stop, first, last)
            if batch.start[t] < batch.stop[t] or rule.refresh:
                # SAGA changes g in the whole row, so the whole row is written back.
                written = (0, A.width) if rule.refresh else (first, last)
                margin = _row_product(A, start, stop, rule, ledger, k, written)
                margin += (1 - rule.gamma) * samples[i, MARGIN]
                batch.slope[t] = slope(rule.loss, margin, samples[i, LABEL], 0.0)
        for t in range(size):
            to_z, _ = corrections(rule, samples, rows[k * size + t], batch.slope[t], size)
            for entry in range(np.uint64(batch.start[t]), np.uint64(batch.stop[t])):
                j, change = A.indices[entry], to_z * A.data[entry]
                ledger.coordinates[j, Z] += change
                ledger.coordinates[j, XI] += rule.c * change
                if len(omega):
                    ledger.mean[j] += omega[k] * change
        for t in range(size if rule.refresh else 0):
            i = rows[k * size + t]
            _, to_g = corrections(rule, samples, i, batch.slope[t], size)
            samples[i, SLOPE] = batch.slope[t]
            for entry in range(A.indptr[i], A.indptr[i + 1]):
                j, change = A.indices[entry], to_g * A.data[entry]
                ledger.coordinates[j, G] += change
                # This step's hit is still to come, and will wrongly use the new g.
                ledger.coordinates[j, Z] += rule.eta * change if first <= j < last else 0.0
        _count_hit(ledger, block, k)
    _close(rule, state, ledger, steps - 1)


@inline
def _row_product(
    A: Matrix, start: int, stop: int, rule: Rule, ledger: Ledger, k: int, written: tuple[int, int]
) -> float:
    """aᵀ(α₁ξ + γz) at step k. Only the columns in the range `written` keep their catch-up."""
    sums = spread(0.0)
    for entry in range(start, stop, WIDTH):
        _prefetch_coordinates(A, ledger, entry + _AHEAD, min(entry + _AHEAD + WIDTH, stop))
        columns = load(A.indices, entry, stop, A.width)
        z, xi, g, stamp, gain = _catch_up(rule, ledger, columns, k, k)
        sums += load(A.data, entry, stop, 0.0) * (xi + rule.gamma * z)
        kept = (columns > written[0] - 1) & (columns < written[1])
        if count(kept):
            targets = where(kept, columns, A.width + 1)
            scatter_records(ledger.coordinates, targets, z, xi, g, stamp)
            if len(ledger.mean):
                scatter(ledger.mean, targets, gather(ledger.mean, targets) + gain)
    return total(sums)


@inline
def _catch_up(rule: Rule, ledger: Ledger, columns: Lanes, k: int, done: int) -> tuple[Lanes, ...]:
    """The records of some columns at step k, after the hits of `done` steps, and the mean's gain."""
    table, blocks, powers = ledger.hits
    q, one_block = ledger.shrinkage.q, len(blocks) == 2
    z, xi, g, stamp = gather_records(ledger.coordinates, columns)
    h = copysign(stamp, 1.0)
    if one_block:
        now = spread(done + 1.0), spread(0.0), spread(0.0), spread(blocks[0, PENDING_OMEGA])
    else:
        now = gather_records(blocks, _block_of(rule, columns))
    run = idle_run(ledger.shrinkage, z, g, now[PENDING] - h)
    gain = spread(0.0)

    if one_block and len(ledger.mean):
        gain = _mean_gain(run, q, gather_records(table, h), gather_records(table, h + run.length))
        gain -= run.next * now[PENDING_OMEGA]
    if one_block and rule.momentum:
        # Hit h is step h - 1, and Q can start at its fixed point and stay there.
        Q_h = spread(rule.alpha1 / (q - rule.alpha1))
        Q_now = Q_h if done == k else (Q_h + 1) / q
        xi = _power(powers, k + 1 - h) * (xi - rule.c * run.first * Q_h) + rule.c * (
            run.next * Q_now - _power(powers, k + 1 - h - run.length) * _kink(run, q, Q_h)
        )
    if not one_block and (rule.momentum or len(ledger.mean)):
        begin, kink = gather_records(table, h), gather_records(table, h + run.length)
        gain = _mean_gain(run, q, begin, kink) - run.next * now[PENDING_OMEGA]
        if rule.momentum:
            age = k - where(stamp < 0, 0.0, begin[STEP])
            Q_now = _power(powers, k - now[LAST_STEP]) * now[LAST_Q]
            xi = _power(powers, age) * (xi - rule.c * run.first * begin[Q]) + rule.c * (
                run.next * Q_now - _power(powers, k - kink[STEP]) * _kink(run, q, kink[Q])
            )
    return run.z, xi, g, now[PENDING], gain


@inline
def _kink(run: Lanes, q: float, Q_h: Lanes) -> Lanes:
    return run.beyond * (Q_h + 1) * (1 / q) - run.crossing - run.before * Q_h


@inline
def _mean_gain(run: Lanes, q: float, begin: Lanes, kink: Lanes) -> Lanes:
    return (
        run.first * begin[OMEGA]
        + (run.crossing - run.before) * kink[OMEGA]
        + (run.beyond - q * run.crossing) * kink[NEXT_OMEGA]
    )


@inline
def _power(powers: np.ndarray, exponent: Lanes) -> Lanes:
    return gather(powers, at_most(at_least(exponent, 0.0), len(powers) - 1))


@inline
def _block_of(rule: Rule, columns: Lanes) -> Lanes:
    return floor((columns + 0.5) * (1 / rule.width))


@inline
def _count_hit(ledger: Ledger, block: int, k: int) -> None:
    table, blocks, _ = ledger.hits
    h = int(blocks[block, PENDING])
    blocks[block, PENDING] = h + 1
    if len(table):
        blocks[block, LAST_STEP] = k
        blocks[block, LAST_Q] = (table[h, Q] + 1) / ledger.shrinkage.q
        blocks[block, PENDING_OMEGA] = table[h, NEXT_OMEGA]


@inline
def _open(rule: Rule, state: State, ledger: Ledger) -> None:
    d = len(state.z)
    for j in range(0, d + 1, WIDTH):
        columns = at_most(j + load(LANE_NUMBERS, 0, WIDTH, 0.0), d)
        stamp = spread(-1.0)
        if len(ledger.hits.blocks) > 2:
            stamp = 0 - gather_records(ledger.hits.blocks, _block_of(rule, columns))[PENDING]
        z, xi, g = load(state.z, j, d, 0.0), load(state.xi, j, d, 0.0), load(state.g, j, d, 0.0)
        scatter_records(ledger.coordinates, columns, z, rule.alpha1 * xi, g, stamp)


@inline
def _close(rule: Rule, state: State, ledger: Ledger, k: int) -> None:
    d = len(state.z)
    for j in range(0, d, WIDTH):
        columns = at_most(j + load(LANE_NUMBERS, 0, WIDTH, 0.0), d)
        z, xi, g, _, gain = _catch_up(rule, ledger, columns, k, k + 1)
        store(state.z, j, d, z)
        if rule.momentum:
            store(state.xi, j, d, xi)
        if rule.refresh:
            store(state.g, j, d, g)
        if len(ledger.mean):
            store(ledger.mean, j, d, load(ledger.mean, j, d, 0.0) + gain)


@inline
def _prefetch(
    A: Matrix, samples: np.ndarray, ledger: Ledger, rows: np.ndarray, position: int
) -> None:
    prefetch_samples(A, samples, rows, position)
    start, stop = extent(A, rows[min(position + 3, len(rows) - 1)])
    _prefetch_coordinates(A, ledger, start, min(start + _AHEAD, stop))


@inline
def _prefetch_coordinates(A: Matrix, ledger: Ledger, start: int, stop: int) -> None:
    for entry in range(np.uint64(start), np.uint64(stop)):
        prefetch(ledger.coordinates, FIELDS * A.indices[entry])
        if len(ledger.mean):
            prefetch(ledger.mean, A.indices[entry])
