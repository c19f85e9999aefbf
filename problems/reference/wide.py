"""Newton's system solved for the change of the slopes first, which suits data with few rows."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from ...native.matrix import Matrix, compress, times
from ..composite import Composite
from ..deadline import Deadline
from ..duality.curvature import Curvature
from ..duality.systems import DOMINATED, LARGEST_FACTOR, System, dominance, is_small

_RANGE = 1e9
"""No column may outweigh the typical one by more than this, or the others would be lost."""
_FEW_COLUMNS = 1500
_MOST_APART = 600


class Systems:
    """Sets up each Newton system of one search in the form that has fewer unknowns.

    Once a form has needed a factorisation, its later systems start with one. `careful` is as for
    `System`.
    """

    def __init__(self, problem: Composite, deadline: Deadline, careful: bool = False) -> None:
        self.problem, self.deadline, self.careful = problem, deadline, careful
        self.last: dict[bool, System] = {}

    def __call__(self, W: np.ndarray, D: Curvature, once: bool = False) -> "System | WideSystem":
        wide = bool(W.any()) and self._is_wide(W, D)

        def build(A: Matrix, W: np.ndarray, D: Curvature) -> System:
            factorise = wide in self.last and self.last.pop(wide).factorise
            self.last[wide] = System(A, W, D, self.deadline, factorise, self.careful, once)
            return self.last[wide]

        return WideSystem(self.problem, W, D, build) if wide else build(self.problem.rows, W, D)

    def _is_wide(self, W: np.ndarray, D: Curvature) -> bool:
        """Whether the rows that would need a factorisation are far fewer than such columns."""
        A, n, d = self.problem.rows, self.problem.n, self.problem.d
        if is_small(d, n, self.careful) or d <= _FEW_COLUMNS:
            return d > max(2 * n, 100)
        columns = np.count_nonzero(dominance(A, W, D.least()) > DOMINATED)
        if np.count_nonzero(W) < min(n, d) / 2 and columns:
            return True
        sizes = times(A, 1 / D.diagonal, squared=True)
        rows = np.count_nonzero(W * sizes > DOMINATED)
        if D.Z is not None and n > LARGEST_FACTOR / 2:
            # The direction of each group is a dense term here, which the other form does not have.
            return bool(rows < LARGEST_FACTOR / 2 and columns > LARGEST_FACTOR)
        return bool(columns > max(1.25 * rows, _FEW_COLUMNS))


class WideSystem:
    """As `System`, through the matrix 1/W + A·D⁻¹·Aᵀ, which has a row for each sample.

    A column with next to no penalty gets a larger D, which only shortens its step.
    """

    def __init__(
        self,
        problem: Composite,
        W: np.ndarray,
        D: Curvature,
        build: Callable[[Matrix, np.ndarray, Curvature], System],
    ) -> None:
        self.rows, self.inverse = np.flatnonzero(W), 1 / D.diagonal
        self.Y = None if D.Z is None else D.inverse_factor()
        if self.Y is None and len(self.rows) == problem.n:
            columns = problem.columns
        else:
            A = problem.A[self.rows]
            if self.Y is not None:
                # With a further column for the direction of each group, D⁻¹ is diagonal.
                A = sparse.hstack([A, A @ self.Y], format="csr")
                self.inverse = np.append(self.inverse, np.ones(self.Y.shape[1]))
            A = sparse.csr_array(A.T)
            A.indices, A.indptr = A.indices.astype(np.int32), A.indptr.astype(np.int32)
            columns = compress(A)
        self.W, n = np.maximum(W[self.rows], 1e-30 * W.max() + 1e-200), len(self.rows)
        sizes = np.sort(times(columns, np.ones(n), squared=True) * self.inverse)
        # As many columns can be free of their penalty as there are samples with much curvature.
        curved = int(np.count_nonzero(self.W.mean() <= 1e3 * self.W))
        typical = sizes[: -min(curved, len(sizes) // 2 + 1)].sum() / n
        weights = times(columns, 1 / (1 / self.W + typical), squared=True)
        self.inverse = 1 / (1 / self.inverse + weights / _RANGE)
        self.system = build(columns, self.inverse, Curvature(1 / self.W))
        if self.Y is not None:
            directions = np.arange(problem.d, len(weights))
            ratios = (self.inverse * times(columns, self.W, squared=True))[directions]
            heaviest = np.argsort(-ratios)[: min(np.count_nonzero(ratios > 2), _MOST_APART)]
            self.system.set_apart(directions[heaviest])

    def solve(
        self, g: np.ndarray, h: np.ndarray, tolerance: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """x and u, for an h that is 0 wherever W is."""
        d, u = len(g), np.zeros(len(h))
        g = g if self.Y is None else np.append(g, g @ self.Y)
        u[self.rows], minus_x = self.system.solve(
            -h[self.rows] / self.W, self.inverse * g, tolerance
        )
        return -minus_x[:d] - (0 if self.Y is None else self.Y @ minus_x[d:]), u
