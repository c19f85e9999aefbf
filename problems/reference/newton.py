"""A proximal Newton method on growing working sets, for a smooth loss and a separable penalty.

Coordinates and violations are compared after scaling each column to a largest entry of 1.
"""

from collections.abc import Iterator

import numpy as np

from ...native.matrix import times, transpose_times
from ..composite import Composite
from ..deadline import Deadline
from ..duality.curvature import Curvature
from ..duality.norms import EPSILON, Norms
from ..duality.products import column_units, gram_matrix
from ..duality.systems import System
from ..subsets import take_columns, working_set
from . import gram
from .hessian import Hessian
from .quadratic import minimise_model
from .samples import SmoothLoss, margin_scale
from .wide import Systems, WideSystem

_STEPS_PER_SET = 4
_NOISE = 16 * EPSILON
"""No sweep brings a violation below this share of the penalty."""


class ProximalNewton:
    """The method for one problem, whose regularisation is `norms`."""

    def __init__(self, problem: Composite, norms: Norms, deadline: Deadline) -> None:
        self.problem, self.norms, self.deadline = problem, norms, deadline
        self.units, self.systems = column_units(problem.rows), Systems(problem, deadline)
        self.smooth = not (norms.l1.any() or norms.bounded)
        self.dual: np.ndarray | None = None
        """An estimate of the slopes at the optimum, if the method has one."""

    def iterates(self, loss: SmoothLoss, x: np.ndarray) -> Iterator[tuple[np.ndarray, float]]:
        """Ever better points, each with the violation of optimality at the point before it."""
        problem, norms, system = self.problem, self.norms, None
        while True:
            margins = problem.margins(x)
            gradient = problem.mean_row(loss.slope(margins))
            residual = norms.least_subgradient(x, gradient) / self.units
            violation = float(np.abs(residual).max())
            chosen = None if self.smooth else gram.affordable_set(problem, x, residual)
            if self.smooth or chosen is not None:
                weights = loss.curvature(margins) / problem.n
                # Each coordinate is damped by its own violation: rare columns have far less of it.
                mu = np.abs(residual) * self.units**2 / self._reach(loss, x * self.units)
                if chosen is None:
                    if system is None or not loss.quadratic:
                        D = Curvature(norms.l2 + mu * (norms.l2 == 0))
                        system = self.systems(weights, D, once=loss.quadratic)
                    move = self._by_system(system, weights, x, loss.slope(margins))
                else:
                    move = problem.zeros()
                    move[chosen] = self._by_gram(chosen, weights, x, gradient, mu, violation)
                x = _line_search(norms, loss, x, move, margins, problem.margins(move), gradient)
            else:
                chosen, x = working_set(x, residual), x.copy()
                x[chosen] = self._solve_on(loss, chosen, x[chosen], violation / 100)
            yield x, violation

    def _by_system(
        self, system: System | WideSystem, weights: np.ndarray, x: np.ndarray, slopes: np.ndarray
    ) -> np.ndarray:
        """Newton's move where nothing but the loss and l2 is involved.

        The slopes at the optimum are an unknown of their own. With a slight l2 they are far better
        known than x is, and a system that is solved for their change is well scaled.
        """
        problem = self.problem
        dual = np.zeros(problem.n) if self.dual is None else self.dual
        dual = np.where(weights > 0, dual, slopes)
        g, h = self.norms.l2 * x + problem.mean_row(dual), (slopes - dual) / problem.n
        move, change = system.solve(g, h, 1e-3)
        self.dual = dual + problem.n * change
        return move

    def _by_gram(
        self,
        chosen: np.ndarray,
        weights: np.ndarray,
        x: np.ndarray,
        gradient: np.ndarray,
        mu: np.ndarray,
        violation: float,
    ) -> np.ndarray:
        """The move to the model's minimum on the chosen columns."""
        block, norms = gram_matrix(self.problem.rows, chosen, weights), self.norms.take(chosen)
        start, mu, tolerances = x[chosen], mu[chosen], violation / 1000 * self.units[chosen]
        tolerances += _NOISE * norms.l1
        damped, linear = norms._replace(l2=norms.l2 + mu), gradient[chosen] - mu * start
        return gram.minimise(block, start, linear, damped, tolerances, self.deadline) - start

    def _solve_on(
        self, loss: SmoothLoss, chosen: np.ndarray, x: np.ndarray, tolerance: float
    ) -> np.ndarray:
        """A few steps on the chosen columns, which are copied out first."""
        columns, n = take_columns(self.problem.rows, chosen), self.problem.n
        norms, units = self.norms.take(chosen), self.units[chosen]
        for _ in range(_STEPS_PER_SET):
            margins = transpose_times(columns, x)
            gradient = times(columns, loss.slope(margins)) / n
            violation = np.abs(norms.least_subgradient(x, gradient) / units).max(initial=0)
            if violation <= tolerance or self.deadline.passed:
                break
            mu = violation * units**2 / self._reach(loss, x * units)
            damped, tolerances = norms._replace(l2=norms.l2 + mu), violation / 100 * units
            tolerances += _NOISE * norms.l1
            hessian = Hessian(columns, loss.curvature(margins) / n, damped.l2)
            linear = gradient - mu * x
            move = minimise_model(hessian, x, linear, damped, tolerances, self.deadline) - x
            x = _line_search(
                norms, loss, x, move, margins, transpose_times(columns, move), gradient
            )
        return x

    def _reach(self, loss: SmoothLoss, scaled: np.ndarray) -> float:
        """How far to trust the model. Damping by the violation over this keeps a move that short.

        A loss's curvature can vanish where its slope does not, and a rare column would then be
        thrown far out. The model of a quadratic loss is exact.
        """
        if loss.quadratic:
            return np.inf
        return 2 * np.abs(scaled).max(initial=0) or 100 * margin_scale(self.problem)


def _line_search(
    norms: Norms,
    loss: SmoothLoss,
    x: np.ndarray,
    move: np.ndarray,
    margins: np.ndarray,
    shift: np.ndarray,
    gradient: np.ndarray,
) -> np.ndarray:
    """Armijo's rule. A change lost in rounding passes, or the last digits would never come."""
    cost = norms.value(x)
    start = loss.value(margins).mean() + cost
    promised = min(gradient @ move + norms.value(x + move) - cost, 0)
    for t in 0.5 ** np.arange(50):
        value = loss.value(margins + t * shift).mean() + norms.value(x + t * move)
        if value <= start + 1e-4 * t * promised + 8 * EPSILON * abs(start):
            return np.clip(x + t * move, norms.lower, norms.upper)
    return x
