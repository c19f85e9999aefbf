"""The dense step for rows of K margins."""

import numpy as np

from ....native.jit import kernel
from ....native.matrix import Matrix
from ....native.multiclass import row_add_outer, row_margins
from ....native.parts import class_slopes
from ....native.proximal import Regulariser
from .dense import move
from .step import Epoch, GradientRule, Moments, prefetch_ahead


@kernel
def class_steps(
    slopes: np.ndarray,
    A: Matrix,
    y: np.ndarray,
    rule: GradientRule,
    penalty: Regulariser,
    epoch: Epoch,
    state: Moments,
) -> None:
    """Take the steps as `dense_steps` does. `slopes` is room for K numbers."""
    for k in range(len(epoch.eta)):
        first, last = k * rule.batch, min((k + 1) * rule.batch, len(epoch.rows))
        for position in range(first, last):
            prefetch_ahead(A, y, epoch.rows, position)
            i = epoch.rows[position]
            row_margins(A, i, state.x, slopes)
            class_slopes(rule.loss, slopes, y[i])
            row_add_outer(A, i, 1 / (last - first), slopes, state.g)
        move(rule, penalty, epoch, k, state)
