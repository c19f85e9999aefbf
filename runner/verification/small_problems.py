"""The small problems on which methods are checked."""

from typing import Any

import numpy as np

from ...problems import Loss, Problem


def make_problem(
    n: int,
    d: int,
    density: float = 0.4,
    loss: Any = "logistic",
    l1: float = 0.0,
    l2: float = 0.0,
    penalty: Any = "l1",
    intercept: bool = False,
    start: bool = False,
    seed: int = 0,
    gaps: bool = False,
    longest_row: float | None = None,
    K: int = 3,
) -> Problem:
    """Draw a problem with labels from a noisy linear model.

    The arguments from `loss` to `start` are the fields of a `Formulation`.

    Args:
        n: The number of rows.
        d: The number of columns.
        density: The share of the entries that are nonzero.
        seed: It fixes the data.
        gaps: Whether a row and a column are empty.
        longest_row: The norm to which the longest row is scaled, with the others in proportion.
        K: The classes, if the loss has a margin for each.
    """
    rng = np.random.default_rng(seed)
    A = rng.normal(size=(n, d)) * (rng.random((n, d)) < density) * rng.uniform(0.3, 1, (n, 1))
    if gaps:
        A[0], A[:, d // 2] = 0, 0
    y = A @ (rng.normal(size=d) * (rng.random(d) < 0.5)) + 0.5 * rng.normal(size=n) + intercept / 2
    if Loss.of(loss).binary:
        y = np.sign(y)
    if Loss.of(loss)._multiclass:
        y = (A @ rng.normal(size=(d, K)) + rng.gumbel(size=(n, K))).argmax(axis=1)
        y[:K] = range(K)
    if longest_row:
        A *= longest_row / np.linalg.norm(A, axis=1).max()
    return Problem(A, y, loss, l1, l2, penalty=penalty, intercept=intercept)


def noiseless_problem(n: int, d: int, loss: str, row_norm: float, seed: int) -> Problem:
    """Draw a problem whose samples all have the same gradient, since each row is ±a with label ±1.

    A sampled gradient is then exact, so even SGD with a constant step ends at the optimum.
    """
    rng = np.random.default_rng(seed)
    a = rng.permutation(np.linspace(0.05, 1, d)) * rng.choice([-1.0, 1.0], d)
    y = rng.permutation(np.resize([-1.0, 1.0], n))
    return Problem(np.outer(y, a * row_norm / np.linalg.norm(a)), y, loss)
