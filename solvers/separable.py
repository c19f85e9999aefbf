"""A problem as coordinate methods see it, and the step sizes of APPROX's Table 5."""

from typing import Literal

import numpy as np
from scipy import sparse

from ..native.matrix import Matrix, times
from ..problems import Problem
from ..problems.blocks import Blocks

Eso = Literal["fr", "rt", "nc"]


class Separable:
    """f(x) = Σⱼφⱼ((Mx)ⱼ), over the features or, in the SVM's dual, over the samples.

    The dual's variables are w = yβ, with 0 ≤ β ≤ 1. It minimises ‖Aᵀw‖²/(2·l2·n²) - mean β.
    """

    def __init__(self, problem: Problem, dual: bool | None = None) -> None:
        self.problem = problem
        self.dual = problem.loss.has_box_dual if dual is None else dual
        self.size = problem.n if self.dual else problem.rows.width
        self.groups = Blocks(problem.n, 1) if self.dual else problem.blocks().over(problem.K)
        """The paper's blocks: single coordinates, or the penalty's groups."""

    @property
    def columns(self) -> Matrix:
        return self.problem.rows if self.dual else self.problem.columns

    @property
    def scale(self) -> float:
        n = self.problem.n
        return 1 / (self.problem.l2 * n * n) if self.dual else 1 / n

    def curvatures(self) -> np.ndarray:
        """The smoothness constant of each φⱼ."""
        return self.scale * (
            np.ones(self.problem.rows.width) if self.dual else self.problem.curvatures()
        )

    def omegas(self) -> np.ndarray:
        """ωⱼ, the number of blocks in which row j of M has a nonzero."""
        return self._matrix().count_nonzero(axis=1)

    def omega_bar(self) -> float:
        """ω̄, the mean of the ωⱼ, each weighing its row's squared norm."""
        weights = self._squared_norms()
        return float(self.omegas() @ weights / (weights.sum() or 1.0))

    def eso(self, tau: int, rule: Eso = "fr") -> np.ndarray:
        """v, such that the τ-nice sampling has an expected separable overapproximation."""
        L, of_the_penalty = self.curvatures(), self.problem.penalty_smoothness
        if rule == "nc":
            return (self._matrix() != 0).T @ (L * self._squared_norms()) + of_the_penalty
        if tau > 1:
            omega = self.omegas() if rule == "fr" else self.omegas().max()
            L *= 1 + np.maximum(omega - 1, 0) * (tau - 1) / max(1, len(self.groups) - 1)
        v = times(self.columns, L, squared=True) + of_the_penalty
        return v if self.groups.width == 1 else self.groups.sums(v)

    def _matrix(self) -> sparse.sparray:
        """M, with each block of a row replaced by its norm."""
        if self.groups.width == 1:
            return self.problem.A.T if self.dual else self.problem.A
        members = sparse.csc_array((np.ones(self.size), np.arange(self.size), self.groups.edges))
        return (self.problem.A.power(2) @ members).sqrt()

    def _squared_norms(self) -> np.ndarray:
        return self._matrix().power(2).sum(axis=1)
