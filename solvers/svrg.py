"""Prox-SVRG (Xiao and Zhang, SIAM J. Optim. 2014)."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from adsg_bench.problems import Problem
from adsg_bench.problems.gradient import Linearisation
from adsg_bench.solvers.base import Step
from adsg_bench.solvers.epoch_log import EpochLog
from adsg_bench.solvers.kernels.variance_reduced.loop import InnerLoop
from adsg_bench.solvers.parameters import Unaccelerated


class Svrg(Unaccelerated):
    """Proximal stochastic variance reduced gradient.

    An epoch starts from the snapshot w, and takes m steps, each on a batch of b rows:

        x⁺ = prox(x - ηG(x)),    G(x) = ∇f_b(x) - ∇f_b(w) + ∇f(w)

    With `step_rule: barzilai_borwein`, each epoch after the first takes its step from the last two
    snapshots: η = ‖Δw‖²/(m·ΔwᵀΔ∇f), where f includes l2. That rule's theory needs l2 > 0 and long
    epochs.

    Reference: Xiao and Zhang, A proximal stochastic gradient method with progressive variance
    reduction, SIAM J. Optim. 2014, https://arxiv.org/abs/1403.4699; Tan, Ma, Dai and Qian,
    Barzilai-Borwein step size for stochastic gradient descent, NIPS 2016,
    https://arxiv.org/abs/1605.04131.
    """

    name = "svrg"
    paper = "Xiao and Zhang 2014, Prox-SVRG"
    cost = "the nonzeros of b rows (lazy), plus d (dense)"
    accepts = ("nonconvex", "smooth_penalty", "multiclass")

    snapshot: Literal["average", "last"] = "average"
    """The next snapshot: the mean of an epoch's iterates, as in the theory, or the last."""
    step_rule: Literal["constant", "barzilai_borwein"] = "constant"
    """Under `barzilai_borwein`, `step` or `step_scale` sets only the first epoch's step."""

    @property
    def averages(self) -> bool:
        return self.snapshot == "average"

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        m, log = self.epoch_length(problem), EpochLog(problem, self)
        loop = InnerLoop(problem, x, self.layout(problem), self.kernel, log=log)
        loop.set_step(self.step_size(problem))
        snapshot, adapts = None, self.step_rule == "barzilai_borwein"
        while True:
            last, snapshot = snapshot, problem.linearise(x)
            if adapts and last and (curvature := _curvature_between(problem, last, snapshot)):
                loop.set_step(1 / (m * curvature))
            yield from log.full_gradient(x)
            loop.set_snapshot(snapshot)
            loop.move_to(x)
            epoch = self.samples(problem, rng)
            x = yield from loop.run_and_average(m, epoch) if self.averages else loop.run(epoch)
            yield log.end(Step(x, 1 + self.passes(problem, m * self.batch)))


def _curvature_between(problem: Problem, old: Linearisation, new: Linearisation) -> float:
    """ΔwᵀΔ∇f/‖Δw‖², or 0 if the snapshots are too close for it to be more than rounding."""
    move = new.x - old.x
    if not move @ move > 1e-24 * (new.x @ new.x):
        return 0.0
    penalised = move[: problem.features]
    before = problem.with_penalty_gradient(old.x, old.gradient)
    after = problem.with_penalty_gradient(new.x, new.gradient)
    product = move @ (after - before) + problem.l2 * (penalised @ penalised)
    return max(float(product / (move @ move)), 0.0)
