"""The rare columns of a batch, which wait in a queue until they can catch up in whole vectors.

A column is *asleep* while its z and ξ are known to rest at zero. A row then need not read it.
"""

from typing import NamedTuple

import numpy as np

from ....native.jit import inline
from ....native.lanes import WIDTH
from ....native.loads import FIELDS, load, prefetch, store
from ....native.matrix import Matrix
from .lazy_state import XI, LazyState, Z, read, settle
from .step import StepRule

FULL = 256
"""From this length on, the queue is emptied after a row."""


class Queue(NamedTuple):
    """Entries of the matrix, with room for what is found out about each."""

    entries: np.ndarray
    owners: np.ndarray
    """The row of the batch that each entry is in."""
    columns: np.ndarray
    values: np.ndarray
    resting: np.ndarray
    awake: np.ndarray
    """A flag for each column of the problem."""


def empty_queue(A: Matrix) -> Queue:
    """A queue for which all columns are awake."""
    room = FULL + WIDTH + int(np.diff(A.indptr).max())
    entries, owners, columns = np.zeros((3, room), np.uint32)
    return Queue(entries, owners, columns, np.zeros(room), np.zeros(room), np.ones(A.width, bool))


@inline
def admit(
    A: Matrix,
    lazy: LazyState,
    queue: Queue,
    waiting: int,
    entries: np.ndarray,
    t: int,
    asleep_too: bool,
) -> int:
    """Queue these entries of row t behind those `waiting`. Returns the queue's length.

    Every entry is written, and one that is not wanted is then overwritten: there is no branch.
    """
    length = np.uint64(waiting)
    for position in range(len(entries)):
        entry = entries[position]
        queue.entries[length] = entry
        length += np.uint64(asleep_too or queue.awake[A.indices[entry]])
    for position in range(np.uint64(waiting), length):
        j = A.indices[queue.entries[position]]
        queue.owners[position], queue.columns[position] = t, j
        prefetch(lazy.coordinates, FIELDS * j)
    return np.int64(length)  # type: ignore[return-value]


@inline
def add_products(
    A: Matrix, rule: StepRule, lazy: LazyState, queue: Queue, length: int, k: int, sums: np.ndarray
) -> None:
    """Add each entry's term of aᵀ(α₁ξ + γz) at step k to the sum of its row."""
    for position in range(0, length, WIDTH):
        values, resting = read(rule, lazy, load(queue.columns, position, length, A.width), k)
        store(queue.values, position, position + WIDTH, values)
        store(queue.resting, position, position + WIDTH, resting)
    for position in range(np.uint64(length)):
        sums[queue.owners[position]] += A.data[queue.entries[position]] * queue.values[position]
        queue.awake[queue.columns[position]] = not queue.resting[position]


@inline
def add_corrections(
    A: Matrix,
    rule: StepRule,
    lazy: LazyState,
    queue: Queue,
    length: int,
    k: int,
    to_z: np.ndarray,
    to_mean: float,
) -> None:
    """Add each entry, times the `to_z` of its row, to z at step k. That wakes its column."""
    for position in range(0, length, WIDTH):
        settle(rule, lazy, load(queue.columns, position, length, A.width), k)
    for position in range(np.uint64(length)):
        j = queue.columns[position]
        change = to_z[queue.owners[position]] * A.data[queue.entries[position]]
        lazy.coordinates[j, Z] += change
        lazy.coordinates[j, XI] += (rule.c if rule.momentum else to_mean) * change
        if rule.momentum and len(lazy.mean):
            lazy.mean[j] += to_mean * change
        queue.awake[j] = True
