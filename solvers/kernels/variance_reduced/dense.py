"""The inner step as the papers cost it: every step sweeps its whole block."""

import numpy as np

from ....native.jit import inline, kernel
from ....native.matrix import Matrix, add, dot, dot_both, extent, window
from ....native.parts import coordinate_prox, is_separable, slope
from ....native.proximal import Regulariser, add_smooth, prox_block, shrinkage
from ...sampling import Samples
from .step import LABEL, MARGIN, SLOPE, Batch, Iterates, StepRule, corrections, prefetch_samples
from .support import add_within, end_of_run, products, sweep_zeros

_TINY = 1e-100


@kernel
def dense_steps(
    A: Matrix,
    rule: StepRule,
    state: Iterates,
    draws: Samples,
    omega: np.ndarray,
    batch: Batch,
    penalty: Regulariser,
    edges: np.ndarray,
    room: np.ndarray,
    meets_block: np.ndarray,
    of_z: np.ndarray,
    support: np.ndarray | None,
) -> None:
    """Take the steps. ξ is held as β·xi, so that its decay is one multiplication.

    `edges` are those of the blocks. For a penalty on groups, `room` has the length of the widest.
    `meets_block` is empty, or says of each drawn row whether it has a nonzero in its step's block.
    `of_z` is empty, or has the multiple of each step's new z that the mean also gets (deferred.py).
    `support` has the flags of support.py, or is None, and then their code is not compiled.
    """
    z, xi, g, mean, samples = state
    steps, size = draws.rows.shape
    rows = draws.rows.reshape(steps * size)
    beta = 1.0
    for k in range(steps):
        beta = decay(rule, beta, xi, k)
        first, last = edges[draws.blocks[k]], edges[draws.blocks[k] + 1]
        for t in range(size):
            if len(meets_block) and not meets_block[k * size + t]:
                batch.start[t] = batch.stop[t] = 0
                continue
            prefetch_samples(A, samples, rows, k * size + t)
            i = rows[k * size + t]
            start, stop = extent(A, i)
            batch.start[t], batch.stop[t] = window(A, start, stop, first, last)
            if batch.start[t] < batch.stop[t] or rule.refresh:
                if support is not None:
                    margin, with_xi = products(A, start, stop, state, rule.momentum, support)
                elif rule.momentum:
                    margin, with_xi = dot_both(A, start, stop, z, xi)
                else:
                    margin, with_xi = dot(A, start, stop, z), 0.0
                if rule.momentum:
                    margin = rule.gamma * margin + (1 - rule.gamma) * samples[i, MARGIN]
                    margin += beta * with_xi
                batch.slope[t] = slope(rule.loss, margin, samples[i, LABEL])
        to_xi = gain_of_xi(rule, beta, k == steps - 1)
        to_mean = omega[k] if len(omega) else 0.0
        z_to_mean = of_z[k] if len(of_z) else 0.0
        # The methods with momentum take no smooth penalty, so z is the point of its gradient.
        add_smooth(penalty, z[first:last], -rule.eta * to_mean, mean[first:last], first)
        add_smooth(penalty, z[first:last], -rule.eta, z[first:last], first)
        for t in range(size):
            start, stop = batch.start[t], batch.stop[t]
            if start == stop:
                continue
            to_z, _ = corrections(rule, samples, rows[k * size + t], batch.slope[t], size)
            add(A, start, stop, to_z, z)
            if support is None:
                if to_xi:
                    add(A, start, stop, to_xi * to_z, xi)
                if to_mean:
                    add(A, start, stop, to_mean * to_z, mean)
            elif to_xi or to_mean:
                add_within(A, start, stop, to_xi * to_z, to_mean * to_z, state, support)
        # The block is swept whole, or in runs that lie in turn inside and outside the support.
        while True:
            end = last if support is None else end_of_run(support, first, last)
            vectors = z[first:end], g[first:end], xi[first:end], mean[first:end]
            sweep(penalty, rule.eta, first, vectors, to_xi, to_mean, room, z_to_mean)
            if support is None or end == last:
                break
            first = sweep_zeros(
                penalty, rule.eta, end, last, state, to_xi, to_mean + z_to_mean, support
            )
        for t in range(size if rule.refresh else 0):
            i = rows[k * size + t]
            _, to_g = corrections(rule, samples, i, batch.slope[t], size)
            start, stop = extent(A, i)
            add(A, start, stop, to_g, g)
            samples[i, SLOPE] = batch.slope[t]
    if rule.momentum:
        fold(beta, xi)


@inline
def sweep(
    penalty: Regulariser,
    eta: float,
    first: int,
    vectors: tuple[np.ndarray, ...],
    to_xi: float,
    to_mean: float,
    room: np.ndarray,
    z_to_mean: float = 0.0,
) -> None:
    """z ← prox(z - ηg) on the block that starts at `first`. ξ and the mean follow its change.

    The mean also gets `z_to_mean` times the new z.
    """
    z, g, xi, mean = vectors
    size, (q, threshold) = min(len(z), penalty.features - first), shrinkage(penalty, eta)
    separable = is_separable(penalty.part)
    if not separable:
        for j in range(size):
            room[j] = z[j] - eta * g[j]
        prox_block(penalty, room[:size], eta, first)
    adds_to_mean = (to_mean != 0) | (z_to_mean != 0)
    # LLVM makes a vector loop for each outcome of the two tests.
    for j in range(size):
        old = z[j]
        new = coordinate_prox(penalty.part, q * (old - eta * g[j]), threshold, first + j)
        z[j] = new = new if separable else room[j]
        if to_xi:
            xi[j] += to_xi * (new - old)
        if adds_to_mean:
            mean[j] += to_mean * (new - old) + z_to_mean * new
    if size < len(z):  # the intercept
        change = -eta * g[size]
        z[size] += change
        xi[size] += to_xi * change
        mean[size] += to_mean * change + z_to_mean * z[size]


@inline
def decay(rule: StepRule, beta: float, xi: np.ndarray, k: int) -> float:
    """β at step k, given β at the step before."""
    beta *= rule.alpha1
    if rule.momentum and beta < _TINY:
        if rule.alpha1 > 0 or k == 0:
            fold(beta, xi)
        return 1.0
    return beta


@inline
def gain_of_xi(rule: StepRule, beta: float, is_last_step: bool) -> float:
    """The multiple of a change in z that is added to `xi`.

    With α₁ = 0 each step would erase what the one before added, in a sweep of all of ξ. So ξ is
    erased at the first step alone, and only the last step adds to it.
    """
    if rule.momentum and (rule.alpha1 > 0 or is_last_step):
        return rule.c / beta
    return 0.0


@inline
def fold(beta: float, xi: np.ndarray) -> None:
    """Multiply β in before it underflows, and flush what would decay into slow denormals."""
    for j in range(len(xi)):
        value = beta * xi[j]
        xi[j] = 0.0 if abs(value) < _TINY else value
