"""Centres each column and divides it by its deviation."""

from typing import Any, ClassVar

import numpy as np

from adsg_bench.datasets.errors import DataError
from adsg_bench.datasets.progress import in_units
from adsg_bench.datasets.transforms.base import Apply, Transform
from adsg_bench.datasets.transforms.columns import moments

_MANY_ENTRIES = 20_000_000
_MOST_GROWTH = 10


class Standardize(Transform):
    """Gives each column mean 0 and deviation 1, with divisor n.

    A column that is constant but for rounding becomes 0. Centring makes the data dense, so it is
    refused if that gives both over 20 million entries and over ten times the nonzeros.
    """

    name: ClassVar[str] = "standardize"

    def fit(self, A: Any, y: np.ndarray, rng: np.random.Generator) -> Apply:
        """Return the function that standardizes by the moments of `A`, without `y` or `rng`."""
        from scipy.sparse import csr_array

        mean, deviation = moments(A)
        varying = np.flatnonzero(deviation)

        def apply(A: Any, y: np.ndarray) -> tuple[Any, np.ndarray]:
            entries = A.shape[0] * len(varying)
            if entries > max(_MANY_ENTRIES, _MOST_GROWTH * A.nnz):
                raise DataError(
                    f"`standardize` centres the columns, which would turn {A.nnz:,} nonzeros into "
                    f"{entries:,} ({in_units(12 * entries)}); `scale` does not centre, and so "
                    "keeps the data sparse"
                )
            dense = A[:, varying].toarray()
            dense -= mean[varying]
            dense /= deviation[varying]
            pointers = np.arange(len(dense) + 1) * len(varying)
            return csr_array((dense.ravel(), np.tile(varying, len(dense)), pointers), A.shape), y

        return apply
