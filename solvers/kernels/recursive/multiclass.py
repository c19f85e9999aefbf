"""SARAH's dense steps for rows of K margins."""

import numpy as np

from ....native.jit import kernel
from ....native.multiclass import row_add_outer, row_margins
from ....native.parts import class_slopes
from ....native.proximal import Regulariser, add_smooth, prox_block
from ..stochastic_gradient.step import prefetch_ahead
from .steps import Recursion, squared_distance


@kernel
def class_steps(
    run: Recursion,
    batches: np.ndarray,
    least: float,
    penalty: Regulariser,
    eta: float,
    room: np.ndarray,
) -> int:
    """Take the steps as `dense_steps` does. `room` has two rows of K."""
    (A, y, loss, previous, x, v), (steps, size) = run, batches.shape
    rows, new, old = batches.reshape(steps * size), room[0], room[1]
    for k in range(steps):
        if least >= 0 and squared_distance(x, previous) <= least:
            return k
        for position in range(k * size, (k + 1) * size):
            prefetch_ahead(A, y, rows, position)
            i = rows[position]
            for point, slopes in (x, new), (previous, old):
                row_margins(A, i, point, slopes)
                class_slopes(loss, slopes, y[i])
            for c in range(len(new)):
                new[c] -= old[c]
            row_add_outer(A, i, 1 / size, new, v)
        for j in range(len(x)):
            previous[j] = x[j]
            x[j] -= eta * v[j]
        add_smooth(penalty, previous, -eta, x, 0)
        prox_block(penalty, x, eta, 0)
    return steps
