"""A flag for each span of columns, which is 0 as long as z and ξ are zero throughout the span.

On wide data the dense kernel waits for memory, and under an l1 penalty most of what it waits for
is zeros. With the flags, a step still reads z and g and takes the prox in every column of its
block. But outside the flagged spans, which are the *support*, a margin fetches nothing, and ξ and
the mean are left alone.
"""

import math

import numpy as np

from ....native.jit import inline, kernel
from ....native.lanes import WIDTH, count, spread
from ....native.loads import load, store
from ....native.matrix import Matrix
from ....native.proximal import Regulariser, shrinkage, soft
from ....problems import Problem
from ....problems.blocks import Blocks
from .step import Iterates, StepRule

SPAN = 4 * WIDTH
"""The columns that share a flag."""

_EPSILON = np.finfo(float).eps
_FEWEST_SWEEPS = 16
"""Finding the flags takes about two sweeps of all columns, which so many sweeps make up for."""
_MOST_FOR_Z, _MOST_FOR_MORE = 0.05, 0.3
"""The share of flagged spans up to which the flags pay: for z alone, and with ξ or a mean."""
_NEAR = 255
"""A mask that turns any column into one of the first, which stay in the cache."""


def find_support(
    problem: Problem, blocks: Blocks, rule: StepRule, state: Iterates, steps: int, has_mean: bool
) -> np.ndarray | None:
    """The flags for so many `steps` on wide data, or None where they would not pay."""
    makes_zeros = problem.penalty.plain and problem.l1 > 0
    is_sparse = problem.A.nnz * WIDTH < problem.n * problem.d
    if not makes_zeros or not is_sparse or steps < _FEWEST_SWEEPS * len(blocks):
        return None
    has_more = rule.momentum or has_mean
    if not has_more and len(blocks) == 1:
        return None  # The step writes to every z that its margins would not have fetched.
    support = np.ones(problem.d // SPAN + 1, np.uint8)
    _flag(state, problem.l1, _EPSILON * rule.eta * problem.l1, support)
    # `sweep_zeros` takes whole spans, so those with a block's edge or the intercept are flagged.
    support[blocks.edges // SPAN] = support[problem.features // SPAN] = 1
    most = _MOST_FOR_MORE if has_more else _MOST_FOR_Z
    if np.count_nonzero(support) > most * len(support):
        return None
    return support


def steps_to_decay(rule: StepRule) -> int:
    """The steps in which ξ decays to rounding where z stays zero, or 0 if it does not decay."""
    if not rule.momentum or not 0 < rule.alpha1 < 1:
        return 0
    return math.ceil(math.log(_EPSILON) / math.log(rule.alpha1))


@kernel
def _flag(state: Iterates, l1: float, noise: float, support: np.ndarray) -> None:
    """Flag the spans that have a nonzero, and those in which g is about to make one.

    ξ decays, but takes long to reach zero. So it is cleared in a span where all of it is below
    `noise`, the error with which the soft threshold rounds any nonzero z.
    """
    z, xi, g, _, _ = state
    for span in range(len(z) // SPAN):
        idle = cleared = spread(0.0) == 0.0
        for j in range(span * SPAN, (span + 1) * SPAN, WIDTH):
            rest = load(xi, j, j + WIDTH, 0.0)
            idle = idle & (load(z, j, j + WIDTH, 0.0) == 0.0) & (soft(rest, noise) == 0.0)
            idle = idle & (soft(load(g, j, j + WIDTH, 0.0), l1) == 0.0)
            cleared = cleared & (rest == 0.0)
        support[span] = count(idle) < WIDTH
        if count(idle) == WIDTH and count(cleared) < WIDTH:
            for j in range(span * SPAN, (span + 1) * SPAN):
                xi[j] = 0.0


@inline
def _entry(A: Matrix, position: int, support: np.ndarray) -> tuple[np.uint64, float]:
    """An entry's column and value, or outside the support a cached column and 0.

    A branch in its place would be mispredicted too often.
    """
    column = np.uint64(A.indices[position])
    flag = np.uint64(support[column // np.uint64(SPAN)])
    return column & (np.uint64(_NEAR) | -flag), A.data[position] * np.int32(flag)


@inline
def products(
    A: Matrix, start: int, stop: int, state: Iterates, momentum: bool, support: np.ndarray
) -> tuple[float, float]:
    """A row's inner products with z and, under `momentum`, with xi."""
    with_z = with_xi = 0.0
    for position in range(np.uint64(start), np.uint64(stop)):
        column, value = _entry(A, position, support)
        with_z += value * state.z[column]
        if momentum:
            with_xi += value * state.xi[column]
    return with_z, with_xi


@inline
def add_within(
    A: Matrix,
    start: int,
    stop: int,
    to_xi: float,
    to_mean: float,
    state: Iterates,
    support: np.ndarray,
) -> None:
    """Add these multiples of a row's entries to xi and to the mean, within the support."""
    for position in range(np.uint64(start), np.uint64(stop)):
        column, value = _entry(A, position, support)
        if to_xi:
            state.xi[column] += to_xi * value
        if to_mean:
            state.mean[column] += to_mean * value


@inline
def end_of_run(support: np.ndarray, first: int, last: int) -> int:
    """The first column from `first` on that is outside the support, or else `last`."""
    span = first // SPAN
    while span * SPAN < last and support[span]:
        span += 1
    return min(span * SPAN, last)


@inline
def sweep_zeros(
    penalty: Regulariser,
    eta: float,
    first: int,
    last: int,
    state: Iterates,
    to_xi: float,
    to_mean: float,
    support: np.ndarray,
) -> int:
    """Sweep from `first` up to the next span of the support, and return where that starts.

    z was zero here before the step, so its new value is also its change. A span in which it
    becomes nonzero joins the support.
    """
    z, xi, g, mean, _ = state
    q, threshold = shrinkage(penalty, eta)
    while first < last and not support[np.uint64(first) // np.uint64(SPAN)]:
        zeros = spread(0.0) == 0.0
        for offset in range(0, SPAN, WIDTH):
            j = first + offset
            v = load(z, j, j + WIDTH, 0.0) - eta * load(g, j, j + WIDTH, 0.0)
            new = soft(q * v, threshold)
            store(z, j, j + WIDTH, new)
            zeros = zeros & (new == 0.0)
        if count(zeros) < WIDTH:
            support[first // SPAN] = 1
            for j in range(first, first + SPAN, WIDTH):
                new = load(z, j, j + WIDTH, 0.0)
                store(xi, j, j + WIDTH, to_xi * new)
                store(mean, j, j + WIDTH, load(mean, j, j + WIDTH, 0.0) + to_mean * new)
        first += SPAN
    return first
