"""F(x) = mean loss + l1·P(x) + (l2/2)·‖x‖² on given data."""

import copy
import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np

from ..native.proximal import Regulariser, add_penalty_gradient, proximal_map
from .blocks import Blocks
from .errors import ProblemError
from .formulation import Formulation
from .mean_loss import MeanLoss, vector
from .penalties import ConcavePenalty, Penalty, SmoothPenalty

_ROUNDING = 1e-9
"""Rounding may put a point outside the bounds by this share of its largest entry."""


class Composite(MeanLoss):
    """A mean loss with its penalties: F, its bounds and its proximal map.

    The duality gap and the search for F* are built on it. Its subclass `Problem` adds what rests
    on those two, and describes the arguments.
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
        classes: Any = None,
    ) -> None:
        self.penalty = Penalty.of("l1" if penalty is None else penalty)
        self._set_weights(l1, l2)
        if intercept not in (False, True):
            raise ProblemError(f"intercept must be true or false, not {intercept!r}")
        self.intercept = bool(intercept)
        super().__init__(A, y, loss, positive, self.intercept, classes)
        self.features = self.d - self.K * self.intercept
        """The number of coordinates without the intercept."""
        try:
            self.penalty.check(self.features)
        except ProblemError as error:
            if self.K == 1:
                raise
            raise ProblemError(
                f"{error}. To a penalty, each of the {self.features // self.K:,} features is "
                f"{self.K} adjacent columns, one for each class"
            ) from None
        self._faults: dict[str, str | None] = {}
        """What the tests of a user's loss and penalty have found. Copies share it."""

    def _set_weights(self, l1: float, l2: float) -> None:
        self.l1, self.l2 = _weight("l1", l1), _weight("l2", l2)
        if isinstance(self.penalty, ConcavePenalty):
            self.penalty = self.penalty.with_l1(self.l1)

    def __getstate__(self) -> dict[str, Any]:
        # The classes of compiled parts exist only in the process that made them.
        return {key: value for key, value in vars(self).items() if key not in _COMPILED}

    def __copy__(self) -> Self:
        other = object.__new__(type(self))
        vars(other).update(vars(self))
        return other

    def with_weights(self, l1: float | None = None, l2: float | None = None) -> Self:
        """Return the same problem with other weights `l1` or `l2`. It shares the data."""
        other = copy.copy(self)
        other._set_weights(self.l1 if l1 is None else l1, self.l2 if l2 is None else l2)
        return other

    with_penalty = with_weights
    """The older name of `with_weights`."""

    def with_data(self, A: Any, y: Any) -> Self:
        """The same objective on other rows. A has no column of ones, and y is already coded."""
        keywords: dict[str, Any] = {"penalty": self.penalty, "intercept": self.intercept}
        if self.K == 1:
            return type(self)(A, y, self.loss, self.l1, self.l2, **keywords)
        other = type(self)(A, y, self.loss, self.l1, self.l2, classes=range(self.K), **keywords)
        other.classes = self.classes
        return other

    @property
    def formulation(self) -> Formulation:
        return Formulation(self.loss, self.l1, self.l2, self.penalty, self.intercept)

    @cached_property
    def convex(self) -> bool:
        """Whether neither the loss nor the penalty says `convex = False`."""
        return self.formulation.convex

    @property
    def compiled_penalty(self) -> Regulariser:
        """l1·P(x) + (l2/2)·‖x‖² as an argument of a kernel."""
        part, _, _, features, edges = self._unweighted
        if isinstance(self.penalty, ConcavePenalty):
            part = part._replace(l1=float(self.l1))
        return Regulariser(part, float(self.l1), float(self.l2), features, edges)

    @cached_property
    def _unweighted(self) -> Regulariser:
        if isinstance(self.penalty, SmoothPenalty):
            return self.penalty.by_its_gradient(self.features)
        return self.penalty.compiled(self.features, 0.0, 0.0)

    def smooth_gradient(self, x: np.ndarray) -> np.ndarray:
        """The gradient of the mean loss and of a smooth penalty: all that `prox` leaves out."""
        return self.with_penalty_gradient(x, self.gradient(x))

    def with_penalty_gradient(self, x: np.ndarray, gradient: np.ndarray) -> np.ndarray:
        """A `gradient` of the loss plus l1·∇P(x), if the penalty is smooth, or else as it is."""
        if not isinstance(self.penalty, SmoothPenalty):
            return gradient
        total = vector(gradient, self.d).copy()
        add_penalty_gradient(self.compiled_penalty, vector(x, self.d), total)
        return total

    @property
    def penalty_smoothness(self) -> float:
        """What a smooth penalty adds to every constant of smoothness. Any other adds 0."""
        if isinstance(self.penalty, SmoothPenalty):
            return self.l1 * float(self.penalty.smoothness)
        return 0.0

    def sample_smoothness(self) -> float:
        return super().sample_smoothness() + self.penalty_smoothness

    def entry_smoothness(self) -> float:
        return super().entry_smoothness() + self.penalty_smoothness

    def block_smoothness(self, width: int | Blocks, tolerance: float = 1e-9) -> np.ndarray:
        return super().block_smoothness(width, tolerance) + self.penalty_smoothness

    def origin(self) -> np.ndarray:
        """The point nearest to 0 that is within the bounds."""
        return self.project(self.zeros())

    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """The least and the greatest value of each coordinate."""
        lower, upper = self.penalty.bounds(self.features)
        free = np.full(self.d - self.features, math.inf)
        return np.append(lower, -free), np.append(upper, free)

    def project(self, x: np.ndarray) -> np.ndarray:
        """The point nearest to x that is within the bounds. Without bounds it is x itself."""
        return np.clip(x, *self.bounds()) if self.penalty.bounded else x

    def is_feasible(self, x: np.ndarray) -> bool:
        """Whether x is within the bounds, but for rounding."""
        inside = self.project(x)
        return inside is x or np.abs(inside - x).max() <= _ROUNDING * np.abs(x).max()

    def l1_weights(self) -> np.ndarray:
        """The factor of each |xⱼ| in F, for a penalty that is `weighted_l1` or smooth."""
        if isinstance(self.penalty, SmoothPenalty):
            return self.zeros()
        weights = self.penalty.l1_weights(self.features)
        assert weights is not None
        return np.append(self.l1 * weights, np.zeros(self.d - self.features))

    def blocks(self, wanted: int | None = None) -> Blocks:
        """At most `wanted` blocks of whole groups, whose `edges` are their starts followed by d.

        By default each column or group is a block. The K entries of a column are in one block.
        """
        if self.penalty.separable:
            columns = self.rows.width
            return Blocks(columns, -(-columns // (wanted or columns))).times(self.K)
        starts = self.penalty.edges(self.features)[: None if self.intercept else -1]
        starts = starts[starts % self.K == 0]
        return Blocks.at(np.append(starts[:: -(-len(starts) // (wanted or self.d))], self.d))

    def prox(self, x: np.ndarray, step: np.ndarray | float) -> np.ndarray:
        """The proximal map of `step` times both penalties. `step` may differ between groups.

        A smooth penalty is left out, since it belongs to `smooth_gradient`.
        """
        penalty = self.compiled_penalty
        if np.shape(x) != (self.d,):
            if self.intercept or not self.penalty.plain:
                vector(x, self.d)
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
        x = vector(x, self.d)
        with np.errstate(over="ignore", invalid="ignore"):
            if not self.is_feasible(x):
                return math.inf
            x = self.project(x)
            return float(self.loss.value(self.margins(x), self.y).mean()) + self.regularisation(x)

    def least_subgradient(self, x: np.ndarray, gradient: np.ndarray) -> np.ndarray:
        """The shortest subgradient of F at x, given the gradient of the mean loss there."""
        if isinstance(self.penalty, SmoothPenalty):
            total = self.with_penalty_gradient(x, gradient)
            total[: self.features] += self.l2 * x[: self.features]
            return total
        x, smooth = self.project(x)[: self.features], gradient[: self.features]
        penalised = self.penalty.least_subgradient(x, smooth + self.l2 * x, self.l1)
        return np.append(penalised, gradient[self.features :])

    def kkt(self, x: np.ndarray) -> float:
        """The length of the shortest subgradient at x, for a smooth loss."""
        x = vector(x, self.d)
        return float(np.linalg.norm(self.least_subgradient(x, self.gradient(x))))

    @property
    def strong_convexity(self) -> float:
        """The μ that l2 gives to all coordinates, or 0 with an intercept or without convexity."""
        return 0.0 if self.intercept or not self.convex else self.l2


_COMPILED = "compiled_loss", "_unweighted"


def _weight(name: str, value: float) -> float:
    if not 0 <= value < np.inf:
        raise ProblemError(f"{name} must be a finite number, 0 or more, not {value}")
    return float(value)
