"""What can be said of a problem before its data is read."""

from typing import Any, NamedTuple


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
