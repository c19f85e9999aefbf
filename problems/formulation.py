"""What can be said of a problem before its data is read."""

from typing import Any, NamedTuple

from .losses import Loss
from .penalties import Penalty
from .term import is_convex


class Formulation(NamedTuple):
    """All that a method needs to know to accept a problem or refuse it."""

    loss: Any
    """A name, a mapping or an instance, as `Problem` takes it."""
    l1: float = 0.0
    l2: float = 0.0
    penalty: Any = "l1"
    intercept: bool = False
    start: bool = False
    """Whether the run is asked to start from a point other than 0."""

    @property
    def convex(self) -> bool:
        """Whether neither the loss nor the penalty says `convex = False`."""
        return is_convex(Loss.of(self.loss)) and is_convex(Penalty.of(self.penalty))

    @property
    def smooth_penalty(self) -> bool:
        """Whether a method must take the penalty by its gradient."""
        return Penalty.of(self.penalty)._smooth

    @property
    def multiclass(self) -> bool:
        """Whether the loss has a margin for each class."""
        return Loss.of(self.loss)._multiclass
