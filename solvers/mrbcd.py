"""MRBCD I, II and III (Zhao, Yu, Wang, Arora and Liu, NIPS 2014)."""

import math
from collections.abc import Iterator
from typing import Any, Literal, Self

import numpy as np
from pydantic import NonNegativeFloat, PositiveInt, model_validator

from adsg_bench.problems import Problem
from adsg_bench.solvers.base import Step
from adsg_bench.solvers.epoch_log import EpochLog
from adsg_bench.solvers.kernels.variance_reduced.loop import InnerLoop
from adsg_bench.solvers.parameters import Blockwise, Unaccelerated, count_steps
from adsg_bench.solvers.sampling import batches


class Mrbcd(Unaccelerated, Blockwise):
    """Mini-batch randomised block coordinate descent.

    With the snapshot w and G(x) = ∇f_b(x) - ∇f_b(w) + ∇f(w) on a batch of b rows:

        x⁺ = prox(x - ηG(x)) on one random block

    That is MRBCD II. MRBCD I takes G = ∇f_b and a falling step, and III keeps an active set.

    Reference: Zhao, Yu, Wang, Arora and Liu, Accelerated mini-batch randomized block coordinate
    descent method, NIPS 2014.
    """

    name = "mrbcd"
    paper = "Zhao, Yu, Wang, Arora and Liu 2014, Algorithms 1 to 3"
    cost = "the nonzeros of b rows (lazy), plus d/B (dense)"
    accepts = ("nonconvex", "smooth_penalty", "multiclass")

    snapshot: Literal["average", "last"] = "average"
    """The next snapshot: the mean of an epoch's iterates, as in the theory, or the last."""
    active_set: bool = False
    """MRBCD III: draw only the blocks that a proximal gradient step leaves nonzero."""
    active_batch: bool = True
    """With `active_set`, a step takes as many rows as there are active blocks, unless you set
    `batch`."""
    variance_reduction: bool = True
    """Without it this is MRBCD I, whose epoch is by default a quarter of a pass."""
    decay: PositiveInt = 8000
    """MRBCD I divides the length of step number t by ⌈t/decay⌉."""
    perturbation: NonNegativeFloat = 0.0
    """The 2γ of the paper's section 4.2. It is added to l2 in the steps, but not in the reported
    objective."""

    @model_validator(mode="before")
    @classmethod
    def _a_batch_that_is_set_is_used(cls, params: dict[str, Any]) -> dict[str, Any]:
        return {"active_batch": "batch" not in params} | params

    @model_validator(mode="after")
    def _active_set_has_a_gradient(self) -> Self:
        if self.active_set and not self.variance_reduction:
            raise ValueError("active_set needs the full gradient of variance_reduction")
        return self

    @property
    def averages(self) -> bool:
        return self.variance_reduction and self.snapshot == "average"

    def epoch_length(self, problem: Problem) -> int:
        if self.variance_reduction:
            return super().epoch_length(problem)
        k = len(self.layout(problem))
        return count_steps(self.steps, problem, k * problem.n / (4 * self.batch))

    def resolve(self, problem: Problem) -> Self:
        return (
            super().resolve(problem).with_values(active_batch=self.active_set and self.active_batch)
        )

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        problem = problem.with_weights(l2=problem.l2 + self.perturbation)
        variant = self._reduced if self.variance_reduction else self._naive
        return variant(problem, x, rng)

    def _naive(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        """Algorithm 1."""
        blocks, m, eta = self.layout(problem), self.epoch_length(problem), self.step_size(problem)
        k, log = len(blocks), EpochLog(problem, self)
        loop = InnerLoop(problem, x, blocks, self.kernel, log=log)
        t = 0
        while True:
            end = t + m
            while t < end:
                steps = min(end - t, self.decay - t % self.decay)
                loop.set_step(eta / (t // self.decay + 1))
                x = yield from loop.run(batches(rng, problem, steps, self.batch, np.arange(k)))
                t += steps
            yield log.end(Step(x, self.passes(problem, m * self.batch)))

    def _reduced(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        """Algorithms 2 and 3."""
        blocks, m, eta = self.layout(problem), self.epoch_length(problem), self.step_size(problem)
        k, log = len(blocks), EpochLog(problem, self)
        loop = InnerLoop(problem, x, blocks, self.kernel, log=log)
        loop.set_step(eta)
        active = np.arange(k)
        while True:
            snapshot = problem.linearise(x)
            if self.active_set:
                gradient = problem.with_penalty_gradient(x, snapshot.gradient)
                x = problem.prox(x - eta / k * gradient, eta / k)
                active = blocks.occupied(x)
            steps = math.ceil(m * len(active) / k)
            yield from log.full_gradient(snapshot.x, ends_epoch=not steps)
            batch = len(active) if self.active_set and self.active_batch else self.batch
            if steps:
                loop.set_snapshot(snapshot)
                loop.move_to(x)
                epoch = batches(rng, problem, steps, batch, active)
                run = loop.run_and_average(steps, epoch) if self.averages else loop.run(epoch)
                x = yield from run
            yield log.end(Step(x, 1 + self.passes(problem, steps * batch)))
