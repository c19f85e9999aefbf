"""A small Newton system, solved as a least-squares problem without forming AᵀWA."""

import numpy as np
import scipy

from ...native.matrix import Matrix, transpose_times
from ..subsets import as_scipy
from .curvature import Curvature


class QR:
    """The QR factors of √W·A stacked on √D. `squares` is the diagonal of AᵀWA."""

    def __init__(self, A: Matrix, W: np.ndarray, D: Curvature, squares: np.ndarray) -> None:
        self.A, self.rows = A, np.flatnonzero(W)
        self.roots, self.scales = np.sqrt(W[self.rows]), 1 / np.sqrt(squares + D.diagonal)
        top = as_scipy(A)[self.rows].toarray() * self.roots[:, None]
        stacked = np.vstack([top, D.root()]) * self.scales
        # Householder's method is accurate for rows of any size if the large ones come first.
        order = np.argsort(-np.einsum("ij,ij->i", stacked, stacked), kind="stable")
        self.places = np.argsort(order)[: len(self.rows)]
        self.Q, self.R = scipy.linalg.qr(stacked[order], mode="economic", check_finite=False)

    def solve(self, g: np.ndarray, h: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The x and u for which D·x + Aᵀu = -g and u = W·A·x + h."""
        rows, lifted, u = self.rows, np.zeros(len(self.Q)), h.copy()
        lifted[self.places], u[rows] = h[rows] / self.roots, 0
        b = -self.scales * (g + transpose_times(self.A, u))
        t = scipy.linalg.solve_triangular(self.R, b, trans="T", check_finite=False)
        t -= lifted @ self.Q
        u[rows] = self.roots * (self.Q @ t)[self.places] + h[rows]
        return self.scales * scipy.linalg.solve_triangular(self.R, t, check_finite=False), u
