"""The base of a penalty that methods take by its gradient."""

import math
from abc import abstractmethod
from typing import Any, ClassVar

import numpy as np

from ...native.parts import pack, penalty_slope
from ...native.proximal import Regulariser
from ..errors import ProblemError
from .base import SeparablePenalty


class SmoothPenalty(SeparablePenalty):
    """A penalty with a differentiable term for each coordinate.

    A subclass defines `value`, `derivative` and `smoothness`. Its gradient is part of
    `problem.smooth_gradient`, and `problem.prox` is then that of l2 alone.
    """

    _required: ClassVar[tuple[str, ...]] = ("value", "derivative")
    _smooth: ClassVar[bool] = True

    smoothness: ClassVar[Any] = math.inf
    """The largest |P″| of a term. It can be a property, if it depends on a parameter."""

    @abstractmethod
    def derivative(self, x: float, j: int) -> float:
        """P′ of term j at the number x. It is compiled, with `self` holding the fields alone."""

    def prox(self, v: float, threshold: float, j: int) -> float:
        """Solve x + threshold·P′(x) = v by bisection. Only F* and the duality gap need this."""
        move = -threshold * penalty_slope(self, v, j)
        # The first interval holds the solution if P is convex.
        for _ in range(60):
            if not move * (move + threshold * penalty_slope(self, v + move, j)) < 0:
                break
            move *= 2
        low, high = min(v, v + move), max(v, v + move)
        for _ in range(120):
            middle = (low + high) / 2
            if not low < middle < high:
                break
            if middle - v + threshold * penalty_slope(self, middle, j) < 0:
                low = middle
            else:
                high = middle
        return (low + high) / 2

    def check(self, d: int) -> None:
        if not 0 <= self.smoothness < math.inf:
            raise ProblemError(
                f"the smooth penalty {self.name} needs `smoothness`, the largest |P″| of a term"
            )
        if self.bounded:
            raise ProblemError(f"the smooth penalty {self.name} cannot have bounds")
        super().check(d)

    def compiled(self, d: int, l1: float, l2: float) -> Regulariser:
        part = pack(self.parameters(d), slope=type(self).derivative, coordinate=type(self).prox)
        return Regulariser(part, float(l1), float(l2), d, np.empty(0, np.int64))

    def by_its_gradient(self, d: int) -> Regulariser:
        """The form in which a kernel adds the gradient of P, and its prox changes nothing."""
        part = pack(self.parameters(d), gradient=type(self).derivative, coordinate=_unchanged)
        return Regulariser(part, 0.0, 0.0, d, np.empty(0, np.int64))


def _unchanged(part: Any, v: float, threshold: float, j: int) -> float:
    return v
