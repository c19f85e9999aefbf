"""F(x) = mean loss + l1·P(x) + (l2/2)·‖x‖² on given data."""

import copy
import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Self, cast

import numpy as np

from ..native.matrix import Matrix, largest_squares, squared_norms, times, transpose_times
from ..native.proximal import Regulariser, proximal_map
from . import duality, null_model
from .blocks import Blocks
from .design import Design
from .formulation import Formulation
from .gradient import Linearisation, fill_linearisation, fill_slopes
from .inputs import ProblemError, coded_labels
from .losses.base import Loss, LossName
from .penalties import Penalty
from .smoothness import block_eigenvalues

_ROUNDING = 1e-9
"""Rounding may put a point outside the bounds by this share of its largest entry."""


class Problem:
    """A regularised loss of a linear model.

    Args:
        A: A matrix of any kind, with a row for each sample.
        y: The labels.
        loss: A name, a mapping such as `{"name": "huber", "delta": 2}`, or a `Loss`.
        l1: The weight of the penalty P.
        l2: The weight of ‖x‖²/2.
        positive: The label values that become +1. For a binary loss it is by default the larger
            of the two.
        penalty: P, in any of the forms that `loss` takes.
        intercept: Whether x has a last entry that is added to every margin and is free of all
            penalties. The attribute `A` then ends in a column of ones, which `d` counts.
    """

    def __init__(
        self,
        A: Any,
        y: Any,
        loss: Any = "logistic",
        l1: float = 0.0,
        l2: float = 0.0,
        positive: Sequence[float] | None = None,
        *,
        penalty: Any = "l1",
        intercept: bool = False,
    ) -> None:
        self.loss = cast(Loss, LossName(Loss.of(loss)))
        """The loss's name, as a string that also has all the attributes of the `Loss`."""
        self.penalty = Penalty.of("l1" if penalty is None else penalty)
        self.l1, self.l2 = _weight("l1", l1), _weight("l2", l2)
        if intercept not in (False, True):
            raise ProblemError(f"intercept must be true or false, not {intercept!r}")
        self.intercept = bool(intercept)
        self._design = Design(A, self.intercept)
        self.A = self._design.matrix()
        self.n, self.d = map(int, self.A.shape)
        self.features = self.d - self.intercept
        """The number of coordinates without the intercept."""
        self.penalty.check(self.features)
        self.y = coded_labels(y, self.n, self.loss.binary, positive)
        self.rows = self._design.rows
        """The data by rows, for compiled code."""
        self._smoothing = np.empty(0)

    def __getstate__(self) -> dict[str, Any]:
        # The classes of compiled parts exist only in the process that made them.
        return {key: value for key, value in vars(self).items() if key not in _COMPILED}

    def __copy__(self) -> Self:
        other = object.__new__(type(self))
        vars(other).update(vars(self))
        return other

    def copy(self) -> Self:
        """A problem whose attributes can be rebound without changing this one."""
        other = copy.copy(self)
        other.A, other.y = self._design.matrix(), self.y.copy()
        other.y.flags.writeable = False
        return other

    def with_penalty(self, l1: float | None = None, l2: float | None = None) -> Self:
        """The same data under other weights."""
        other = copy.copy(self)
        other.l1 = self.l1 if l1 is None else _weight("l1", l1)
        other.l2 = self.l2 if l2 is None else _weight("l2", l2)
        return other

    def with_data(self, A: Any, y: Any) -> Self:
        """The same objective on other rows. A has no column of ones, and y is already coded."""
        keywords = {"penalty": self.penalty, "intercept": self.intercept}
        return type(self)(A, y, self.loss, self.l1, self.l2, **keywords)  # type: ignore[arg-type]

    def smoothed(self, accuracy: float) -> Self:
        """The problem whose gradients are those of the absolute loss, or one like it, smoothed.

        Row i becomes a Huber function of width μ‖aᵢ‖, with μ such that the mean loss falls by at
        most accuracy/2. `objective` stays as it is. Any other loss is left alone.
        """
        if not self.loss.smoothable:
            return self
        other, norms = copy.copy(self), np.sqrt(squared_norms(self.rows))
        scale = norms.mean() * np.abs(self.loss.slopes(np.zeros(()))).max() ** 2 / accuracy
        # An empty row has no gradient, so any width does for it.
        other._smoothing = np.divide(scale, norms, out=np.ones(self.n), where=norms > 0)
        return other

    @property
    def formulation(self) -> Formulation:
        return Formulation(self.loss, self.l1, self.l2, self.penalty, self.intercept)

    @property
    def columns(self) -> Matrix:
        """The data by columns, for compiled code. It is built at its first use."""
        return self._design.columns

    @cached_property
    def compiled_loss(self) -> Any:
        """The loss as an argument of a kernel. It is never smoothed."""
        return self.loss.compiled()

    @property
    def compiled_penalty(self) -> Regulariser:
        """l1·P(x) + (l2/2)·‖x‖² as an argument of a kernel."""
        part, _, _, features, edges = self._unweighted
        return Regulariser(part, float(self.l1), float(self.l2), features, edges)

    @cached_property
    def _unweighted(self) -> Regulariser:
        return self.penalty.compiled(self.features, 0.0, 0.0)

    def zeros(self) -> np.ndarray:
        return np.zeros(self.d)

    def origin(self) -> np.ndarray:
        """The point nearest to 0 that is within the bounds."""
        return self.project(self.zeros())

    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """The least and the greatest value of each coordinate."""
        (lower, upper), free = self.penalty.bounds(self.features), [math.inf] * self.intercept
        return np.append(lower, np.negative(free)), np.append(upper, free)

    def project(self, x: np.ndarray) -> np.ndarray:
        """The point nearest to x that is within the bounds. Without bounds it is x itself."""
        return np.clip(x, *self.bounds()) if self.penalty.bounded else x

    def is_feasible(self, x: np.ndarray) -> bool:
        """Whether x is within the bounds, but for rounding."""
        inside = self.project(x)
        return inside is x or np.abs(inside - x).max() <= _ROUNDING * np.abs(x).max()

    def l1_weights(self) -> np.ndarray:
        """The factor of each |xⱼ| in F, for a penalty that is `weighted_l1`."""
        weights = self.penalty.l1_weights(self.features)
        assert weights is not None
        return np.append(self.l1 * weights, [0.0] * self.intercept)

    def blocks(self, wanted: int | None = None) -> Blocks:
        """At most `wanted` blocks, of equally many groups but for the last. By default one each."""
        if self.penalty.separable:
            return Blocks(self.d, -(-self.d // (wanted or self.d)))
        starts = self.penalty.edges(self.features)[: None if self.intercept else -1]
        return Blocks.at(np.append(starts[:: -(-len(starts) // (wanted or self.d))], self.d))

    def margins(self, x: np.ndarray) -> np.ndarray:
        """aᵢᵀx for every sample."""
        return times(self.rows, _vector(x, self.d))

    def slopes(self, margins: np.ndarray) -> np.ndarray:
        """The derivative of every sample's loss at its margin."""
        slopes, margins = np.empty(self.n), _vector(margins, self.n)
        fill_slopes(self._differentiated(), margins, self.y, self._smoothing, slopes)
        return slopes

    def mean_row(self, weights: np.ndarray) -> np.ndarray:
        """Σ weightᵢ·aᵢ / n. With the slopes as weights, it is the gradient of the mean loss."""
        return transpose_times(self.rows, _vector(weights, self.n) / self.n)

    def gradient(self, x: np.ndarray) -> np.ndarray:
        """The gradient of the mean loss alone: both penalties belong to `prox`."""
        return self.linearise(x).gradient

    def linearise(self, x: np.ndarray) -> Linearisation:
        """The margins, the slopes and the gradient at x, in one sweep over the data."""
        at = Linearisation(_vector(x, self.d), np.empty(self.n), np.empty(self.n), self.zeros())
        fill_linearisation(self.rows, self._differentiated(), self.y, self._smoothing, at)
        return at

    def _differentiated(self) -> Any:
        return self.loss.compiled_smoothing() if len(self._smoothing) else self.compiled_loss

    def prox(self, x: np.ndarray, step: np.ndarray | float) -> np.ndarray:
        """The proximal map of `step` times both penalties. `step` may differ between groups."""
        penalty = self.compiled_penalty
        if np.shape(x) != (self.d,):
            if self.intercept or not self.penalty.plain:
                _vector(x, self.d)
            # The plain penalty treats all coordinates alike, so x may be a block or a number.
            penalty = penalty._replace(features=np.size(x))
        return proximal_map(penalty, x, step)[()]

    def regularisation(self, x: np.ndarray) -> float:
        """l1·P(x) + (l2/2)·‖x‖², for an x within the bounds."""
        x = x[: self.features]
        # Skipping a term whose weight is 0 keeps 0·inf out of a diverged run's objective.
        l1, l2 = self.l1, self.l2
        return float((l1 and l1 * self.penalty.value(x).sum()) + (l2 and l2 / 2 * (x @ x)))

    def objective(self, x: np.ndarray) -> float:
        """F(x), which is infinite outside the bounds."""
        x = _vector(x, self.d)
        with np.errstate(over="ignore", invalid="ignore"):
            if not self.is_feasible(x):
                return math.inf
            x = self.project(x)
            return float(self.loss.value(self.margins(x), self.y).mean()) + self.regularisation(x)

    def least_subgradient(self, x: np.ndarray, gradient: np.ndarray) -> np.ndarray:
        """The shortest subgradient of F at x, given the gradient of the mean loss there."""
        x, smooth = self.project(x)[: self.features], gradient[: self.features]
        penalised = self.penalty.least_subgradient(x, smooth + self.l2 * x, self.l1)
        return np.append(penalised, gradient[self.features :])

    def kkt(self, x: np.ndarray) -> float:
        """The length of the shortest subgradient at x, for a smooth loss."""
        x = _vector(x, self.d)
        return float(np.linalg.norm(self.least_subgradient(x, self.gradient(x))))

    def dual_objective(self, x: np.ndarray, dual: np.ndarray | None = None) -> float:
        """A lower bound on F*, from the slopes at x or from `dual`, an estimate of those at x*."""
        return duality.dual_objective(self, x, dual)

    @property
    def lambda_max(self) -> float:
        """The l1 from which on every penalised coordinate of the optimum is 0."""
        return null_model.lambda_max(self)

    @property
    def strong_convexity(self) -> float:
        """The μ that l2 gives to all coordinates, which is 0 if there is an intercept."""
        return 0.0 if self.intercept else self.l2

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
        blocks = width if isinstance(width, Blocks) else Blocks(self.d, width)
        return block_eigenvalues(self.rows, self.curvatures() / self.n, blocks, tolerance)

    def smoothness(self, width: int | Blocks | None = None, tolerance: float = 1e-9) -> float:
        """The smoothness constant of the mean loss, or the largest of its blocks' constants."""
        return positive_constant(self.block_smoothness(width or self.d, tolerance).max())


_COMPILED = "compiled_loss", "_unweighted"


def positive_constant(smoothness: float) -> float:
    """A constant to divide by. Data that is all zeros has 0, and 1 is as true a bound."""
    return float(smoothness) or 1.0


def _weight(name: str, value: float) -> float:
    if not 0 <= value < np.inf:
        raise ProblemError(f"{name} must be a finite number, 0 or more, not {value}")
    return float(value)


def _vector(values: np.ndarray, length: int) -> np.ndarray:
    """The values as kernels need them, which check no bounds and take plain arrays of doubles."""
    values = np.require(values, np.float64, ["C", "W"])
    if values.shape != (length,):
        raise ValueError(f"expected a vector of length {length}, not shape {values.shape}")
    return values
