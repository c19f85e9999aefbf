"""The methods draw their random numbers here, from the `rng` of `iterate`, and not in kernels."""

import itertools
from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple, get_args

import numpy as np

from ..native.jit import kernel
from ..problems import Problem

__all__ = ["epochs", "independent", "subsets", "weighted_rows"]

Order = Literal["replacement", "reshuffled", "shuffled_once", "stored"]

_CHUNK = 2**18
"""So many numbers are drawn at once, so that memory stays bounded."""


class Samples(NamedTuple):
    """For each of some steps, a batch of rows and a block of columns."""

    rows: np.ndarray
    blocks: np.ndarray

    def take(self, which: slice | np.ndarray) -> "Samples":
        return Samples(self.rows[which], self.blocks[which])


def chunks(steps: int, size: int, numbers: int) -> Iterator[int]:
    """Split an epoch whose steps draw `size` numbers each into parts of about `numbers`."""
    most = max(numbers // size, 1)
    return (min(most, steps - done) for done in range(0, steps, most))


def epochs(
    rng: np.random.Generator, n: int, order: Order = "replacement", batch: int = 1
) -> Iterator[np.ndarray]:
    """Yield, for each epoch and without end, an array of n row numbers.

    The `order` is `replacement`, `reshuffled` for each epoch, `shuffled_once`, or `stored`, which
    is 0, 1, 2 and so on. With replacement, enough more are drawn to fill the last `batch`.
    """
    if order not in get_args(Order):
        raise ValueError(f"order must be one of {', '.join(get_args(Order))}, not {order!r}")
    if order == "replacement":
        size = -(-n // batch) * batch
        return (rng.integers(n, size=size, dtype=np.int32) for _ in itertools.count())
    stored = np.arange(n, dtype=np.int32)
    if order == "reshuffled":
        return (rng.permutation(stored) for _ in itertools.count())
    return itertools.repeat(stored if order == "stored" else rng.permutation(stored))


def batches(
    rng: np.random.Generator,
    problem: Problem,
    steps: int,
    batch: int,
    blocks: np.ndarray,
    draw_rows: Callable[[tuple[int, int]], np.ndarray] | None = None,
) -> Iterator[Samples]:
    """Rows drawn with replacement, uniformly or by `draw_rows`, and one of `blocks` a step."""
    # The lazy kernel visits all d columns after a chunk, so a chunk is never much less work.
    for count in chunks(steps, batch, max(_CHUNK, problem.d)):
        if draw_rows is None:
            rows = rng.integers(problem.n, size=(count, batch), dtype=np.int32)
        else:
            rows = draw_rows((count, batch)).astype(np.int32, copy=False)
        yield Samples(rows, rng.choice(blocks, count).astype(np.int32))


def weighted_rows(
    rng: np.random.Generator, weights: np.ndarray
) -> Callable[[tuple[int, int]], np.ndarray]:
    """Return a function that draws row numbers, in a given shape, in proportion to `weights`."""
    from scipy.stats.sampling import DiscreteAliasUrn  # slow to import, and rarely needed

    return DiscreteAliasUrn(weights, random_state=rng).rvs


def independent(
    rng: np.random.Generator, n: int, steps: int, size: int, most: int = _CHUNK
) -> Iterator[np.ndarray]:
    """Yield arrays with a row of `size` independent numbers below n for each of the `steps`.

    An array has about `most` numbers at most.
    """
    for count in chunks(steps, size, min(most, _CHUNK)):
        yield rng.integers(n, size=(count, size), dtype=np.int32)


def subsets(rng: np.random.Generator, n: int, steps: int, size: int) -> Iterator[np.ndarray]:
    """Yield arrays with a row of `size` different numbers below n for each of the `steps`."""
    if size == 1:
        yield from independent(rng, n, steps, 1)
        return
    order = np.arange(n, dtype=np.int32)
    for count in chunks(steps, size, _CHUNK):
        sets = rng.integers(np.arange(size), n, size=(count, size), dtype=np.int32)
        _shuffle(sets, order)
        yield sets


def in_order(n: int) -> np.ndarray:
    """A cyclic sweep, as steps of one number each."""
    return np.arange(n, dtype=np.int32).reshape(n, 1)


def geometric_index(rng: np.random.Generator, m: int, log_ratio: float) -> int:
    """σ in 1..m with probability proportional to exp(σ·log_ratio), without overflow."""
    u = rng.random()
    from_end = -np.log1p(u * np.expm1(-m * log_ratio)) / log_ratio if log_ratio else u * m
    return m - min(int(from_end), m - 1)


@kernel
def _shuffle(draws: np.ndarray, order: np.ndarray) -> None:
    """Replace each row of draws by the first picks of a Fisher-Yates shuffle."""
    for k in range(draws.shape[0]):
        for t in range(draws.shape[1]):
            other = draws[k, t]
            order[t], order[other] = order[other], order[t]
            draws[k, t] = order[t]
