"""The base of a penalty such as MCP or SCAD, whose shape depends on its weight."""

from typing import Any, Self

from pydantic import PrivateAttr

from .base import SeparablePenalty


class ConcavePenalty(SeparablePenalty):
    """A separable penalty such as SCAD, which is concave in |x| and whose shape depends on l1.

    Its `value` and `prox` can read `self.l1`. As for any other, the objective has l1·P(x). So P is
    the usual formula divided by l1, and the step of its prox is threshold/l1.
    """

    convex = False

    _l1: float = PrivateAttr(1.0)

    @property
    def l1(self) -> float:
        """Its weight in the problem that it belongs to."""
        return self._l1

    @property
    def concavity(self) -> float:
        """The most that the slope of l1·P falls over a unit of x, or 0 if that is not known."""
        return 0.0

    def with_l1(self, l1: float) -> Self:
        """Return the same penalty under the weight `l1`."""
        other = self.model_copy()
        other._l1 = float(l1)
        return other

    def parameters(self, d: int) -> dict[str, Any]:
        return super().parameters(d) | {"l1": self.l1}
