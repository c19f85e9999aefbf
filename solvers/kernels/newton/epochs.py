"""ADSG with one block on a quadratic model, with a step for each coordinate.

The model is gᵀ(x - x₀) + ½Σ wᵢ(aᵢᵀ(x - x₀))² plus the penalty.
It has few columns, so y is formed.
"""

import math
from typing import NamedTuple

import numpy as np

from ....native.jit import inline, kernel
from ....native.matrix import Matrix, add, dot, extent, prefetch_row
from ....native.proximal import Regulariser, prox_coordinate

ALPHA3 = 0.5


class QuadraticModel(NamedTuple):
    A: Matrix
    w: np.ndarray
    penalty: Regulariser
    columns: np.ndarray
    """The number that each column of A has in the whole problem."""
    l1: np.ndarray
    l2: np.ndarray
    """The weights of |xⱼ| and of xⱼ²/2, for each column."""
    steps: np.ndarray
    """Each coordinate's step, where the smoothness constant is 1."""
    L_F: float
    """The smoothness constant of the model, under those steps."""
    sampled_w: np.ndarray
    """wᵢ over the probability of row i."""


class ModelVectors(NamedTuple):
    snapshot: np.ndarray
    gradient: np.ndarray
    z: np.ndarray
    x: np.ndarray
    """Like y and the mean, it is held as its difference from the snapshot."""
    y: np.ndarray
    mean: np.ndarray
    v: np.ndarray


class Progress(NamedTuple):
    L_bar: float
    s: int = 0
    """The epochs since the last restart."""
    epochs: int = 0
    residual: float = math.inf


@kernel
def add_sampled_products(
    A: Matrix, rows: np.ndarray, weights: np.ndarray, x: np.ndarray, product: np.ndarray
) -> None:
    for i in rows:
        start, stop = extent(A, i)
        add(A, start, stop, weights[i] * dot(A, start, stop, x), product)


@kernel
def proximal_step(model: QuadraticModel, vectors: ModelVectors) -> float:
    """Set v to a proximal gradient step from the snapshot. Its squared length is the residual."""
    residual = 0.0
    for j in range(len(vectors.v)):
        step, here = model.steps[j] / model.L_F, vectors.snapshot[j]
        new = prox_coordinate(
            model.penalty, here - step * vectors.gradient[j], step, model.columns[j]
        )
        vectors.v[j] = new
        residual += (new - here) ** 2 / step
    return residual


@kernel
def epochs(
    model: QuadraticModel, vectors: ModelVectors, rows: np.ndarray, progress: Progress, aim: float
) -> tuple[float, int, int, float]:
    """An epoch for each rows[e], until the residual is down to `aim`. Returns the progress."""
    L_bar, s, done, left = progress
    for e in range(len(rows)):
        _inner_steps(model, vectors, rows[e], 2 / (s + 4), L_bar)
        done += 1
        if _accept(model, vectors):
            s, left = s + 1, proximal_step(model, vectors)
            if left <= aim:
                break
        else:
            # Without momentum to blame, the step was too long.
            L_bar, s = L_bar * (1 if s else 2), 0
            for j in range(len(vectors.z)):
                vectors.z[j], vectors.x[j] = vectors.snapshot[j], 0.0
    return L_bar, s, done, left


@inline
def _inner_steps(
    model: QuadraticModel, vectors: ModelVectors, rows: np.ndarray, alpha2: float, L_bar: float
) -> None:
    A, (snapshot, gradient, z, x, y, mean, v) = model.A, vectors
    (m, b), alpha1, eta = rows.shape, 1 - alpha2 - ALPHA3, 1 / (L_bar * alpha2)
    drawn, steps, penalty, columns = rows.reshape(m * b), model.steps, model.penalty, model.columns
    for j in range(len(z)):
        y[j], mean[j], v[j] = alpha1 * x[j] + alpha2 * (z[j] - snapshot[j]), 0.0, gradient[j]
    for k in range(m):
        for t in range(k * b, (k + 1) * b):
            prefetch_row(A, drawn[min(t + 6, m * b - 1)])
            start, stop = extent(A, drawn[t])
            add(A, start, stop, model.sampled_w[drawn[t]] * (1 / b) * dot(A, start, stop, y), v)
        for j in range(len(z)):
            step = eta * steps[j]
            new = prox_coordinate(penalty, z[j] - step * v[j], step, columns[j])
            moved = y[j] + alpha2 * (new - z[j])
            z[j], x[j], v[j] = new, moved, gradient[j]
            y[j] = alpha1 * moved + alpha2 * (new - snapshot[j])
            mean[j] += moved * (1 / m)


@inline
def _accept(model: QuadraticModel, vectors: ModelVectors) -> bool:
    """Move the snapshot to the epoch's mean, unless the model is higher there."""
    A, (snapshot, gradient, _, x, _, mean, v) = model.A, vectors
    for i in range(len(model.w)):
        start, stop = extent(A, i)
        add(A, start, stop, model.w[i] * dot(A, start, stop, mean), v)
    change = 0.0
    for j in range(len(x)):
        change += mean[j] * ((gradient[j] + v[j]) / 2 + model.l2[j] * (snapshot[j] + mean[j] / 2))
        old, new = snapshot[j], snapshot[j] + mean[j]
        # Where the sign stays, the difference is taken without cancellation.
        growth = math.copysign(1.0, old) * mean[j] if old * new > 0 else abs(new) - abs(old)
        change += model.l1[j] * growth
    if not change <= 0:
        return False
    for j in range(len(x)):
        snapshot[j], x[j], gradient[j] = snapshot[j] + mean[j], x[j] - mean[j], v[j]
    return True
