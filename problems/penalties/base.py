"""A penalty is a class in one file, which a config names as `penalty: {file: mine.py}`.

Its `value` gives the array of its terms in NumPy, and its `prox` is compiled:

```python
import numpy as np

from adsg_bench.problems import SeparablePenalty


class Berhu(SeparablePenalty):
    def value(self, x):
        return np.where(np.abs(x) <= 1, np.abs(x), (x**2 + 1) / 2)

    def prox(self, v, threshold, j):
        if abs(v) > 1 + threshold:
            return v / (1 + threshold)
        return np.sign(v) * max(abs(v) - threshold, 0.0)
```

A penalty need not think of l2 or the intercept. For a step η, the kernels call its prox at
v/(1 + η·l2), with the threshold η·l1/(1 + η·l2), and never for the intercept.
"""

import math
from abc import abstractmethod
from typing import Any, ClassVar

import numpy as np
from pydantic import Field, PositiveInt, field_validator

from ...native.parts import pack
from ...native.proximal import Regulariser, proximal_map
from ...plugins import PartKind
from ..errors import ProblemError
from ..term import Term


class Penalty(Term):
    """The base of a penalty P, which is a sum over coordinates or over groups of adjacent ones.

    Subclass `SeparablePenalty`, `GroupPenalty`, `ConcavePenalty` or `SmoothPenalty`. With l2 > 0,
    what those require is enough to certify the optimum of a convex problem. Without l2, it takes
    `dual_norm` or `conjugate` as well. Here x has no intercept, and d is its length.
    """

    _required: ClassVar[tuple[str, ...]] = ("value", "prox")
    _smooth: ClassVar[bool] = False
    """Whether methods take P by its gradient, and not by a prox."""

    separable: ClassVar[bool]
    """Whether P has a term for each coordinate."""
    dual_norm: ClassVar[Any] = None
    """If P is a norm, a method `dual_norm(v)`, which gives the least t for which v is in t·∂P(0).
    λ_max needs it."""

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        # What is known of a penalty's formula does not hold for a subclass with another.
        if "value" in vars(cls) or "prox" in vars(cls):
            for fact in _OF_THE_FORMULA:
                if fact not in vars(cls):
                    setattr(cls, fact, vars(Penalty)[fact])

    @abstractmethod
    def value(self, x: np.ndarray) -> np.ndarray:
        """The term of each coordinate or group, in NumPy, for an x within the bounds."""

    @abstractmethod
    def edges(self, d: int) -> np.ndarray:
        """Where each group starts, followed by d."""

    def bounds(self, d: int) -> tuple[np.ndarray, np.ndarray]:
        """The least and the greatest value of each coordinate. `prox` must keep within them."""
        return np.full(d, -np.inf), np.full(d, np.inf)

    @property
    def bounded(self) -> bool:
        """Whether any coordinate has a bound. Bounds hold whatever l1 is, even 0."""
        return type(self).bounds is not Penalty.bounds

    @property
    def weighted_l1(self) -> bool:
        """Whether P is Σ wⱼ|xⱼ| within its bounds."""
        return False

    @property
    def plain(self) -> bool:
        """Whether P is exactly ‖x‖₁, with no bounds."""
        return False

    def l1_weights(self, d: int) -> np.ndarray | None:
        """The wⱼ of a penalty that is `weighted_l1`."""
        return None

    def norm_weights(self, d: int) -> np.ndarray | None:
        """A weight for each group if P is the weighted sum of their Euclidean norms, or None."""
        return self.l1_weights(d)

    def hessian(self, x: np.ndarray) -> Any:
        """The sparse Hessian of P on the groups where it is smooth at x, or None if unknown."""
        return None

    def check(self, d: int) -> None:
        """Raise a ProblemError if the parameters do not fit data with d columns."""
        groups = len(self.edges(d)) - 1
        if (shape := np.shape(self.value(np.clip(0.0, *self.bounds(d))))) != (groups,):
            raise ProblemError(
                f"the value of the penalty {self.name} must be an array with a term for each of "
                f"its {groups:,} {'columns' if self.separable else 'groups'}, not of shape {shape}"
            )

    def proximal_map(self, v: np.ndarray, threshold: np.ndarray | float) -> np.ndarray:
        """The prox of threshold·P at v. An array of thresholds must be equal within a group."""
        return proximal_map(self.compiled(len(v), 1.0, 0.0), v, threshold)

    def conjugate(self, v: np.ndarray, l1: float, l2: float) -> float | None:
        """The largest vᵀx - l1·P(x) - (l2/2)·‖x‖² within the bounds, or None if it is unknown."""
        if l2 > 0:
            x = self.proximal_map(v / l2, l1 / l2)
            return float(x @ (v - l2 / 2 * x) - l1 * self.value(x).sum())
        if self.dual_norm is None or self.bounded:
            return None
        return 0.0 if self.dual_norm(v) <= l1 else math.inf

    def least_subgradient(self, x: np.ndarray, gradient: np.ndarray, l1: float) -> np.ndarray:
        """The shortest vector in gradient + l1·∂P(x), which gives `kkt`.

        By default it is estimated from a very short proximal step.
        """
        step = 1e-6 * (np.abs(x).max() or 1.0) / (np.abs(gradient).max() + l1 or 1.0)
        return (x - self.proximal_map(x - step * gradient, step * l1)) / step

    def compiled(self, d: int, l1: float, l2: float) -> Regulariser:
        """l1·P(x) + (l2/2)·‖x‖² as an argument of a kernel."""
        edges = np.empty(0, np.int64) if self.separable else self.edges(d).astype(np.int64)
        return Regulariser(self.packed(d), float(l1), float(l2), d, edges)

    def parameters(self, d: int) -> dict[str, Any]:
        """What `self` holds in the compiled prox."""
        return self.numbers()

    def packed(self, d: int) -> Any:
        """The parameters and the prox, in the form that native/parts.py describes."""
        role = "coordinate" if self.separable else "group"
        return pack(self.parameters(d), **{role: type(self).prox})  # type: ignore[attr-defined]


