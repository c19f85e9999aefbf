"""A damped Newton method for a loss with a margin for each class, under a sum of norms.

A step is found by conjugate gradients, on the coordinates that are nonzero or violate optimality.
A group that the step would take through 0, or past a bound, is put there, and the step of the
others is found again. Products with the Hessian come from differences of the slopes.
"""

from collections.abc import Iterator
from itertools import islice
from typing import Self

import numpy as np

from ...native.matrix import Matrix, compress, wrap
from ...native.multiclass import class_times, class_transpose_times
from ..composite import Composite
from ..conjugate_gradients import conjugate_gradients
from ..deadline import Deadline
from .norms import EPSILON, Norms
from .repair import NEGLIGIBLE

_DIFFERENCE = 1e-7
"""How far the margins are shifted for a difference of the slopes."""
_MOST_PRODUCTS = 2000
_MOST_SOLVES = 6
"""The linear systems of one step."""
_MOST_STEPS = 100
_LARGEST_MARGIN = 100.0
"""The rounding of a margin excuses an error in the gradient only up to this size."""


class ClassNewton:
    """The method on the columns `A` of a problem, which hold these `coordinates` of x.

    `norms` is their regularisation, and `offset` is what the other columns add to the margins.
    """

    def __init__(
        self,
        problem: Composite,
        A: Matrix,
        coordinates: np.ndarray,
        norms: Norms,
        offset: np.ndarray | float = 0.0,
    ) -> None:
        self.problem, self.A, self.coordinates = problem, A, coordinates
        self.norms, self.offset = norms, offset
        self._squares = wrap(A.indptr, A.indices, A.data**2, A.width)
        means = class_transpose_times(self._squares, np.full((problem.n, problem.K), 1 / problem.n))
        self._metric = np.where(means > 0, means, 1.0)
        """The mean square of each coordinate's column, which takes its units out of the method."""

    @classmethod
    def on(cls, problem: Composite, norms: Norms, x: np.ndarray, among: np.ndarray) -> Self:
        """The method on the columns with a coordinate `among` these. The others stay as in x."""
        K = problem.K
        is_taken = among.reshape(-1, K).any(axis=1)
        coordinates = np.flatnonzero(np.repeat(is_taken, K))
        if is_taken.all():
            return cls(problem, problem.rows, coordinates, norms)
        others = x.copy()
        others[coordinates] = 0
        A = compress(problem.A[:, np.flatnonzero(is_taken)])
        return cls(problem, A, coordinates, norms.take(coordinates), problem.margins(others))

    def minimum(self, x: np.ndarray, deadline: Deadline) -> np.ndarray:
        """The last of a limited number of `iterates`."""
        for point in islice(self.iterates(x, deadline), _MOST_STEPS):
            x = point
        return x

    def iterates(self, start: np.ndarray, deadline: Deadline) -> Iterator[np.ndarray]:
        """Ever better points, until the violation of optimality is only rounding."""
        problem, norms, x = self.problem, self.norms, start[self.coordinates]
        caution = 1.0
        while not deadline.passed and caution < 1e20:
            margins = self.offset + class_times(self.A, x)
            slopes = problem.slopes(margins)
            gradient = class_transpose_times(self.A, slopes) / problem.n
            residual = norms.least_subgradient(x, gradient)
            if not (np.abs(residual) > self.noise(margins, slopes)).any():
                return
            violation = float(np.abs(residual / np.sqrt(self._metric)).max())
            damping = caution * violation * self._metric
            tolerance = float(np.clip(np.sqrt(violation), 1e-3, 0.1))
            model = _Model(self, x, margins, slopes, residual, damping)
            target = model.target(tolerance, deadline)
            share = self._line_search(x, target - x, margins, gradient)
            caution = max(caution / 3, 1e-12) if share == 1 else 4 * caution
            if share:
                x = target if share == 1 else x + share * (target - x)
                point = start.copy()
                point[self.coordinates] = x
                yield point

    def noise(self, margins: np.ndarray, slopes: np.ndarray) -> np.ndarray:
        """How large rounding alone can make each entry of the gradient."""
        sizes = np.minimum(np.abs(margins).max(axis=1, keepdims=True), _LARGEST_MARGIN)
        errors = 4 * EPSILON * (1 + sizes) * np.abs(slopes) + NEGLIGIBLE * np.abs(slopes).max()
        A = self.A
        if A.data.min(initial=0) < 0:
            A = wrap(A.indptr, A.indices, np.abs(A.data), A.width)
        return class_transpose_times(A, errors) / self.problem.n

    def diagonal(self, curvatures: np.ndarray) -> np.ndarray:
        """The diagonal of the mean loss's Hessian, given the n × K second derivatives."""
        return class_transpose_times(self._squares, curvatures) / self.problem.n

    def _line_search(
        self, x: np.ndarray, move: np.ndarray, margins: np.ndarray, gradient: np.ndarray
    ) -> float:
        """The share of the move that Armijo's rule takes, or 0. A rise by rounding passes."""
        loss, y, norms = self.problem.loss, self.problem.y, self.norms
        shift, cost = class_times(self.A, move), norms.value(x)
        start = loss.value(margins, y).mean() + cost
        promised = min(gradient @ move + norms.value(x + move) - cost, 0)
        for share in 0.5 ** np.arange(12):
            value = loss.value(margins + share * shift, y).mean() + norms.value(x + share * move)
            if value <= start + 1e-4 * share * promised + 8 * EPSILON * abs(start):
                return float(share)
        return 0.0


