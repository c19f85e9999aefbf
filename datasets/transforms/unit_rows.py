"""Divides each row by its length."""

from typing import Any, ClassVar

import numpy as np

from ..normalize import normalized
from ..rows import Rows
from .base import Apply, Transform


class UnitRows(Transform):
    """Gives each row Euclidean length 1. An empty row stays empty."""

    name: ClassVar[str] = "unit_rows"

    def fit(self, A: Any, y: np.ndarray, rng: np.random.Generator) -> Apply:
        def apply(A: Any, y: np.ndarray) -> tuple[Any, np.ndarray]:
            return normalized(Rows.from_sparse(y, A), "rows").matrix(), y

        return apply
