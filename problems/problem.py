"""The problem that solvers and measures are given."""

import numpy as np

from . import duality, null_model
from .composite import Composite


class Problem(Composite):
    """An objective on data, as solvers and measures are given it.

    It is `Problem(A, y, loss, l1, l2, positive, *, penalty, intercept, classes)`, and has these
    arguments but `positive` as attributes. `A` is then a read-only SciPy CSR array with `n` rows,
    and two classes in `y` are ±1. `loss` is the loss's name, as a string that also has the members
    of the `Loss`. `d` is the length of x, and `features` is that length without the intercept. `K`
    is the number of a row's margins. `rows` is the data by rows, for kernels.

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
        classes: Under a loss with a margin for each class, the labels that are classes. By default
            they are those in y. x then has K entries for each column, the intercept's included.
    """

    def dual_objective(self, x: np.ndarray, dual: np.ndarray | None = None) -> float:
        """A lower bound on F*, from the slopes at x or from `dual`, an estimate of those at x*."""
        return duality.dual_objective(self, x, dual)

    def caveat(self) -> str | None:
        """Return a warning if a user's loss or penalty has failed its test of convexity."""
        fault = duality.fault(self)
        if not fault or not self.convex:
            return None
        text = f"{fault}. So nothing is certified, and the duality gap is infinite"
        if "is not convex" in fault:
            text += ". With `convex = False` in its class, and no annotation, a run seeks no F*"
        return text

    @property
    def lambda_max(self) -> float:
        """The l1 from which on every penalised coordinate of the optimum is 0."""
        return null_model.lambda_max(self)
