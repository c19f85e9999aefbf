"""F(x) = mean loss + l1·‖x‖₁ + (l2/2)·‖x‖² on given data."""

import copy
from collections.abc import Sequence
from typing import Any, Self

import numpy as np

from ..native.matrix import Matrix, compress, largest_squares, squared_norms, times, transpose_times
from .gradient import Linearisation, fill_linearisation
from .inputs import ProblemError, canonical_matrix, coded_labels
from .losses import LOSSES, fill_slopes
from .penalty import least_subgradient, penalty, soft_threshold
from .smoothness import block_eigenvalues


class Problem:
    """A regularised loss of a linear model without intercept.

    `A` is any SciPy or NumPy matrix with a row for each sample. For a binary loss the larger of
    two label values becomes +1, unless `positive` lists the values that do.
    """

    def __init__(
        self,
        A: Any,
        y: Any,
        loss: str = "logistic",
        l1: float = 0.0,
        l2: float = 0.0,
        positive: Sequence[float] | None = None,
    ) -> None:
        if loss not in LOSSES:
            raise ProblemError(f"unknown loss {loss!r}; the losses are {', '.join(LOSSES)}")
        self.loss = loss
        self.l1, self.l2 = _weight("l1", l1), _weight("l2", l2)
        self.A = canonical_matrix(A)
        self.n, self.d = map(int, self.A.shape)
        self.y = coded_labels(y, self.n, LOSSES[loss].binary, positive)
        self.rows = compress(self.A)
        """The data by rows, for compiled code."""
        self._layouts: dict[str, Matrix] = {}
        self._steepness = np.empty(0)

    @property
    def columns(self) -> Matrix:
        """The data by columns, for compiled code. Built at its first use."""
        if "columns" not in self._layouts:
            self._layouts["columns"] = compress(self.A.tocsc().T)
        return self._layouts["columns"]

    def with_penalty(self, l1: float | None = None, l2: float | None = None) -> Self:
        """The same data under other weights."""
        other = copy.copy(self)
        other.l1 = self.l1 if l1 is None else _weight("l1", l1)
        other.l2 = self.l2 if l2 is None else _weight("l2", l2)
        return other

    def smoothed(self, accuracy: float) -> Self:
        """The problem whose gradients are those of the absolute loss, smoothed.

        Row i becomes a Huber function of width μ‖aᵢ‖, with μ such that the mean loss falls by at
        most accuracy/2. `objective` stays as it is. A smooth loss is left alone.
        """
        if self.loss != "absolute":
            return self
        other = copy.copy(self)
        norms = np.sqrt(squared_norms(self.rows))
        # An empty row has no gradient, so any width does for it.
        other._steepness = np.divide(
            norms.mean() / accuracy, norms, out=np.ones(self.n), where=norms > 0
        )
        return other

    def zeros(self) -> np.ndarray:
        return np.zeros(self.d)

    def margins(self, x: np.ndarray) -> np.ndarray:
        """aᵢᵀx for every sample."""
        return times(self.rows, _vector(x, self.d))

    def slopes(self, margins: np.ndarray) -> np.ndarray:
        """The derivative of every sample's loss at its margin."""
        slopes = np.empty(self.n)
        code = LOSSES[self.loss].code
        fill_slopes(code, _vector(margins, self.n), self.y, self._steepness, slopes)
        return slopes

    def mean_row(self, weights: np.ndarray) -> np.ndarray:
        """Σ weightᵢ·aᵢ / n. With the slopes as weights, the gradient of the mean loss."""
        return transpose_times(self.rows, _vector(weights, self.n) / self.n)

    def gradient(self, x: np.ndarray) -> np.ndarray:
        """The gradient of the mean loss alone: both penalties belong to `prox`."""
        return self.linearise(x).gradient

    def linearise(self, x: np.ndarray) -> Linearisation:
        """The margins, the slopes and the gradient at x, in one sweep over the data."""
        at = Linearisation(_vector(x, self.d), np.empty(self.n), np.empty(self.n), self.zeros())
        fill_linearisation(self.rows, LOSSES[self.loss].code, self.y, self._steepness, at)
        return at

    def prox(self, x: np.ndarray, step: float) -> np.ndarray:
        """The proximal map of `step` times the penalty."""
        return soft_threshold(x, step * self.l1) / (1 + step * self.l2)

    def objective(self, x: np.ndarray) -> float:
        with np.errstate(over="ignore", invalid="ignore"):
            losses = LOSSES[self.loss].value(self.margins(x), self.y)
            return float(losses.mean()) + penalty(x, self.l1, self.l2)

    def kkt(self, x: np.ndarray) -> float:
        """The length of the shortest subgradient at x, for a smooth loss."""
        return float(np.linalg.norm(least_subgradient(x, self.gradient(x), self.l1, self.l2)))

    def dual_objective(self, x: np.ndarray, dual: np.ndarray | None = None) -> float:
        """A lower bound on F*, from the slopes at x or from `dual`, an estimate of those at x*."""
        loss = LOSSES[self.loss]
        u = self.slopes(self.margins(x)) if dual is None else np.clip(dual, *loss.slopes(self.y))
        correlation = np.abs(self.mean_row(u))
        # Scaled into the l1 ball u costs nothing; outside it, only l2 makes the cost finite.
        largest = correlation.max()
        scale = self.l1 / largest if largest > self.l1 else 1.0
        bound = -loss.conjugate(scale * u, self.y).mean()
        if self.l2 > 0 and scale < 1:
            excess = np.maximum(correlation - self.l1, 0)
            bound = max(bound, -loss.conjugate(u, self.y).mean() - excess @ excess / (2 * self.l2))
        return float(bound)

    @property
    def lambda_max(self) -> float:
        """The l1 from which on x = 0 is optimal."""
        return float(np.abs(self.gradient(self.zeros())).max())

    def curvatures(self) -> np.ndarray:
        """The largest second derivative of every sample's loss."""
        if len(self._steepness):
            return self._steepness
        return np.full(self.n, LOSSES[self.loss].smoothness)

    def sample_smoothness(self) -> float:
        """L: the largest smoothness constant of one sample's loss."""
        return positive_constant((self.curvatures() * squared_norms(self.rows)).max())

    def entry_smoothness(self) -> float:
        """L₁: the same in the l1 norm."""
        return positive_constant((self.curvatures() * largest_squares(self.rows)).max())

    def block_smoothness(self, width: int, tolerance: float = 1e-9) -> np.ndarray:
        """The smoothness constant of the mean loss on each run of `width` columns."""
        return block_eigenvalues(self.rows, self.curvatures() / self.n, width, tolerance)

    def smoothness(self, width: int | None = None, tolerance: float = 1e-9) -> float:
        """The smoothness constant of the mean loss, or the largest of its blocks' constants."""
        return positive_constant(self.block_smoothness(width or self.d, tolerance).max())


def positive_constant(smoothness: float) -> float:
    """A constant to divide by. Data that is all zeros has 0, and 1 is as true a bound."""
    return float(smoothness) or 1.0


def _weight(name: str, value: float) -> float:
    if not 0 <= value < np.inf:
        raise ProblemError(f"{name} must be a finite number, 0 or more, not {value}")
    return float(value)


def _vector(values: np.ndarray, length: int) -> np.ndarray:
    """Kernels check no bounds, and are compiled for plain arrays of doubles."""
    values = np.require(values, np.float64, ["C", "W"])
    if values.shape != (length,):
        raise ValueError(f"expected a vector of length {length}, not shape {values.shape}")
    return values
