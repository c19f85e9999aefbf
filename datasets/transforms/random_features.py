"""Replaces the columns by random Fourier features (Rahimi and Recht, NIPS 2007)."""

import math
from typing import Any, ClassVar

import numpy as np
from pydantic import Field, PositiveInt

from adsg_bench.datasets.errors import DataError
from adsg_bench.datasets.machine import machine_memory
from adsg_bench.datasets.progress import in_units
from adsg_bench.datasets.transforms.base import Apply, Transform
from adsg_bench.datasets.transforms.columns import moments

_BYTES_PER_ENTRY = 96
"""The measured peak for each entry of the result, most of it while that is checked and cached."""


class RandomFeatures(Transform):
    """Replaces the columns by random Fourier features of the kernel exp(−γ‖a − a′‖²).

    A row a becomes √(2/D)·cos(Wᵀa + b), where W is normal with variance 2γ and b is uniform between
    0 and 2π. The result is dense.
    """

    name: ClassVar[str] = "random_features"

    features: PositiveInt = 500
    """D: the number of new columns."""
    gamma: float | None = Field(None, gt=0, allow_inf_nan=False)
    """γ. By default 1 over the mean squared distance between two training rows."""

    def fit(self, A: Any, y: np.ndarray, rng: np.random.Generator) -> Apply:
        """Draw W and b from `rng`, and return the map. `A` gives the default γ; `y` is not used."""
        from scipy.sparse import csr_array

        D = self.features
        self._check_memory(*A.shape)
        W = rng.standard_normal((A.shape[1], D))
        W *= self._deviation(A)
        b = rng.uniform(0, 2 * math.pi, D)

        def apply(A: Any, y: np.ndarray) -> tuple[Any, np.ndarray]:
            n = A.shape[0]
            self._check_memory(*A.shape)
            dense = A @ W
            dense += b
            np.cos(dense, out=dense)
            dense *= math.sqrt(2 / D)
            indices = np.tile(np.arange(D, dtype=np.int32), n)
            pointers = np.arange(n + 1, dtype=np.int32) * D
            return csr_array((dense.ravel(), indices, pointers), (n, D)), y

        return apply

    def _deviation(self, A: Any) -> float:
        """√(2γ). The mean squared distance between two rows is twice the sum of the variances."""
        if self.gamma:
            return math.sqrt(2 * self.gamma)
        return 1 / (math.hypot(*moments(A)[1]) or 1.0)

    def _check_memory(self, rows: int, columns: int) -> None:
        entries = rows * self.features
        needed = _BYTES_PER_ENTRY * entries + 8 * columns * self.features
        subject = f"{self.features:,} random features of {rows:,} rows and {columns:,} columns"
        advice = "ask for fewer `features`, or take fewer `rows` or `columns`"
        if needed > machine_memory():
            raise DataError(
                f"{subject} need about {in_units(needed)} of memory, and this machine has "
                f"{in_units(machine_memory())}; {advice}"
            )
        if entries >= 2**31:
            raise DataError(f"{subject} are more entries than a matrix can have; {advice}")
