"""What can be said of a problem before its data is read."""

from typing import Any, NamedTuple

from .losses import Loss
from .penalties import Penalty
from .term import is_convex


class Formulation(NamedTuple):
    """A problem without its data: `Formulation(loss, l1, l2, penalty, intercept, start)`.

    It is all that a method needs to know to accept the problem or refuse it. Only `loss` is
    required. It and `penalty` are given as for `Problem`, and `start` says whether the run starts
    from a point other than 0.
    """

    loss: Any
    """A name, a mapping or an instance, as `Problem` takes it."""
    l1: float = 0.0
    l2: float = 0.0
    penalty: Any = "l1"
    intercept: bool = False
    """An intercept is a number that is added to every margin, and is free of l1, l2 and bounds.

    It is the last entry of x. The matrix gets a last column of ones, which `problem.d` counts, and
    methods treat it as any other column. l2 then no longer makes F strongly convex in every
    coordinate, so methods take their schedules for the plain convex case. Most papers add a
    penalised column of ones instead, which is the transform `bias`.
    """
    start: bool = False
    """Whether the run is asked to start from a point other than 0."""

    @property
    def convex(self) -> bool:
        """A problem is convex unless its loss or its penalty says `convex = False`.

        One that is not convex has no F* and no duality gap. A method that takes it makes the same
        steps as on a convex problem, whether or not a theorem covers that. Methods can end at
        different stationary points, so look at the objective as well as the gradient mapping.

        ```yaml
        problem: {loss: logistic, penalty: bounded_l2, l1: 1e-3}
        budget: {passes: 20, gradient_mapping: 1e-6}
        tables: [{name: passes, y: gradient_mapping, levels: [1e-2, 1e-4]}]
        ```
        """
        return is_convex(Loss.of(self.loss)) and is_convex(Penalty.of(self.penalty))

    @property
    def smooth_penalty(self) -> bool:
        """Whether a method must take the penalty by its gradient."""
        return Penalty.of(self.penalty)._smooth

    @property
    def multiclass(self) -> bool:
        """Whether the loss has a margin for each class."""
        return Loss.of(self.loss)._multiclass
