"""Minimising a quadratic model whose Hessian is formed: coordinate descent and Newton steps."""

import math

import numpy as np
from scipy.linalg.lapack import dposv

from ....native.jit import kernel
from ....native.matrix import Matrix
from ....native.proximal import Regulariser, prox_coordinate
from .gram import gram, gram_cost
from .working_set import InnerSolution, WorkingSet, sweep_cost

_RIDGE = 1e-12
"""This share of the diagonal is added to it, since columns may depend on each other."""
_TOLERANCE = 1e-4
_MOST_ROUNDS = 30
_STALE = 0.2
"""A row's term in the Hessian is renewed once its weight is off by this share."""
_LIGHT = 0.1
"""A weight below this share of the mean is judged as if it were about that large."""
_CHOLESKY = 30
"""The factor of s columns takes as long as visiting s³ over this many nonzeros."""
_PYTHON = 100_000
"""Python's part of a Newton step, in the time of visiting one nonzero."""


def formed_cost(A: Matrix) -> float:
    """What one Hessian and its Cholesky factor take, in the time of visiting one nonzero."""
    return gram_cost(A) + A.width**3 / _CHOLESKY


class FormedHessian:
    """Minimises one model after another, and renews only the Hessian's stale terms."""

    def __init__(self) -> None:
        empty: np.ndarray = np.empty(0)
        self._columns = self._w = self._H = empty
        self._last, self._slow = math.inf, False

    def minimise(
        self, working: WorkingSet, w: np.ndarray, x0: np.ndarray, g: np.ndarray
    ) -> InnerSolution:
        """Nearly the minimiser. Sweeps find its support, and Newton steps its values there."""
        sweeps = self._update(working, w)
        H, x, g, size = self._H, x0.copy(), g.copy(), len(x0)
        descent = H, working.penalty, working.columns, x, g
        first = _sweeps(*descent, 1, 0.0)
        # If a step has failed to halve the residual, the next Hessian is exact.
        self._last, self._slow = first, first > self._last / 4
        # Between two Newton steps, the sweeps get as much time as one of those takes.
        most = math.ceil((size**3 / _CHOLESKY + _PYTHON) / (size**2 / 4 + 20 * size))
        for _ in range(_MOST_ROUNDS):
            if not working.smooth and _sweeps(*descent, most, _TOLERANCE**2 * first) == 0:
                break
            if _newton_step(H, working, x, g) and working.smooth:
                break
        return InnerSolution(x, sweeps, math.sqrt(first))

    def _update(self, working: WorkingSet, w: np.ndarray) -> float:
        """Bring the Hessian near to that of the weights w. Returns the work, in sweeps."""
        if self._columns is working.columns and np.array_equal(w, self._w):
            return 0.0
        if self._columns is working.columns and not self._slow:
            change = w - self._w
            change *= np.abs(change) > _STALE * (w + _LIGHT * w.mean())
            # Adding nearly every row's change would save nothing, and be less exact.
            if np.count_nonzero(change) < 0.8 * len(w):
                return self._add(working.A, change)
        self._columns, self._w = working.columns, np.zeros(len(w))
        self._H = np.zeros((working.A.width, working.A.width))
        return self._add(working.A, w)

    def _add(self, A: Matrix, change: np.ndarray) -> float:
        """Add a `change` to the weights, and its terms to the Hessian. Returns the sweeps."""
        terms = gram(A, change)
        diagonal = np.einsum("ii->i", terms)
        diagonal += _RIDGE * np.abs(diagonal) + 1e-100
        self._w += change
        self._H += terms
        share = np.count_nonzero(change) / len(change)
        return share * max(gram_cost(A) / sweep_cost(A), 1.0)


def _newton_step(H: np.ndarray, working: WorkingSet, x: np.ndarray, g: np.ndarray) -> bool:
    """Move x, and g with it, toward the model's minimiser among points with the signs of x.

    Returns whether there was a step to take.
    """
    signs = np.sign(x) * (working.l1 > 0)
    lower = np.where(signs > 0, np.maximum(working.lower, 0), working.lower)
    upper = np.where(signs < 0, np.minimum(working.upper, 0), working.upper)
    free = np.flatnonzero((lower < x) & (x < upper) & ((x != 0) | (working.l1 == 0)))
    if not len(free):
        return False
    here, lower, upper = x[free], lower[free], upper[free]
    system = H.take(free, axis=0).take(free, axis=1)
    np.einsum("ii->i", system)[:] += working.l2[free]
    slope = (g + working.l2 * x + working.l1 * signs)[free]
    _, step, failed = dposv(system.T, -slope, lower=True)
    if failed:
        return False
    # Going as far as the first boundary is sure to gain. Going on and projecting often gains more.
    with np.errstate(divide="ignore", over="ignore"):
        reach = (np.where(step < 0, here - lower, upper - here) / np.abs(step)).min()
    lengths = reach ** (np.arange(4) / 3) if reach < 1 else np.ones(1)
    points = np.clip(here + lengths[:, None] * step, lower, upper)
    moves = points - here
    best = np.argmin(np.einsum("ij,ij->i", moves, slope + moves @ system / 2))
    x[free] = points[best]
    move = np.zeros(len(x))
    move[free] = moves[best]
    g += H @ move
    return True


@kernel
def _sweeps(
    H: np.ndarray,
    penalty: Regulariser,
    columns: np.ndarray,
    x: np.ndarray,
    g: np.ndarray,
    most: int,
    enough: float,
) -> float:
    """Cyclic descent, with g the model's gradient at x.

    Returns the squared length of the last sweep, or 0 once that is at most `enough`.
    """
    moved = 0.0
    for _ in range(most):
        moved = 0.0
        for j in range(len(x)):
            step = 1 / H[j, j]
            new = prox_coordinate(penalty, x[j] - step * g[j], step, columns[j])
            change, x[j] = new - x[j], new
            if change:
                moved += H[j, j] * change * change
                for k in range(len(g)):
                    g[k] += change * H[j, k]
        if moved <= enough:
            return 0.0
    return moved
