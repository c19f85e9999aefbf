"""AdaGrad (Duchi, Hazan and Singer, JMLR 2011)."""

from collections.abc import Iterator

import numpy as np
from pydantic import PositiveFloat

from adsg_bench.problems import Problem
from adsg_bench.problems.formulas import is_schedule
from adsg_bench.solvers.kernels.stochastic_gradient.step import GradientRule
from adsg_bench.solvers.stochastic_gradient import SparseGradient


class Adagrad(SparseGradient):
    """Diagonal AdaGrad, with the prox taken in its own metric.

    With g the mean gradient of a batch, each coordinate has its own step h:

        S⁺ = S + g²,    h = η/(√S⁺ + ε),    x⁺ = prox_h(x - hg),    η = 0.3

    The coordinates of a group share the mean of their S.

    η is a length in x, and does not follow the scale of the data, so tune it or standardise the
    data. A `step` that is a formula in `k` or `passes` rules out the lazy kernel.

    Reference: Duchi, Hazan and Singer, Adaptive subgradient methods for online learning and
    stochastic optimization, JMLR 2011, https://jmlr.org/papers/v12/duchi11a.html.
    """

    name = "adagrad"
    paper = "Duchi, Hazan and Singer 2011"
    cost = "the nonzeros of b rows (lazy), plus d (dense)"
    accepts = ("nonconvex", "smooth_penalty", "multiclass")

    step_scale: PositiveFloat = 0.3
    """η, which the paper leaves open. It is the most that a step can move a coordinate."""
    epsilon: PositiveFloat = 1e-8
    """ε, which bounds the step of a coordinate that has seen no gradient."""

    @property
    def is_lazy(self) -> bool:
        # The steps that a coordinate has missed have a closed form only if η is constant.
        return self.kernel == "lazy" and not is_schedule(self.step)

    def lazy_cost(self, problem: Problem) -> float:
        if is_schedule(self.step):
            return np.inf
        return 15.0 if problem.l2 else 5.0

    def rule(self, problem: Problem) -> GradientRule:
        loss, b = problem.compiled_loss, self.batch_rows(problem)
        return GradientRule(loss, b, 0.0, True, 1.0, self.epsilon)

    def factors(self, problem: Problem) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        ones = np.ones(self._steps_in_an_epoch(problem))
        for eta in self.step_sizes(problem, self.step_scale, lambda k, passes: ones):
            yield eta, ones, ones
