"""Generates digits and digits-sparse from the files that scikit-learn bundles.

The digits are real images of 8 × 8 pixels (Alpaydin and Kaynak, 1998). `digits` has their pixels,
from 0 to 1. `digits-sparse` has a column for each pair of shades that two neighbouring pixels show,
unless both are blank. Its rows have length 1, and the digits 0 to 4 have the label +1.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from .rows import SparseRows

_SHADES = 17


class BundledSet(NamedTuple):
    """A data set that is made from files that a dependency installs."""

    about: str
    shape: tuple[int, int, int]
    """The numbers of rows, columns and nonzeros."""
    generate: Callable[[], Iterator[SparseRows]]


def _pixels() -> Iterator[SparseRows]:
    """Yield the rows, with pixels from 0 to 1 and the ten digits as labels."""
    from scipy import sparse
    from sklearn.datasets import load_digits

    pixels, labels = load_digits(return_X_y=True)
    yield SparseRows.from_sparse(1.0 * labels, sparse.csr_array(pixels / (_SHADES - 1)))


def _pairs() -> Iterator[SparseRows]:
    """Yield the rows, with a column for each pair of shades that two neighbouring pixels show.

    A pair of two blank pixels has no column.
    """
    from sklearn.datasets import load_digits

    digits = load_digits()
    images = digits.images.astype(np.int64)
    across = _SHADES * images[:, :, :-1] + images[:, :, 1:]
    down = _SHADES * images[:, :-1, :] + images[:, 1:, :]
    shades = np.hstack([pairs.reshape(len(images), -1) for pairs in (across, down)])
    row, place = np.nonzero(shades)
    features, column = np.unique(place * _SHADES**2 + shades[row, place], return_inverse=True)
    lengths = np.bincount(row)
    labels = np.where(digits.target < 5, 1.0, -1.0)
    pointers = np.r_[0, lengths.cumsum()]
    yield SparseRows(labels, pointers, column, 1 / np.sqrt(lengths[row]), len(features))


SETS = {
    "digits": BundledSet("scikit-learn's digits, labels 0 to 9", (1_797, 64, 58_736), _pixels),
    "digits-sparse": BundledSet(
        "pairs of neighbouring pixels in scikit-learn's digits", (1_797, 17_848, 133_403), _pairs
    ),
}
