"""The points of the search for F* under a loss with a margin for each class."""

import numpy as np

from ..composite import Composite
from ..deadline import Deadline
from ..duality.class_newton import ClassNewton
from ..duality.norms import Norms
from ..losses import MulticlassLoss
from .search import Candidates


def iterates(problem: Composite, norms: Norms, x: np.ndarray, deadline: Deadline) -> Candidates:
    """Newton's points. Where that changes no loss, the K free entries of a column sum to 0."""
    loss = MulticlassLoss.of(problem.loss)
    is_centred = norms.free.reshape(-1, problem.K).all(axis=1) & loss.of_differences
    newton = ClassNewton(problem, problem.rows, np.arange(problem.d), norms)
    for point in newton.iterates(x, deadline):
        W = point.reshape(-1, problem.K)
        W[is_centred] -= W[is_centred].mean(axis=1, keepdims=True)
        if norms.l1.any() or norms.l2.any():
            yield point, None
        else:  # To fit the free coordinates for a dual point would be to solve the problem again.
            yield point, problem.slopes(problem.margins(point))
