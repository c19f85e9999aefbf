"""The columns that so many rows hold that sweeping them costs less than catching up on them."""

import math
from typing import NamedTuple

import numpy as np

from ....native.jit import kernel
from ....native.matrix import Matrix
from ....problems import Problem
from ....problems.blocks import Blocks

RARE = 0
"""The place of all rare columns. The frequent ones follow it."""

_MOST = np.iinfo(np.uint16).max
_CATCH_UP = 20
"""A catch-up takes about as long as sweeping this many coordinates."""


class Frequent(NamedTuple):
    """Where the frequent columns lie in vectors of their own, block after block."""

    columns: np.ndarray
    """The column at each place but the first."""
    places: np.ndarray
    """The place of every entry of the matrix."""
    edges: np.ndarray
    """The place at which each block starts, and at which the last one ends."""
    rare: np.ndarray
    """The entries of the matrix that lie in rare columns."""
    rare_indptr: np.ndarray
    """Where each row's start in `rare`."""


def reads_per_step(problem: Problem, width: int, batch: int) -> float:
    """How many rows of a batch have a nonzero in its block, and so need their margin."""
    return -batch * math.expm1(-problem.A.nnz / problem.n * width / problem.d)


def _costs(problem: Problem, blocks: Blocks, batch: int) -> tuple[np.ndarray, float, np.ndarray]:
    """Each column's nonzeros, the count at which it is as cheap to sweep, and those to sweep."""
    counts = np.zeros(problem.d, np.int32)
    _count(problem.rows, counts)
    reads_per_visit = len(blocks) * reads_per_step(problem, blocks.width, batch)
    even = problem.n / max(_CATCH_UP * reads_per_visit, 1)
    columns = np.flatnonzero(counts[: problem.features] > even)
    return counts, even, columns[np.argsort(-counts[columns], kind="stable")[: _MOST - 1]]


def share_of_dense_cost(problem: Problem, blocks: Blocks, batch: int) -> float:
    """What these sweeps and catch-ups cost, as a share of sweeping all columns."""
    counts, even, columns = _costs(problem, blocks, batch)
    return (len(columns) + (counts.sum() - counts[columns].sum()) / even) / problem.d


def find_frequent(problem: Problem, blocks: Blocks, batch: int) -> Frequent:
    """The columns that are cheaper to sweep. An intercept is among them, and comes last."""
    A, (counts, _, columns) = problem.rows, _costs(problem, blocks, batch)
    # A block's columns stay in order of frequency, so that those read most share cache lines.
    columns = columns[np.argsort(columns // blocks.width, kind="stable")]
    columns = np.append(columns, np.arange(problem.features, problem.d))
    place_of, places = np.full(problem.d, RARE, np.uint16), np.empty(len(A.indices), np.uint16)
    place_of[columns] = np.arange(1, len(columns) + 1)
    rare = np.empty(len(places) - counts[columns].sum() + 1, np.uint32)
    rare_indptr = np.zeros(problem.n + 1, np.uint32)
    edges = 1 + np.searchsorted(columns // blocks.width, np.arange(len(blocks) + 1))
    frequent = Frequent(columns, places, edges, rare, rare_indptr)
    _look_up(A, place_of, frequent)
    return frequent


@kernel
def _count(A: Matrix, counts: np.ndarray) -> None:
    for j in A.indices:
        counts[j] += 1


@kernel
def _look_up(A: Matrix, place_of: np.ndarray, frequent: Frequent) -> None:
    length = np.uint64(0)
    for i in range(len(A.indptr) - 1):
        for entry in range(A.indptr[i], A.indptr[i + 1]):
            place = place_of[A.indices[entry]]
            frequent.places[entry], frequent.rare[length] = place, entry
            length += np.uint64(place == RARE)
        frequent.rare_indptr[i + 1] = length
