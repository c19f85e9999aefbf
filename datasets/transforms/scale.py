"""Divides each column by its deviation."""

from typing import Any, ClassVar

import numpy as np

from adsg_bench.datasets.transforms.base import Apply, Transform
from adsg_bench.datasets.transforms.columns import dividing_by, moments


class Scale(Transform):
    """Divides each column by its deviation without centring it, and so keeps the data sparse.

    A column that is constant but for rounding stays as it is.
    """

    name: ClassVar[str] = "scale"

    def fit(self, A: Any, y: np.ndarray, rng: np.random.Generator) -> Apply:
        """Return the function that divides by the deviations of `A`. It needs no `y` or `rng`."""
        _, deviation = moments(A)
        return dividing_by(deviation)