class _Model:
    """The damped quadratic model of F at x, where the shortest subgradient is `residual`."""

    def __init__(
        self,
        method: ClassNewton,
        x: np.ndarray,
        margins: np.ndarray,
        slopes: np.ndarray,
        residual: np.ndarray,
        damping: np.ndarray,
    ) -> None:
        self.problem, self.A, self.norms = method.problem, method.A, method.norms
        self.x, self.margins, self.slopes, self.residual = x, margins, slopes, residual
        norms = self.norms
        curvatures = np.empty_like(margins)
        for k, unit in enumerate(np.eye(self.problem.K)):
            curvatures[:, k] = self._change_of_slopes(unit)[:, k]
        diagonal = method.diagonal(np.maximum(curvatures, 0))
        # The Hessian may be singular, and the error of a difference must not make it indefinite.
        self.ridge = norms.l2 + damping + 1e-9 * diagonal
        self.diagonal = diagonal + self.ridge

        # A group at 0 is taken to be where a short step against its residual would put it.
        ahead = np.where(norms.lengths(x) > 0, x, -residual / self.diagonal)
        lengths = norms.lengths(ahead)
        self.direction = norms.directions(np.where(norms.lengths(x) > 0, x, -residual))
        self.bend = np.zeros(len(x))
        """The curvature of a group's norm across its direction."""
        if norms.edges is not None:
            np.divide(norms.l1, lengths, out=self.bend, where=lengths > 0)
        is_inside = (norms.lower < x) & (x < norms.upper) & ((lengths > 0) | (norms.l1 == 0))
        self.moving = is_inside | (residual != 0)

    def target(self, tolerance: float, deadline: Deadline) -> np.ndarray:
        """A point near the model's minimum, with the signs and within the bounds that hold at x."""
        x, norms = self.x, self.norms
        target, move = x, np.zeros(len(x))
        for _ in range(_MOST_SOLVES):
            pinned = (target - x) * ~self.moving
            b = -self.residual * self.moving
            if pinned.any():
                b -= self._times(pinned)
            solver = self._times, self._precondition
            move, _ = conjugate_gradients(
                *solver, b, move * self.moving, tolerance, _MOST_PRODUCTS, deadline
            )
            free = np.where(self.moving, x + move, target)
            has_crossed = (norms.l1 > 0) & (norms.sums(self.direction * free) < 0)
            target = np.clip(np.where(has_crossed, 0.0, free), norms.lower, norms.upper)
            self.moving &= target == free
            if np.array_equal(target, free):
                break
        return target

    def _change_of_slopes(self, shift: np.ndarray) -> np.ndarray:
        """Each row's Hessian times its `shift` of the margins."""
        step = _DIFFERENCE / (np.sqrt(np.einsum("...k,...k", shift, shift))[..., None] + 1e-200)
        return (self.problem.slopes(self.margins + step * shift) - self.slopes) / step

    def _times(self, v: np.ndarray) -> np.ndarray:
        change = self._change_of_slopes(class_times(self.A, v))
        product = class_transpose_times(self.A, change) / self.problem.n + self.ridge * v
        if self.norms.edges is not None:
            product += self.bend * (v - self.direction * self.norms.sums(self.direction * v))
        return product * self.moving

    def _precondition(self, v: np.ndarray) -> np.ndarray:
        """Solve with the diagonal and the norms' curvature, by Sherman and Morrison's rule."""
        whole = self.diagonal + self.bend
        if self.norms.edges is None:
            return v / whole
        scaled, sums = self.direction / whole, self.norms.sums
        left = sums(scaled * self.direction * self.diagonal)
        return v / whole + self.bend * scaled * sums(scaled * v) / np.where(left > 0, left, 1)
