"""SPS: the stochastic Polyak step (Loizou, Vaswani, Laradji and Lacoste-Julien, AISTATS 2021)."""

from collections.abc import Callable, Iterator

import numpy as np
from pydantic import PositiveFloat

from adsg_bench.problems import Problem
from adsg_bench.solvers.kernels.stochastic_gradient.polyak import polyak_stepper
from adsg_bench.solvers.kernels.stochastic_gradient.step import Epoch, Moments
from adsg_bench.solvers.stochastic_gradient import StochasticGradient, largest_constant


class Sps(StochasticGradient):
    """Stochastic gradient descent with Polyak's step, up to a bound.

    With f the mean loss of a batch plus (l2/2)·‖x‖², and g its gradient:

        η = min(η_max, f(x)/(c·‖g‖²)),    x⁺ = prox(x - ηg),    η_max = 10/L

    Where g = 0, η is η_max. The prox is that of l1·P alone. The least value of f is taken to be 0,
    so unless one x fits all rows, the curve levels off at a height that falls with η_max. With
    single rows of a noisy regression that can be above the start, so raise `batch` or lower `step`.
    If numba cannot compile the `value` of a loss of your own, small batches are slow.

    Reference: Loizou, Vaswani, Laradji and Lacoste-Julien, Stochastic Polyak step-size for SGD: an
    adaptive learning rate for fast convergence, AISTATS 2021.
    """

    name = "sps"
    paper = "Loizou, Vaswani, Laradji and Lacoste-Julien 2021"
    cost = "the nonzeros of b rows, plus d"
    accepts = ("nonconvex",)

    step_scale: PositiveFloat = 10.0
    """η_max in units of 1/L. With 1 or less and no l2, nearly every step would be η_max."""
    step: PositiveFloat | None = None
    """η_max itself, in place of `step_scale`."""
    c: PositiveFloat = 0.5
    """c: Polyak's step is divided by it."""

    def factors(self, problem: Problem) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        longest = self.step or self.step_scale / largest_constant(problem)
        steps, unused = self._steps_in_an_epoch(problem), np.empty(0)
        while True:
            yield np.full(steps, longest), unused, unused

    def _stepper(self, problem: Problem) -> Callable[[Epoch, Moments], None]:
        return polyak_stepper(problem, self.batch_rows(problem), self.c)
