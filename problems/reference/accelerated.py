"""Accelerated coordinate descent with restarts, for least squares with a very large support.

There Newton's systems are too large to factorise and too ill-conditioned for conjugate gradients.
The steps are those of Fercoq and Richtárik (2015), on the columns that are near the support.
"""

import time
from collections.abc import Iterator

import numpy as np

from ...native.jit import kernel
from ...native.matrix import Matrix, extent, squared_norms, transpose_times
from ...native.proximal import soft
from ..duality.norms import Norms
from ..problem import Problem
from ..subsets import take_columns

LEAST_SUPPORT = 6000
"""From this many nonzeros on it takes over from Newton's method."""

_FIRST_RUN = 50
"""Passes until the first restart. Each later run is longer, unless the last one gained much."""
_NEAR = 0.8
"""A column at 0 takes part if its gradient is more than this share of its penalty."""
_PLAIN_PASSES = 3


def iterates(
    problem: Problem, norms: Norms, x: np.ndarray, deadline: float
) -> Iterator[tuple[np.ndarray, np.ndarray | None]]:
    """The end of each run, with a mean of the slopes on the way, and then with its own."""
    rng, passes, n = np.random.default_rng(0), _FIRST_RUN, problem.n
    last = np.inf
    while True:
        gradient = problem.gradient(x)
        before = float(np.linalg.norm(norms.least_subgradient(x, gradient)))
        passes, last = passes if before < last / 10 else 2 * passes, before
        chosen = np.flatnonzero((x != 0) | (np.abs(gradient) > _NEAR * norms.l1))
        columns, part, size = take_columns(problem.rows, chosen), norms.take(chosen), len(chosen)
        constants = squared_norms(columns) / n + part.l2 + 1e-200
        z, w, theta = x[chosen], np.zeros(size), 1 / max(size, 1)
        # The point is z + θ²·w. Its residual is kept in the same two parts, side by side.
        residuals = np.column_stack([transpose_times(columns, z) - problem.y, np.zeros(n)])
        mean = np.zeros(n)
        for count in range(1, passes + 1):
            order = rng.integers(size, size=size)
            theta = _steps(columns, part, constants, order, theta, True, z, w, residuals)
            mean += 4 / (count + 3) * (residuals @ [1, theta**2] - mean)
            if time.monotonic() > deadline:
                break
        # The point is a mean of many, and so has no zeros until plain steps restore them.
        z, w = np.clip(z + theta**2 * w, part.lower, part.upper), np.zeros(size)
        residuals[:, 0], residuals[:, 1] = transpose_times(columns, z) - problem.y, 0
        order = np.tile(np.arange(size), _PLAIN_PASSES)
        _steps(columns, part, constants, order, 1 / max(size, 1), False, z, w, residuals)
        x, shift = x.copy(), np.zeros(size)
        x[chosen] = z
        yield x, mean
        # Steps from 0 with the residual as their start project it on the feasible slopes. That
        # costs far less than scaling does where only a few nearly parallel columns are at fault.
        for _ in range(0 if norms.bounded else 10 + passes // 8):
            _steps(columns, part, constants, order, 1 / max(size, 1), False, shift, w, residuals)
        yield x, residuals[:, 0].copy()


@kernel
def _steps(
    A: Matrix,
    norms: Norms,
    constants: np.ndarray,
    order: np.ndarray,
    theta: float,
    accelerate: bool,
    z: np.ndarray,
    w: np.ndarray,
    residuals: np.ndarray,
) -> float:
    """A step on each coordinate of `order`. Returns the next θ."""
    for j in order:
        start, stop = extent(A, j)
        of_z = of_w = 0.0
        for k in range(start, stop):
            of_z += A.data[k] * residuals[A.indices[k], 0]
            of_w += A.data[k] * residuals[A.indices[k], 1]
        square = theta * theta
        slope = (of_z + square * of_w) / len(residuals) + norms.l2[j] * (z[j] + square * w[j])
        step = 1 / (len(z) * theta * constants[j])
        new = soft(z[j] - step * slope, step * norms.l1[j])
        new = min(max(new, norms.lower[j]), norms.upper[j])
        change, z[j] = new - z[j], new
        if change != 0:
            other = (len(z) * theta - 1) / square * change
            w[j] += other
            for k in range(start, stop):
                residuals[A.indices[k], 0] += change * A.data[k]
                residuals[A.indices[k], 1] += other * A.data[k]
        if accelerate:
            theta = (np.sqrt(square * square + 4 * square) - square) / 2
    return theta
