"""The dense inner step for rows of K margins. A sample's record holds K margins and K slopes."""

import numpy as np

from ....native.jit import inline, kernel
from ....native.loads import prefetch
from ....native.matrix import Matrix, extent, prefetch_row, window
from ....native.multiclass import add_margins, add_outer
from ....native.parts import class_slopes
from ....native.proximal import Regulariser, add_smooth
from ...sampling import Samples
from .dense import decay, fold, gain_of_xi, sweep
from .step import MARGIN, SLOPE, Batch, Iterates, StepRule


@kernel
def class_steps(
    A: Matrix,
    y: np.ndarray,
    rule: StepRule,
    state: Iterates,
    draws: Samples,
    omega: np.ndarray,
    batch: Batch,
    penalty: Regulariser,
    edges: np.ndarray,
    room: np.ndarray,
) -> None:
    """Take the steps as `dense_steps` does. `batch.slope` has two rows of K for each drawn row."""
    z, xi, g, mean, samples = state
    (steps, size), K = draws.rows.shape, samples.shape[2]
    rows = draws.rows.reshape(steps * size)
    beta = 1.0
    for k in range(steps):
        beta = decay(rule, beta, xi, k)
        first, last = edges[draws.blocks[k]], edges[draws.blocks[k] + 1]
        for t in range(size):
            prefetch_class_samples(A, y, samples, rows, k * size + t)
            i = rows[k * size + t]
            start, stop = extent(A, i)
            batch.start[t], batch.stop[t] = window(A, start, stop, first // K, last // K)
            if batch.start[t] == batch.stop[t] and not rule.refresh:
                continue
            slopes, difference = batch.slope[t, 0], batch.slope[t, 1]
            for c in range(K):
                slopes[c] = (1 - rule.gamma) * samples[i, MARGIN, c]
            add_margins(A, start, stop, rule.gamma, z, slopes)
            if rule.momentum:
                add_margins(A, start, stop, beta, xi, slopes)
            class_slopes(rule.loss, slopes, y[i])
            for c in range(K):
                difference[c] = slopes[c] - samples[i, SLOPE, c]
        to_z, to_xi = -rule.eta / size, gain_of_xi(rule, beta, k == steps - 1)
        to_mean = omega[k] if len(omega) else 0.0
        # The methods with momentum take no smooth penalty, so z is the point of its gradient.
        add_smooth(penalty, z[first:last], -rule.eta * to_mean, mean[first:last], first)
        add_smooth(penalty, z[first:last], -rule.eta, z[first:last], first)
        for t in range(size):
            start, stop, difference = batch.start[t], batch.stop[t], batch.slope[t, 1]
            add_outer(A, start, stop, to_z, difference, z)
            if to_xi:
                add_outer(A, start, stop, to_xi * to_z, difference, xi)
            if to_mean:
                add_outer(A, start, stop, to_mean * to_z, difference, mean)
        penalised = min(last, penalty.features)
        block = slice(first, penalised)
        vectors = z[block], g[block], xi[block], mean[block]
        sweep(penalty, rule.eta, first, vectors, to_xi, to_mean, room)
        for j in range(penalised, last):  # the intercepts
            change = -rule.eta * g[j]
            z[j] += change
            xi[j] += to_xi * change
            mean[j] += to_mean * change
        for t in range(size if rule.refresh else 0):
            # A row may be in the batch twice, so its difference is taken again.
            i, slopes, difference = rows[k * size + t], batch.slope[t, 0], batch.slope[t, 1]
            for c in range(K):
                difference[c] = slopes[c] - samples[i, SLOPE, c]
                samples[i, SLOPE, c] = slopes[c]
            start, stop = extent(A, i)
            add_outer(A, start, stop, 1 / len(samples), difference, g)
    if rule.momentum:
        fold(beta, xi)


@inline
def prefetch_class_samples(
    A: Matrix, y: np.ndarray, samples: np.ndarray, rows: np.ndarray, position: int
) -> None:
    """Fetch rows ahead of their turn: first where they are, later what they hold."""
    far, near = rows[min(position + 8, len(rows) - 1)], rows[min(position + 3, len(rows) - 1)]
    prefetch(A.indptr, far)
    prefetch_row(A, near, 320)
    prefetch(y, near)
    length = 2 * samples.shape[2]
    for c in range(0, length, 8):
        prefetch(samples, length * near + c)
