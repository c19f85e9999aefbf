"""The penalty of the Lasso, with optional weights and bounds."""

import math
from functools import cached_property
from typing import Any, Self

import numpy as np
from pydantic import ConfigDict, Field, field_validator, model_validator

from adsg_bench.native.lanes import where
from adsg_bench.native.parts import pack
from adsg_bench.native.proximal import soft
from adsg_bench.problems.errors import ProblemError
from adsg_bench.problems.penalties.base import SeparablePenalty

Bound = float | tuple[float | None, ...] | None


class L1(SeparablePenalty):
    """Σ wⱼ|xⱼ|, for x between `lower` and `upper`.

    F is infinite outside the bounds, and a run starts from the nearest point within them. They hold
    even if l1 is 0, so the squared loss with `lower: 0` is non-negative least squares.
    """

    model_config = ConfigDict(allow_inf_nan=True)

    name = "l1"

    weights: tuple[float, ...] | None = None
    """A weight of 0 or more for each column. By default each is 1."""
    lower: Bound = Field(None, examples=[0])
    """The least value of every coordinate, or a list with one for each column. `null` and an
    infinite value are no bound."""
    upper: Bound = None
    """The greatest value of every coordinate, or such a list."""

    @field_validator("weights")
    @classmethod
    def _weights_are_usable(cls, weights: tuple[float, ...] | None) -> tuple[float, ...] | None:
        for weight in weights or ():
            if not 0 <= weight < math.inf:
                raise ValueError(f"must be finite numbers, 0 or more, not {weight}")
        return weights

    @field_validator("lower", "upper")
    @classmethod
    def _no_bound_is_none(cls, bound: Bound, field: Any) -> Bound:
        """JSON has no infinity, so the absence of a bound has one form."""
        endless = -math.inf if field.field_name == "lower" else math.inf
        values = bound if isinstance(bound, tuple) else (bound,)
        for value in values:
            if value is not None and value != endless and not math.isfinite(value):
                raise ValueError(f"cannot be {value}")
        values = tuple(None if value == endless else value for value in values)
        return values if isinstance(bound, tuple) else values[0]

    @model_validator(mode="after")
    def _some_x_is_within_the_bounds(self) -> Self:
        sizes = {name: array.size for name, array in self.arrays.items() if array.ndim}
        if len(set(sizes.values())) > 1:
            counts = ", ".join(f"{name} has {size:,}" for name, size in sizes.items())
            raise ValueError(f"each list needs an entry for every column, but {counts}")
        if (self.arrays["lower"] > self.arrays["upper"]).any():
            raise ValueError("lower must not exceed upper")
        return self

    @cached_property
    def arrays(self) -> dict[str, np.ndarray]:
        """Each field as an array, which has no dimension where one number serves all columns."""
        defaults = {"weights": 1.0, "lower": -math.inf, "upper": math.inf}
        given = {name: np.array(getattr(self, name), np.float64) for name in defaults}
        return {name: np.where(np.isnan(v), defaults[name], v) for name, v in given.items()}

    def model_copy(self, *, update: Any = None, deep: bool = False) -> Self:
        """A new penalty, since a copy would keep the arrays of the old fields."""
        return type(self)(**self.model_dump() | dict(update or {}))

    def redundant_parameters(self) -> list[str]:
        if self.built_in and self.weights and set(self.weights) == {1.0}:
            return ["weights"]
        return []

    def check(self, d: int) -> None:
        for name, array in self.arrays.items():
            if array.ndim and len(array) != d:
                raise ProblemError(
                    f"the penalty's `{name}` has {len(array):,} entries, "
                    f"but the data has {d:,} columns"
                )
        super().check(d)

    def value(self, x: np.ndarray) -> np.ndarray:
        return np.abs(x) if self.weights is None else self.arrays["weights"] * np.abs(x)

    def prox(self: Any, v: float, threshold: float, j: int) -> float:
        x = soft(v, threshold * self.weights[j])
        x = where(x < self.lower[j], self.lower[j], x)
        return where(x > self.upper[j], self.upper[j], x)

    def parameters(self, d: int) -> dict[str, Any]:
        return super().parameters(d) | {name: np.full(d, v) for name, v in self.arrays.items()}

    def packed(self, d: int) -> Any:
        return _PLAIN if self.plain else super().packed(d)

    def bounds(self, d: int) -> tuple[np.ndarray, np.ndarray]:
        return np.full(d, self.arrays["lower"]), np.full(d, self.arrays["upper"])

    @property
    def bounded(self) -> bool:
        return self.lower is not None or self.upper is not None

    @property
    def weighted_l1(self) -> bool:
        return True

    @property
    def plain(self) -> bool:
        return self.weights is None and not self.bounded

    def l1_weights(self, d: int) -> np.ndarray:
        return np.full(d, self.arrays["weights"])

    def dual_norm(self, v: np.ndarray) -> float:
        """With bounds, the point nearest to 0 stands for 0. Columns of weight 0 are skipped."""
        if self.plain:
            return float(np.abs(v).max())
        lower, upper = self.bounds(len(v))
        origin, weights = np.clip(0.0, lower, upper), self.l1_weights(len(v))
        outward = np.where(v > 0, origin < upper, origin > lower) & (weights > 0)
        return float((np.abs(v[outward]) / weights[outward]).max(initial=0.0))

    def conjugate(self, v: np.ndarray, l1: float, l2: float) -> float | None:
        if l2 > 0:
            return super().conjugate(v, l1, l2)
        (lower, upper), limit = self.bounds(len(v)), l1 * self.arrays["weights"]
        x = np.select([v > limit, v < -limit], [upper, lower], np.clip(0.0, lower, upper))
        return float(x @ (v - np.sign(x) * limit)) if np.isfinite(x).all() else math.inf

    def least_subgradient(self, x: np.ndarray, gradient: np.ndarray, l1: float) -> np.ndarray:
        limit = l1 * self.arrays["weights"]
        least = gradient + np.where(x > 0, limit, -limit)
        greatest = gradient + np.where(x < 0, -limit, limit)
        if self.bounded:
            least[x <= self.arrays["lower"]] = -np.inf
            greatest[x >= self.arrays["upper"]] = np.inf
        return np.clip(0.0, least, greatest)


def _plain_prox(part: Any, v: float, threshold: float, j: int) -> float:
    return soft(v, threshold)


_PLAIN = pack({}, coordinate=_plain_prox)