PENALTY = Penalty._kind = PartKind("penalty", Penalty, ("adsg_bench.problems.penalties",))

_OF_THE_FORMULA = (
    *("dual_norm", "conjugate", "least_subgradient", "hessian"),
    *("weighted_l1", "plain", "l1_weights", "norm_weights", "packed"),
)


class SeparablePenalty(Penalty):
    """A penalty with a term for each coordinate. A subclass defines `value` and `prox`."""

    separable = True

    @abstractmethod
    def prox(self, v: float, threshold: float, j: int) -> float:
        """The x that minimises (x - v)²/2 + threshold·Pⱼ(x).

        It is compiled, with `self` holding the fields alone.
        """

    def edges(self, d: int) -> np.ndarray:
        return np.arange(d + 1)


class GroupPenalty(Penalty):
    """A penalty with a term for each group of adjacent coordinates.

    A subclass defines `value` and `prox`. A penalty that does not split at all is one group as wide
    as the data, as SLOPE is in configs/examples/slope.py. A method that moves blocks then has a
    single block, and each of its steps costs a whole prox.
    """

    separable = False

    groups: PositiveInt | tuple[PositiveInt, ...] = Field(examples=[2])
    """The width of every group, of which the last may be shorter, or a list of all the widths."""

    @field_validator("groups", mode="before")
    @classmethod
    def _are_widths(cls, groups: Any) -> Any:
        if not isinstance(groups, list | tuple):
            return groups
        if not groups:
            raise ValueError("groups is empty; give the width of every group, or a list of widths")
        if any(isinstance(group, list | tuple | range | np.ndarray) for group in groups):
            widths = [np.size(group) for group in groups]
            raise ValueError(
                f"groups takes the widths of the groups, as in {widths[:8]}, and not their "
                "columns; the columns of a group must be adjacent in the data"
            )
        return groups

    @abstractmethod
    def prox(self, v: np.ndarray, threshold: float, g: int) -> None:
        """Overwrite v, which is group g, with the x that minimises ‖x - v‖²/2 + threshold·P_g(x).

        It is compiled, with `self` holding the fields alone. It may create arrays, and may return
        the result in place of overwriting v.
        """

    def edges(self, d: int) -> np.ndarray:
        if isinstance(self.groups, int):
            return np.append(np.arange(0, d, min(self.groups, d)), d)
        if (total := sum(self.groups)) != d:
            raise ProblemError(
                f"the widths in `groups` add up to {total:,}, but the data has {d:,} columns"
            )
        return np.cumsum([0, *self.groups])

    def norms(self, x: np.ndarray) -> np.ndarray:
        """The Euclidean norm of each group of x."""
        return np.sqrt(np.add.reduceat(x * x, self.edges(len(x))[:-1]))

    def parameters(self, d: int) -> dict[str, Any]:
        # A group's width is the length of v. Without `groups`, one kernel serves both its forms.
        return {name: value for name, value in super().parameters(d).items() if name != "groups"}
