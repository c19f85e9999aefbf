"""Bringing coordinates up to date after the idle visits that they were spared.

A coordinate's record has z and α₁ξ as they stood just before the visit named by its stamp, and g.
"""

from typing import NamedTuple

import numpy as np

from ....native.jit import inline
from ....native.lanes import (
    LANE_NUMBERS,
    WIDTH,
    Lanes,
    at_least,
    at_most,
    copysign,
    floor,
    spread,
    where,
)
from ....native.loads import FIELDS, gather, gather_records, load, scatter, scatter_records, store
from .closed_form import IdleRun, IdleStep, idle_run
from .step import Iterates, StepRule
from .visits import LAST_Q, LAST_STEP, NEXT_OMEGA, OMEGA, PENDING, PENDING_OMEGA, STEP, Q, Visits

Z, XI, G, STAMP = range(FIELDS)
"""A coordinate's record. A negative stamp says that ξ is that of step 0, before any visit.

Without momentum there is no ξ, and its field gathers the mean, which saves a cache line.
"""


class LazyState(NamedTuple):
    """All that a catch-up reads and writes. Unused lanes use a spare record after the last."""

    coordinates: np.ndarray
    mean: np.ndarray
    """Empty if no mean is kept."""
    visits: Visits
    idle_step: IdleStep


@inline
def begin(rule: StepRule, state: Iterates, lazy: LazyState) -> None:
    d = len(state.z)
    for j in range(0, d + 1, WIDTH):
        columns = at_most(j + load(LANE_NUMBERS, 0, WIDTH, 0.0), d)
        stamp = spread(-1.0)
        if len(lazy.visits.blocks) > 2:
            stamp = 0 - gather_records(lazy.visits.blocks, _block_of(rule, columns))[PENDING]
        z, g = load(state.z, j, d, 0.0), load(state.g, j, d, 0.0)
        xi = rule.alpha1 * load(state.xi, j, d, 0.0) if rule.momentum else spread(0.0)
        scatter_records(lazy.coordinates, columns, z, xi, g, stamp)


@inline
def end(rule: StepRule, state: Iterates, lazy: LazyState, k: int) -> None:
    """Write all coordinates back as they are after step k."""
    d = len(state.z)
    for j in range(0, d, WIDTH):
        columns = at_most(j + load(LANE_NUMBERS, 0, WIDTH, 0.0), d)
        z, xi, g, _, gain = _catch_up(rule, lazy, columns, k, k + 1, len(lazy.mean) > 0)
        store(state.z, j, d, z)
        if rule.momentum:
            store(state.xi, j, d, xi)
        if rule.refresh:
            store(state.g, j, d, g)
        if len(lazy.mean):
            gain = gain if rule.momentum else gain + xi
            store(lazy.mean, j, d, load(lazy.mean, j, d, 0.0) + gain)


@inline
def read(rule: StepRule, lazy: LazyState, columns: Lanes, k: int) -> tuple[Lanes, Lanes]:
    """α₁ξ + γz at step k, and 1 where that stays 0 until a row changes the coordinate."""
    z, xi, g, _, _ = _catch_up(rule, lazy, columns, k, k, False)
    xi, idle = xi if rule.momentum else spread(0.0), lazy.idle_step
    held = where(copysign(idle.eta * g, 1.0) < idle.threshold, 1.0, 0.0)
    return xi + rule.gamma * z, where((z == 0) & (xi == 0), held, 0.0)


@inline
def settle(rule: StepRule, lazy: LazyState, columns: Lanes, k: int) -> Lanes:
    """α₁ξ + γz at step k. The catch-up is kept. With momentum, step k must visit these columns."""
    z, xi, g, stamp, gain = _catch_up(rule, lazy, columns, k, k, len(lazy.mean) > 0)
    scatter_records(lazy.coordinates, columns, z, xi if rule.momentum else xi + gain, g, stamp)
    if rule.momentum and len(lazy.mean):
        scatter(lazy.mean, columns, gather(lazy.mean, columns) + gain)
    return xi + rule.gamma * z if rule.momentum else z


@inline
def count_visit(lazy: LazyState, block: int, k: int) -> None:
    table, blocks, _ = lazy.visits
    h = int(blocks[block, PENDING])
    blocks[block, PENDING] = h + 1
    if len(table):
        blocks[block, LAST_STEP] = k
        blocks[block, LAST_Q] = (table[h, Q] + 1) / lazy.idle_step.q
        blocks[block, PENDING_OMEGA] = table[h, NEXT_OMEGA]


@inline
def _catch_up(
    rule: StepRule, lazy: LazyState, columns: Lanes, k: int, done: int, with_mean: bool
) -> tuple[Lanes, ...]:
    """The records at step k, after the visits of `done` steps, and what the mean gains."""
    table, blocks, powers = lazy.visits
    q, one_block = lazy.idle_step.q, len(blocks) == 2
    z, xi, g, stamp = gather_records(lazy.coordinates, columns)
    h = copysign(stamp, 1.0)
    if one_block:
        now = spread(done + 1.0), spread(0.0), spread(0.0), spread(blocks[0, PENDING_OMEGA])
    else:
        now = gather_records(blocks, _block_of(rule, columns))
    run = idle_run(lazy.idle_step, z, g, now[PENDING] - h)
    gain = spread(0.0)

    if with_mean:
        first, kink = gather_records(table, h), gather_records(table, h + run.length)
        gain = run.first * first[OMEGA] - run.next * now[PENDING_OMEGA]
        gain += (run.crossing - run.before) * kink[OMEGA]
        gain += (run.beyond - q * run.crossing) * kink[NEXT_OMEGA]
    if rule.momentum and one_block:
        # Visit h is step h - 1, and Q can start at its fixed point and stay there.
        Q_h = spread(rule.alpha1 / (q - rule.alpha1))
        Q_now = Q_h if done == k else (Q_h + 1) * (1 / q)
        xi = _power(powers, k + 1 - h) * (xi - rule.c * run.first * Q_h) + rule.c * (
            run.next * Q_now - _power(powers, k + 1 - h - run.length) * _kink(run, q, Q_h)
        )
    elif rule.momentum:
        # An older visit has decayed to nothing, so a recent one, still in the cache, will do.
        oldest = now[PENDING] - (len(powers) + 1)
        first = gather_records(table, at_least(h, oldest))
        kink = gather_records(table, at_least(h + run.length, oldest))
        age = k - where(stamp < 0, 0.0, first[STEP])
        Q_now = _power(powers, k - now[LAST_STEP]) * now[LAST_Q]
        xi = _power(powers, age) * (xi - rule.c * run.first * first[Q]) + rule.c * (
            run.next * Q_now - _power(powers, k - kink[STEP]) * _kink(run, q, kink[Q])
        )
    return run.z, xi, g, now[PENDING], gain


@inline
def _kink(run: IdleRun, q: float, Q_h: Lanes) -> Lanes:
    return run.beyond * (Q_h + 1) * (1 / q) - run.crossing - run.before * Q_h


@inline
def _power(powers: np.ndarray, exponent: Lanes) -> Lanes:
    return gather(powers, at_most(at_least(exponent, 0.0), len(powers) - 1))


@inline
def _block_of(rule: StepRule, columns: Lanes) -> Lanes:
    return floor((columns + 0.5) * (1 / rule.width))
