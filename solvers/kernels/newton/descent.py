"""Minimising a quadratic model by coordinate descent on the columns of the working set."""

import math
from typing import NamedTuple

import numpy as np

from ....native.jit import kernel
from ....native.matrix import Matrix, add, dot, extent
from ....native.proximal import Regulariser, prox_coordinate
from .working_set import InnerSolution, WorkingSet

_FORCING = 0.15
"""A model is left when a sweep has shrunk to this share of the first."""
_MOST_SWEEPS = 100
_CYCLE = 5
"""One sweep in so many takes every coordinate. The others skip those at zero."""


class ColumnModel(NamedTuple):
    """The model gᵀh + ½Σ wᵢ(aᵢᵀh)² plus the penalty, with its matrix stored by columns."""

    columns: Matrix
    weighted: Matrix
    """The same, with each entry times its sample's wᵢ."""
    diagonal: np.ndarray
    g: np.ndarray
    penalty: Regulariser
    numbers: np.ndarray
    """The number that each column has in the whole problem."""


def minimise(
    working: WorkingSet,
    w: np.ndarray,
    x0: np.ndarray,
    g: np.ndarray,
    rng: np.random.Generator,
) -> InnerSolution:
    """Sweep in one random order, until a sweep moves x far less than the first did."""
    columns = working.by_columns
    entries, diagonal = np.empty(len(columns.data)), np.empty(len(x0))
    _weigh(columns, w, entries, diagonal)
    weighted = columns._replace(data=entries)
    model = ColumnModel(columns, weighted, diagonal, g, working.penalty, working.columns)
    x, shift = x0.copy(), np.zeros(len(w))
    visits, first = _sweeps(model, rng.permutation(len(x)), _FORCING, _MOST_SWEEPS, x, shift)
    return InnerSolution(x, 1 + visits / len(x), math.sqrt(first), shift)


@kernel
def _weigh(columns: Matrix, w: np.ndarray, entries: np.ndarray, diagonal: np.ndarray) -> None:
    """Multiply each entry by its sample's weight, and find the diagonal of the Hessian."""
    for j in range(len(diagonal)):
        total = 1e-100
        for k in range(columns.indptr[j], columns.indptr[j + 1]):
            entry = w[columns.indices[k]] * columns.data[k]
            entries[k] = entry
            total += entry * columns.data[k]
        diagonal[j] = total


@kernel
def _sweeps(
    model: ColumnModel,
    order: np.ndarray,
    forcing: float,
    most: int,
    x: np.ndarray,
    shift: np.ndarray,
) -> tuple[int, float]:
    """Move x, and the margins' `shift` with it, until a sweep is `forcing` times the first.

    Returns the number of columns visited, and the squared length of the first sweep.
    """
    visits, first = 0, 0.0
    for sweep in range(most):
        moved = 0.0
        for j in order:
            if x[j] == 0 and sweep % _CYCLE:
                continue
            visits += 1
            start, stop = extent(model.columns, j)
            slope = model.g[j] + dot(model.weighted, start, stop, shift)
            step = 1 / model.diagonal[j]
            new = prox_coordinate(model.penalty, x[j] - step * slope, step, model.numbers[j])
            change, x[j] = new - x[j], new
            if change:
                add(model.columns, start, stop, change, shift)
                moved += model.diagonal[j] * change * change
        if sweep == 0:
            first = moved
        if moved <= forcing * forcing * first:
            break
    return visits, first
