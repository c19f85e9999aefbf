"""The sparsity of an iterate."""

import numpy as np

from adsg_bench.problems.measures.base import Setting, StandardMeasure


class Nonzeros(StandardMeasure):
    """The number of nonzeros of x, without the intercept. It is always logged."""

    name = "nnz"

    def value(self, x: np.ndarray, setting: Setting) -> float:
        return int(np.count_nonzero(x[: setting.problem.features]))

    def columns(
        self, x: np.ndarray, setting: Setting, dual: np.ndarray | None, wanted: bool
    ) -> dict[str, float]:
        """It costs next to nothing, and so is always logged."""
        return {self.name: self.value(x, setting)}
