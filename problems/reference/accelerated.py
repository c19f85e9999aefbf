"""Accelerated coordinate descent with restarts, for a Lasso with a very large support.

There Newton's systems are too large to factorise and too ill-conditioned for conjugate gradients.
The steps are those of Lin, Lu and Xiao (2015) for a strongly convex objective, on the columns that
are near the support. The length of a run stands in for the convexity, which is not known.
"""

from collections.abc import Iterator

import numpy as np

from ...native.jit import kernel
from ...native.loads import prefetch
from ...native.matrix import Matrix, extent, squared_norms, transpose_times
from ...native.proximal import soft
from ..composite import Composite
from ..deadline import Deadline
from ..duality.norms import Norms
from ..subsets import take_columns

LEAST_SUPPORT = 6000
"""From this many nonzeros on it takes over from Newton's method."""

_FIRST_RUN = 250
"""Steps on each of the shortest columns, until the first restart."""
_DAMPING = 6.0
"""A run that is long enough divides the distance from the optimum by about e to this power."""
_NEAR = 0.7
"""A column at 0 takes part if its gradient is more than this share of its penalty."""
_OVERHEAD = 8
"""A step costs as much as this many entries, beyond those of its column."""
_RAREST = 1 / 30
_PLAIN_PASSES = 3


def iterates(
    problem: Composite, norms: Norms, x: np.ndarray, deadline: Deadline
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The end of each run, with its slopes moved toward the feasible ones."""
    rng, length, last = np.random.default_rng(0), _FIRST_RUN, np.inf
    while True:
        gradient = problem.gradient(x)
        violation = float(np.linalg.norm(norms.least_subgradient(x, gradient)))
        length, last = length if violation < last / 10 else 2 * length, violation
        chosen = np.flatnonzero((x != 0) | (np.abs(gradient) > _NEAR * norms.l1))
        if not len(chosen):
            return
        lasso = _Lasso(take_columns(problem.rows, chosen), norms.take(chosen), problem.y)
        point = lasso.accelerate(x[chosen], length, rng, deadline)
        # That point is a mean of many, and so has no zeros until plain steps restore them.
        x = x.copy()
        x[chosen], slopes = lasso.descend(point, lasso.residual(point), _PLAIN_PASSES)
        if not norms.bounded:
            # Steps from 0 that start with this residual project it on the feasible slopes. That
            # costs far less than scaling where only a few nearly parallel columns are at fault.
            slopes = lasso.descend(np.zeros(len(chosen)), slopes, 10)[1]
        yield x, slopes


class _Lasso:
    """The problem on some of its columns."""

    def __init__(self, columns: Matrix, norms: Norms, y: np.ndarray) -> None:
        self.columns, self.norms, self.y = columns, norms, y
        self.squares = squared_norms(columns) + 1e-200

    def residual(self, x: np.ndarray) -> np.ndarray:
        return transpose_times(self.columns, x) - self.y

    def accelerate(
        self, x: np.ndarray, length: int, rng: np.random.Generator, deadline: Deadline
    ) -> np.ndarray:
        """One run from x. Long columns are drawn less often, since they make most of the cost."""
        costs = np.diff(self.columns.indptr) + _OVERHEAD
        shares = np.maximum(np.sqrt(costs.min() / costs), _RAREST)
        alpha = _DAMPING / (length * shares.sum())
        table, residuals = self._start(x, self.residual(x), shares * length / _DAMPING)
        decay, scale = (1 - alpha) / (1 + alpha), 1.0
        for _ in range(length):
            order = rng.integers(len(x), size=len(x), dtype=np.uint32)
            order = order[rng.random(len(x)) < shares[order]]
            scale = _steps(self.columns, order, decay, scale, table, residuals)
            if deadline.passed:
                break
        return np.clip(table[:, :2] @ [1, scale], self.norms.lower, self.norms.upper)

    def descend(
        self, x: np.ndarray, residual: np.ndarray, passes: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """The point and the residual after cyclic passes without acceleration."""
        table, residuals = self._start(x, residual, np.ones(len(x)))
        for _ in range(passes):
            _steps(self.columns, np.arange(len(x), dtype=np.uint32), 1.0, 1.0, table, residuals)
        return table[:, 0], residuals[:, 0].copy()

    def _start(
        self, x: np.ndarray, residual: np.ndarray, boosts: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """What `_steps` works on, for steps that are `boosts` times as long as plain ones."""
        norms, steps = self.norms, boosts / self.squares
        thresholds = steps * norms.l1 * len(self.y)
        fields = x, np.zeros(len(x)), steps, thresholds, 1 / boosts, norms.lower, norms.upper
        return np.column_stack(fields), np.column_stack([residual, np.zeros(len(residual))])


@kernel
def _steps(
    A: Matrix,
    order: np.ndarray,
    decay: float,
    scale: float,
    table: np.ndarray,
    residuals: np.ndarray,
) -> float:
    """A step on each coordinate of `order`. Returns the new scale.

    The point is v + scale·u, and the long steps start from v - scale·u. A row of the table begins
    with v and u, and one of `residuals` has the parts that come from these two.
    """
    last = len(order) - 1
    for place in range(len(order)):
        # Most columns are short, so a step would spend most of its time waiting for memory.
        later, soon = order[min(place + 8, last)], A.indptr[order[min(place + 3, last)]]
        prefetch(A.indptr, later)
        prefetch(table, later * table.shape[1])
        prefetch(table, (later + 1) * table.shape[1] - 1)
        prefetch(A.indices, soon)
        prefetch(A.data, soon)
        prefetch(A.data, soon + 8)

        j, scale = order[place], scale * decay
        start, stop = extent(A, j)
        rows, entries = A.indices[start:stop], A.data[start:stop]
        of_v = of_u = 0.0
        for k in range(len(rows)):
            of_v += entries[k] * residuals[rows[k], 0]
            of_u += entries[k] * residuals[rows[k], 1]
        v, u, step, threshold, share, lower, upper = table[j]
        z = v - scale * u
        change = min(max(soft(z - step * (of_v + scale * of_u), threshold), lower), upper) - z
        if change != 0:
            to_v, to_u = (share + 1) / 2 * change, (share - 1) / (2 * scale) * change
            table[j, 0], table[j, 1] = v + to_v, u + to_u
            for k in range(len(rows)):
                i, entry = rows[k], entries[k]
                residuals[i, 0] += to_v * entry
                residuals[i, 1] += to_u * entry
    return scale
