"""The curvature of a regularisation: a diagonal matrix, less a term of rank one in each group."""

from typing import NamedTuple

import numpy as np
from scipy import sparse


class Curvature(NamedTuple):
    """D = diag(diagonal) - Z·Zᵀ, where Z has a column for each group, and is 0 outside it."""

    diagonal: np.ndarray
    Z: sparse.csr_array | None = None

    def __matmul__(self, v: np.ndarray) -> np.ndarray:
        return self.diagonal * v if self.Z is None else self.diagonal * v - self.Z @ (v @ self.Z)

    def shares(self) -> np.ndarray:
        """For each group, the share of the diagonal that is left in the direction of Z."""
        assert self.Z is not None
        return np.maximum(1 - (1 / self.diagonal) @ self.Z.power(2), 1e-15)

    def least(self) -> np.ndarray:
        """For each column, about the least eigenvalue of its group."""
        if self.Z is None:
            return self.diagonal
        return self.diagonal * np.maximum(1 - (self.Z != 0) @ (1 - self.shares()), 1e-15)

    def inverse_factor(self) -> sparse.csr_array:
        """The Y for which the inverse of D is diag(1/diagonal) + Y·Yᵀ."""
        scales = sparse.diags_array(self.shares() ** -0.5)
        return sparse.diags_array(1 / self.diagonal) @ self.Z @ scales

    def root(self) -> np.ndarray:
        """A dense matrix S with SᵀS = D."""
        roots = np.sqrt(self.diagonal)
        if self.Z is None:
            return np.diag(roots)
        Z = self.Z.toarray()
        return np.diag(roots) - (Z / roots[:, None] / (1 + np.sqrt(self.shares()))) @ Z.T
