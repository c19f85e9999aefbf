"""The mean loss of a linear model on given data: its gradient and its smoothness constants."""

import copy
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Self, cast

import numpy as np

from ..native.matrix import Matrix, largest_squares, squared_norms, times, transpose_times
from ..native.multiclass import class_times, class_transpose_times
from .blocks import Blocks
from .design import Design, Transpose
from .gradient import (
    Linearisation,
    fill_class_linearisation,
    fill_class_slopes,
    fill_linearisation,
    fill_slopes,
)
from .inputs import coded_classes, coded_labels
from .losses.base import Loss, LossName
from .smoothness import block_eigenvalues


class MeanLoss:
    """The part of a `Problem` that knows of no penalty. `Problem` describes the arguments."""

    def __init__(
        self,
        A: Any,
        y: Any,
        loss: Any,
        positive: Sequence[float] | None,
        ones: bool,
        classes: Any = None,
    ) -> None:
        self.loss = cast(Loss, LossName(Loss.of(loss)))
        """The loss's name, as a string that also has all the attributes of the `Loss`."""
        self._design = Design(A, ones)
        self.A = self._design.matrix()
        self.n, columns = map(int, self.A.shape)
        self.classes = np.empty(0)
        """Under a loss with a margin for each class, the label that each class in y stands for."""
        if Loss.of(self.loss)._multiclass:
            self.y, self.classes = coded_classes(y, self.n, positive, classes)
        else:
            self.y = coded_labels(y, self.n, self.loss.binary, positive)
        self.K = len(self.classes) or 1
        """The margins of a row: one for each class under such a loss, and otherwise 1."""
        self.d = columns * self.K
        """The length of x. `x.reshape(-1, K)` has a row for each column of A."""
        self.rows = self._design.rows
        """The data by rows, for compiled code."""
        self._smoothing = np.empty(0)

    def copy(self) -> Self:
        """A problem whose attributes can be rebound without changing this one."""
        other = copy.copy(self)
        other.A, other.y = self._design.matrix(), self.y.copy()
        other.y.flags.writeable = False
        return other

    def smoothed(self, accuracy: float) -> Self:
        """The problem whose gradients are those of the absolute loss, or one like it, smoothed.

        Row i becomes a Huber function of width μ‖aᵢ‖, with μ such that the mean loss falls by at
        most accuracy/2. `objective` stays as it is. Any other loss is left alone.
        """
        if not self.loss.smoothable:
            return self
        other, norms = copy.copy(self), np.sqrt(squared_norms(self.rows))
        scale = (
            norms.mean()
            * np.abs(np.array(self.loss.derivative_range(np.zeros(())))).max() ** 2
            / accuracy
        )
        # An empty row has no gradient, so any width does for it.
        other._smoothing = np.divide(scale, norms, out=np.ones(self.n), where=norms > 0)
        return other

    @property
    def columns(self) -> Matrix:
        """The data by columns, for kernels. It is built at its first use."""
        return self._design.columns

    def share_columns(self, transpose: Transpose) -> None:
        """Take `columns` from this function of A, which may map what another process has built."""
        self._design.transpose = transpose

    @cached_property
    def compiled_loss(self) -> Any:
        """The loss as an argument of a kernel. It is never smoothed."""
        return self.loss.compiled()

    def zeros(self) -> np.ndarray:
        """A new x of zeros."""
        return np.zeros(self.d)

    @property
    def margin_shape(self) -> tuple[int, ...]:
        """The shape of the margins and the slopes: (n,), or (n, K) if a row has several."""
        return (self.n, self.K) if self.K > 1 else (self.n,)

    def margins(self, x: np.ndarray) -> np.ndarray:
        """aᵢᵀx for every sample, or its K margins Wᵀaᵢ."""
        if self.K > 1:
            return class_times(self.rows, vector(x, self.d))
        return times(self.rows, vector(x, self.d))

    def slopes(self, margins: np.ndarray) -> np.ndarray:
        """The derivative of every sample's loss at its margin."""
        if self.K > 1:
            slopes = self._of_each_class(margins).copy()
            fill_class_slopes(self.compiled_loss, slopes, self.y)
            return slopes
        slopes, margins = np.empty(self.n), vector(margins, self.n)
        fill_slopes(self._differentiated(), margins, self.y, self._smoothing, slopes)
        return slopes

    def mean_row(self, weights: np.ndarray) -> np.ndarray:
        """Σ weightᵢ·aᵢ / n. With the slopes as weights, it is the gradient of the mean loss."""
        if self.K > 1:
            return class_transpose_times(self.rows, self._of_each_class(weights) / self.n)
        return transpose_times(self.rows, vector(weights, self.n) / self.n)

    def gradient(self, x: np.ndarray) -> np.ndarray:
        """The gradient of the mean loss alone: both penalties belong to `prox`."""
        return self.linearise(x).gradient

    def linearise(self, x: np.ndarray) -> Linearisation:
        """The `margins`, the `slopes` and the `gradient` at x, from one sweep over the data."""
        shape = self.margin_shape
        at = Linearisation(vector(x, self.d), np.empty(shape), np.empty(shape), self.zeros())
        if self.K > 1:
            fill_class_linearisation(self.rows, self.compiled_loss, self.y, at)
        else:
            fill_linearisation(self.rows, self._differentiated(), self.y, self._smoothing, at)
        return at

    def _of_each_class(self, values: np.ndarray) -> np.ndarray:
        if np.shape(values) != self.margin_shape:
            raise ValueError(f"expected the shape {self.margin_shape}, not {np.shape(values)}")
        return np.ascontiguousarray(values, np.float64)

    def _differentiated(self) -> Any:
        return self.loss.compiled_smoothing() if len(self._smoothing) else self.compiled_loss

    def curvatures(self) -> np.ndarray:
        """The largest second derivative of every sample's loss."""
        if len(self._smoothing):
            return self._smoothing
        return np.full(self.n, float(self.loss.smoothness))

    def sample_smoothness(self) -> float:
        """L, the largest smoothness constant of one sample's loss."""
        return positive_constant((self.curvatures() * squared_norms(self.rows)).max())

    def entry_smoothness(self) -> float:
        """L₁, the same in the l1 norm."""
        return positive_constant((self.curvatures() * largest_squares(self.rows)).max())

    def block_smoothness(self, width: int | Blocks, tolerance: float = 1e-9) -> np.ndarray:
        """The smoothness constant of the mean loss on each block, or run of `width` columns."""
        blocks = width.over(self.K) if isinstance(width, Blocks) else Blocks(self.rows.width, width)
        return block_eigenvalues(self.rows, self.curvatures() / self.n, blocks, tolerance)

    def smoothness(self, width: int | Blocks | None = None, tolerance: float = 1e-9) -> float:
        """L_F, the smoothness constant of the mean loss. With a `width` of blocks, it is L_B."""
        return positive_constant(self.block_smoothness(width or self.rows.width, tolerance).max())


def positive_constant(smoothness: float) -> float:
    """A constant to divide by. Data that is all zeros has 0, and 1 is as true a bound."""
    return float(smoothness) or 1.0


def vector(values: np.ndarray, length: int) -> np.ndarray:
    """The values as kernels need them, which check no bounds and take plain arrays of doubles."""
    values = np.require(values, np.float64, ["C", "W"])
    if values.shape != (length,):
        raise ValueError(f"expected a vector of length {length}, not shape {values.shape}")
    return values
