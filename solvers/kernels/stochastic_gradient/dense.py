"""The step as it is printed, which sweeps all d coordinates."""

import math

import numpy as np

from ....native.jit import inline, kernel
from ....native.matrix import Matrix, row_add, row_dot
from ....native.parts import coordinate_prox, is_separable, slope
from ....native.proximal import Regulariser, add_smooth, prox_block
from .step import Epoch, GradientRule, Moments, prefetch_ahead

_TINY = 1e-100
"""A moment below this becomes 0, or it would decay into denormal numbers, which are slow."""


@kernel
def dense_steps(
    A: Matrix, y: np.ndarray, rule: GradientRule, penalty: Regulariser, epoch: Epoch, state: Moments
) -> None:
    """Take the steps of an epoch, each along the mean gradient of its batch."""
    x, _, _, g = state
    for k in range(len(epoch.eta)):
        first, last = k * rule.batch, min((k + 1) * rule.batch, len(epoch.rows))
        for position in range(first, last):
            prefetch_ahead(A, y, epoch.rows, position)
            i = epoch.rows[position]
            row_add(A, i, slope(rule.loss, row_dot(A, i, x), y[i]) / (last - first), g)
        move(rule, penalty, epoch, k, state)


@inline
def move(rule: GradientRule, penalty: Regulariser, epoch: Epoch, k: int, state: Moments) -> None:
    """Take step k along the gradient in `state.g`, and set that to 0 again."""
    add_smooth(penalty, state.x, 1.0, state.g, 0)
    if rule.adaptive:
        _adaptive_sweep(rule, penalty, state, epoch.eta[k], epoch.c[k], epoch.e[k])
        return
    (x, m, _, g), eta, beta = state, epoch.eta[k], rule.beta1
    if rule.nesterov:
        for j in range(len(x)):
            m[j] = _flushed(beta * m[j] + g[j])
            x[j], g[j] = x[j] - eta * (g[j] + beta * m[j]), 0.0
    else:
        for j in range(len(x)):
            m[j] = _flushed(beta * m[j] + g[j])
            x[j], g[j] = x[j] - eta * m[j], 0.0
    prox_block(penalty, x, eta / (1 - beta), 0)


@inline
def _adaptive_sweep(
    rule: GradientRule, penalty: Regulariser, state: Moments, eta: float, c: float, e: float
) -> None:
    """A group shares the mean of its s, since its prox takes only one step."""
    (x, m, s, g), edges = state, penalty.edges
    for j in range(len(x)):
        m[j] = _flushed(rule.beta1 * m[j] + g[j])
        s[j], g[j] = _flushed(rule.beta2 * s[j] + g[j] * g[j]), 0.0
    if eta < _TINY:  # A schedule can reach 0, and 1/η must stay finite.
        return
    if is_separable(penalty.part):
        for j in range(penalty.features):
            # Written with 1/h, the step and the shrinkage of l2 take one division together.
            weight = (math.sqrt(e * s[j]) + rule.epsilon) * (1 / eta)
            step = 1 / (weight + penalty.l2)
            v = step * (weight * x[j] - c * m[j])
            x[j] = coordinate_prox(penalty.part, v, step * penalty.l1, j)
    else:
        for group in range(len(edges) - 1):
            first, last, squares = edges[group], edges[group + 1], 0.0
            for j in range(first, last):
                squares += s[j]
            h = eta / (math.sqrt(e * squares / (last - first)) + rule.epsilon)
            for j in range(first, last):
                x[j] -= h * c * m[j]
            prox_block(penalty, x[first:last], h, first)
    for j in range(penalty.features, len(x)):
        x[j] -= eta * c * m[j] / (math.sqrt(e * s[j]) + rule.epsilon)


@inline
def _flushed(value: float) -> float:
    return 0.0 if abs(value) < _TINY else value
