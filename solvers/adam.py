"""Adam (Kingma and Ba, ICLR 2015)."""

from collections.abc import Iterator

import numpy as np
from pydantic import Field, PositiveFloat

from adsg_bench.problems import Problem
from adsg_bench.solvers.kernels.stochastic_gradient.short import kept
from adsg_bench.solvers.kernels.stochastic_gradient.step import GradientRule
from adsg_bench.solvers.stochastic_gradient import Decay, Scheduled, decay


class Adam(Scheduled):
    """Adam, with the prox taken in its own metric.

    With g the mean gradient of a batch, step k = 1, 2, … gives each coordinate its own step h:

        m⁺ = β₁m + (1 - β₁)g,    v⁺ = β₂v + (1 - β₂)g²,    h = η/(√(v⁺/(1 - β₂ᵏ)) + ε)
        x⁺ = prox_h(x - h·m⁺/(1 - β₁ᵏ)),    η = 0.001

    The coordinates of a group share the mean of their v.

    η is a length in x, and does not follow the scale of the data, so tune it or standardise the
    data.

    Reference: Kingma and Ba, Adam: a method for stochastic optimization, ICLR 2015,
    https://arxiv.org/abs/1412.6980.
    """

    name = "adam"
    paper = "Kingma and Ba 2015"
    cost = "the nonzeros of b rows, plus d"
    accepts = ("nonconvex", "smooth_penalty", "multiclass")

    schedule: Decay = "constant"
    """η is constant, or is divided by 1 + passes under `inverse`, or by the root of that."""
    beta1: float = Field(0.9, ge=0, lt=1)
    """β₁: how slowly the mean of the gradients forgets."""
    beta2: float = Field(0.999, ge=0, lt=1)
    """β₂: how slowly the mean of their squares forgets."""
    epsilon: PositiveFloat = 1e-8
    """ε, which bounds the step of a coordinate that has seen no gradient."""

    def rule(self, problem: Problem) -> GradientRule:
        loss, b = problem.compiled_loss, self.batch_rows(problem)
        return GradientRule(loss, b, self.beta1, True, self.beta2, self.epsilon)

    def factors(self, problem: Problem) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        first = self.step_scale * 1e-3
        etas = self.step_sizes(problem, first, lambda k, passes: decay(self.schedule, passes))
        beta1, beta2, share = self.beta1, self.beta2, self.last_share(problem)
        for epoch, (done, _) in enumerate(self.progress(problem)):
            # βᵏ is what is left of the moments' start at 0, and a short step leaves more of it.
            short = epoch if share < 1 else 0
            left1 = beta1 ** (done + 1 - short) * kept(beta1, share) ** short
            left2 = beta2 ** (done + 1 - short) * kept(beta2, share) ** short
            if share < 1:
                left2[-1] = beta2 ** (done[-1] - short) * kept(beta2, share) ** (short + 1)
            c, e = (1 - beta1) / (1 - left1), (1 - beta2) / (1 - left2)
            yield next(etas), c, e
