"""SAGA's step for rows of K margins and no l1, at the cost of the rows' nonzeros alone.

Without l1 the sweep z ← q(z - ηg) is affine, and is the same for every coordinate. So z is held as
a·u + b·g, and the sweep changes only the numbers a and b. This is the lazy kernel of many classes.
"""

import numpy as np

from ....native.jit import inline, kernel
from ....native.lanes import WIDTH
from ....native.loads import records
from ....native.matrix import Matrix, extent
from ....native.multiclass import add_outer, row_margins
from ....native.parts import class_slopes
from ....native.proximal import Regulariser, shrinkage
from .multiclass import prefetch_class_samples
from .step import SLOPE, Iterates, StepRule

_TINY = 1e-100


def affine_steps(
    A: Matrix,
    y: np.ndarray,
    rule: StepRule,
    state: Iterates,
    batches: np.ndarray,
    penalty: Regulariser,
) -> None:
    """Take a step for each row of `batches`."""
    K = state.samples.shape[2]
    z, g = state.z.reshape(-1, K), state.g.reshape(-1, K)
    # A column's u and g lie side by side, in whole cache lines, so that one loop serves both.
    length = -(-2 * K // WIDTH) * WIDTH
    columns = records(len(z), length)
    columns[:, :K], columns[:, K : 2 * K] = z, g
    room = np.zeros((batches.shape[1], length))
    _steps(A, y, rule, state.samples, batches, penalty, columns, room)
    z[:], g[:] = columns[:, :K], columns[:, K : 2 * K]


@kernel
def _steps(
    A: Matrix,
    y: np.ndarray,
    rule: StepRule,
    samples: np.ndarray,
    batches: np.ndarray,
    penalty: Regulariser,
    columns: np.ndarray,
    room: np.ndarray,
) -> None:
    (steps, size), (n, _, K) = batches.shape, samples.shape
    rows, flat = batches.reshape(steps * size), columns.reshape(columns.size)
    q, _ = shrinkage(penalty, rule.eta)
    a, b = 1.0, 0.0
    for k in range(steps):
        for t in range(size):
            prefetch_class_samples(A, y, samples, rows, k * size + t)
            i, slopes, difference = batches[k, t], room[t, :K], room[t, K:]
            row_margins(A, i, flat, room[t])
            for c in range(K):
                slopes[c] = a * room[t, c] + b * room[t, K + c]
            class_slopes(rule.loss, slopes, y[i])
            for c in range(K):
                difference[c] = slopes[c] - samples[i, SLOPE, c]
        # The step is z ← q(z + the rows' correction - ηg), and after it g changes.
        to_u = -rule.eta / (size * a)
        a, b = q * a, q * (b - rule.eta)
        for t in range(size):
            i, change = batches[k, t], room[t]
            for c in range(K):
                slope, difference_before = change[c], change[K + c]
                # A row may be in the batch twice, so the change in its slope is taken again.
                to_g = (slope - samples[i, SLOPE, c]) / n
                samples[i, SLOPE, c] = slope
                # The second term keeps the change in g from moving z.
                change[c], change[K + c] = to_u * difference_before - b / a * to_g, to_g
            start, stop = extent(A, i)
            add_outer(A, start, stop, 1.0, change, flat)
        for j in range(penalty.features // K, len(columns)):  # l2 does not shrink the intercepts
            for c in range(K):
                columns[j, c] += (1 / q - 1) * (columns[j, c] + b / a * columns[j, K + c])
        if a < _TINY:
            _form_z(a, b, K, columns)
            a, b = 1.0, 0.0
    _form_z(a, b, K, columns)


@inline
def _form_z(a: float, b: float, K: int, columns: np.ndarray) -> None:
    """Replace u by z."""
    for j in range(len(columns)):
        for c in range(K):
            columns[j, c] = a * columns[j, c] + b * columns[j, K + c]
