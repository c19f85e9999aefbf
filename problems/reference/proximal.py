"""An accelerated proximal gradient method, for a penalty of which only the prox is known.

It is FISTA (Beck and Teboulle 2009), restarted whenever its momentum points uphill (O'Donoghue and
Candès 2015). Each group has a step of its own, so that the units of the columns do not matter.
"""

from collections.abc import Iterator

import numpy as np

from ...native.matrix import transpose_times
from ...native.proximal import proximal_map
from ..composite import Composite
from ..deadline import Deadline
from .samples import SmoothLoss

_STEPS = 200
"""Between two points that are yielded."""


def iterates(
    problem: Composite, deadline: Deadline, loss: SmoothLoss, x: np.ndarray
) -> Iterator[tuple[np.ndarray, float]]:
    """Ever better points, each with the size of the last step as its violation of optimality."""
    edges = np.union1d(problem.penalty.edges(problem.features), problem.d)
    squares = transpose_times(problem.rows, np.full(problem.n, 1 / problem.n), squared=True)
    metric = np.repeat(
        np.maximum.reduceat(np.repeat(squares, problem.K), edges[:-1]), np.diff(edges)
    )
    metric[metric == 0] = 1e-6 * (metric.max() or 1.0)
    # The problem's own prox would leave out a smooth penalty.
    penalty = problem.penalty.compiled(problem.features, problem.l1, problem.l2)
    constant, ahead, t = loss.smoothness, x, 1.0
    while True:
        for _ in range(_STEPS):
            margins = problem.margins(ahead)
            slopes, constant = loss.slope(margins), 0.9 * constant
            gradient = problem.mean_row(slopes)
            for _ in range(100):
                steps = 1 / (constant * metric)
                new = proximal_map(penalty, ahead - steps * gradient, steps)
                move = new - ahead
                shift = problem.margins(move)
                # Differences of slopes keep their digits where those of values are lost.
                bend = np.vdot(loss.slope(margins + shift) - slopes, shift) / problem.n
                if not bend > constant * (metric * move) @ move:
                    break
                constant *= 2
            if (metric * move) @ (new - x) < 0:
                t = 1.0
            last, t = t, (1 + np.sqrt(1 + 4 * t**2)) / 2
            x, ahead = new, new + (last - 1) / t * (new - x)
            constant = max(constant, 1e-12 * loss.smoothness)
            if not move.any() or deadline.passed:
                break
        yield x, constant * float(np.sqrt((metric * move) @ move))
