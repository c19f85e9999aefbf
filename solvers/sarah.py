"""SARAH and SARAH+ (Nguyen, Liu, Scheinberg and Takáč, ICML 2017)."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple, Self

import numpy as np
from pydantic import Field

from adsg_bench.native.loads import records
from adsg_bench.problems import Problem
from adsg_bench.solvers.base import Step
from adsg_bench.solvers.epoch_log import EpochLog
from adsg_bench.solvers.kernels.recursive.multiclass import class_steps
from adsg_bench.solvers.kernels.recursive.steps import Recursion, dense_steps, lazy_steps
from adsg_bench.solvers.kernels.variance_reduced.closed_form import idle_step
from adsg_bench.solvers.parameters import Steps, Unaccelerated


class _Vectors(NamedTuple):
    previous: np.ndarray
    x: np.ndarray
    v: np.ndarray


class Sarah(Unaccelerated):
    """The stochastic recursive gradient method.

    An epoch takes one step along v₀ = ∇f(x₀), and then m steps, each of two gradients of a batch:

        vₜ = vₜ₋₁ + ∇f_b(xₜ) - ∇f_b(xₜ₋₁),    xₜ₊₁ = prox(xₜ - ηvₜ),    η = 1/2L

    SARAH+ ends the epoch once ‖xₜ₊₁ - xₜ‖² ≤ γ‖x₁ - x₀‖². A step is charged both its gradients, so
    by default an epoch costs 3 passes. The step along v₀ counts as an iteration.

    Reference: Nguyen, Liu, Scheinberg and Takáč, SARAH: a novel method for machine learning
    problems using stochastic recursive gradient, ICML 2017, https://arxiv.org/abs/1703.00102.
    """

    name = "sarah"
    paper = "Nguyen, Liu, Scheinberg and Takáč 2017"
    cost = "the nonzeros of b rows (lazy), plus d (dense, and SARAH+ with l1)"
    accepts = ("nonconvex", "smooth_penalty", "multiclass")

    steps: Steps | None = None
    """m: the stochastic steps of an epoch, a number or such as `2n`. By default n/b."""
    plus: bool = False
    """SARAH+, which ends an epoch early once its steps have become short."""
    gamma: float = Field(1 / 8, gt=0, lt=1)
    """γ: the share of the first step's squared length at which SARAH+ ends an epoch."""

    def resolve(self, problem: Problem) -> Self:
        resolved = super().resolve(problem)
        return resolved.with_values(kernel="dense") if self.plus and problem.l1 else resolved

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        eta, penalty = float(self.step_size(problem)), problem.compiled_penalty
        coordinates = records(problem.d + 1 if self.kernel == "lazy" else 0)
        data = problem.rows, problem.y, problem.compiled_loss
        log, cost = EpochLog(problem, self), 2 * self.passes(problem, self.batch)
        log.step_size = eta

        def advance(least: float, rows: np.ndarray, vectors: _Vectors) -> int:
            run = Recursion(*data, *vectors)
            if problem.K > 1:
                return class_steps(run, rows, least, penalty, eta, np.empty((2, problem.K)))
            if self.kernel != "lazy":
                return dense_steps(run, rows, least, penalty, eta)
            idle = idle_step(eta, problem.l1, problem.l2, len(rows))
            return lazy_steps(run, rows, least, idle, problem.features, coordinates)

        def current(vectors: _Vectors) -> Step:
            return Step(problem.project(vectors.x), 0)

        while True:
            v = problem.gradient(x)
            yield from log.full_gradient(x)
            previous, x = x, problem.prox(x - eta * problem.with_penalty_gradient(x, v), eta)
            least = self.gamma * float(np.sum((x - previous) ** 2)) if self.plus else -1.0
            log.count_iteration()
            vectors, steps = _Vectors(previous, x, v), 0
            for rows, _ in self.samples(problem, rng):
                taken = yield from log.steps(rows, cost, vectors, partial(advance, least), current)
                steps += taken
                if taken < len(rows):
                    break
            x = problem.project(x)
            yield log.end(Step(x, 1 + 2 * self.passes(problem, steps * self.batch)))
