"""Divides each column by its largest absolute entry."""

from typing import Any, ClassVar

import numpy as np

from adsg_bench.datasets.transforms.base import Apply, Transform
from adsg_bench.datasets.transforms.columns import dividing_by


class MaxAbs(Transform):
    """Divides each column by its largest absolute entry, and so keeps the data sparse."""

    name: ClassVar[str] = "max_abs"

    def fit(self, A: Any, y: np.ndarray, rng: np.random.Generator) -> Apply:
        """Return the function that divides by the largest entries of `A`, without `y` or `rng`."""
        largest = np.zeros(A.shape[1])
        np.maximum.at(largest, A.indices, np.abs(A.data))
        return dividing_by(largest)
