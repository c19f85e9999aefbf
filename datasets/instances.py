"""Draws the random problems that the papers define.

Each trial draws its own instance of `mrbcd-lasso` and of the `approx-` sets. Their entries are
Gaussian. The features of `mrbcd-lasso` have correlation ½, and 50 of them are in its model.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from .rows import SparseRows


class RandomProblem(NamedTuple):
    """Describes a data set that is drawn at random.

    Args:
        draw: Draws one instance with a generator.
        shape: The numbers of rows, columns and nonzeros.
        about: A few words on the problem.
    """

    draw: Callable[[np.random.Generator], SparseRows]
    shape: tuple[int, int, int]
    about: str


def _correlated_lasso(rng: np.random.Generator) -> SparseRows:
    """Draw the Lasso of MRBCD's Section 5: Gaussian features of correlation ½, 50 of them used."""
    A = (rng.standard_normal((2000, 1000)) + rng.standard_normal((2000, 1))) * np.sqrt(0.5)
    theta = rng.uniform(1, 2, 50) * rng.choice([-1, 1], 50)
    # The rounding of a matrix product would make the checksum depend on the processor.
    labels = (A[:, :50] * theta).sum(axis=1) + rng.standard_normal(2000)
    return SparseRows.from_dense(labels, A)


def _given_row_lengths(omega: np.ndarray, rng: np.random.Generator) -> SparseRows:
    """Draw rows with ωⱼ nonzeros, as APPROX's Table 7 fixes. Gaussian entries are our choice."""
    size = len(omega)
    indices = np.concatenate([np.sort(rng.choice(size, length, replace=False)) for length in omega])
    labels = rng.standard_normal(size)
    values = rng.standard_normal(len(indices))
    return SparseRows(labels, np.r_[0, omega.cumsum()], indices, values, size)


def _table_7(omega: np.ndarray, rows: str) -> RandomProblem:
    shape = len(omega), len(omega), int(omega.sum())
    return RandomProblem(partial(_given_row_lengths, omega), shape, f"APPROX's Table 7: {rows}")


_ROW = np.arange(1, 1001)
PROBLEMS = {
    "mrbcd-lasso": RandomProblem(
        _correlated_lasso, (2000, 1000, 2_000_000), "MRBCD's correlated Lasso"
    ),
    "approx-uniform": _table_7(np.full(1000, 30), "30 nonzeros a row"),
    "approx-intermediate": _table_7(1 + 30 * _ROW**2 // 1000**2, "1 to 31 a row"),
    "approx-extreme": _table_7(np.where(_ROW == 1, 500, 3), "500 in one row, 3 in the rest"),
}
