"""Setting ADSG up on one quadratic model: the steps, the sampling, the batch and when to stop."""

import math

import numpy as np

from ....native.matrix import Matrix, times, transpose_times
from .epochs import (
    ModelVectors,
    Progress,
    QuadraticModel,
    add_sampled_products,
    epochs,
    proximal_step,
)
from .working_set import InnerSolution, WorkingSet, sweep_cost

_FORCING = 0.35
"""A model is left when its residual has fallen to this: the next one will be truer."""
_EPOCH = 0.2
"""An epoch draws this share of the rows. A row costs more when drawn than in a full gradient."""
_CALL = 200_000
"""The least work of a kernel call, in nonzeros, so that Python's share stays small."""


def minimise(
    working: WorkingSet,
    w: np.ndarray,
    x0: np.ndarray,
    g: np.ndarray,
    rng: np.random.Generator,
) -> InnerSolution:
    """A sparse point that is lower on the model."""
    A, n = working.A, len(w)
    steps = 1 / (transpose_times(A, w, squared=True) + working.l2 + 1e-100)
    L_i = w * times(A, steps, squared=True)
    L = max(float(L_i.sum()), 1e-100)
    # A row is drawn through its slots in a table, so its probability is known exactly.
    counts = np.maximum(np.ceil(L_i * (4 * n / L)), 1).astype(np.int32)
    slots = np.repeat(np.arange(n, dtype=np.int32), counts)
    sampled_w = w * len(slots) / counts

    # A batch costs about twice the sweep over the coordinates that follows it.
    b = max(min(round(2 * A.width * n / sweep_cost(A)), n // 2), 1)
    m = max(int(_EPOCH * n / b), 2)
    some = slots[rng.integers(len(slots), size=max(10 * b, 500))]
    weights = sampled_w / len(some)
    if len(some) >= n:
        some, weights = np.arange(n, dtype=np.int32), w
    L_F = _largest_eigenvalue(A, some, weights, steps, rng)

    model = QuadraticModel(
        A, w, working.penalty, working.columns, working.l1, working.l2, steps, L_F, sampled_w
    )
    vectors = ModelVectors(x0.copy(), g.copy(), x0.copy(), *np.zeros((4, A.width)))
    first = proximal_step(model, vectors)
    aim, L_bar, at_once = _FORCING**2 * first, L / b + L_F, max(_CALL // sweep_cost(A), 1)
    progress = Progress(L_bar, residual=first)
    # A step that has been halved again and again has met the rounding of the model's value.
    while progress.residual > aim and progress.L_bar < 100 * L_bar:
        rows = slots[rng.integers(len(slots), size=(at_once, m, b), dtype=np.int32)]
        progress = Progress(*epochs(model, vectors, rows, progress, aim))
        if progress.epochs >= 50 * at_once:
            break
    proximal_step(model, vectors)
    sweeps = 2 + 3 * len(some) / n + progress.epochs * (1 + m * b / n)
    return InnerSolution(vectors.v, sweeps, math.sqrt(first))


def _largest_eigenvalue(
    A: Matrix, rows: np.ndarray, weights: np.ndarray, steps: np.ndarray, rng: np.random.Generator
) -> float:
    """Three steps of the power method. Too low a value costs a restart, no more."""
    u, value = rng.uniform(0.5, 1.5, A.width), 1.0
    for _ in range(3):
        product = np.zeros(A.width)
        add_sampled_products(A, rows, weights, np.sqrt(steps / (u @ u)) * u, product)
        u = np.sqrt(steps) * product
        if (value := math.sqrt(u @ u)) < 1e-100:
            break
    return max(value, 1.0)
