"""Katyusha (Allen-Zhu, arXiv 1603.05953)."""

import itertools
import math
from collections.abc import Iterator
from functools import partial
from typing import Literal, NamedTuple, Self

import numpy as np
from pydantic import model_validator

from adsg_bench.native.jit import kernel
from adsg_bench.native.multiclass import row_add_outer, row_margins
from adsg_bench.native.parts import class_slopes, coordinate_prox, is_separable
from adsg_bench.native.proximal import Regulariser, prox_block, shrinkage
from adsg_bench.problems import Formulation, Problem
from adsg_bench.solvers.base import Step
from adsg_bench.solvers.epoch_log import EpochLog
from adsg_bench.solvers.kernels.variance_reduced.loop import InnerLoop
from adsg_bench.solvers.kernels.whole_gradient.estimate import Estimator, estimate, estimator
from adsg_bench.solvers.parameters import ROUGH, Accelerated, Steps, count_steps


class _Epoch(NamedTuple):
    tau1: float
    tau2: float
    alpha: float
    log_ratio: float
    """log(w_{k+1}/w_k), where w_k weighs y_k in the next snapshot."""


class _Vectors(NamedTuple):
    x: np.ndarray
    y: np.ndarray
    z: np.ndarray
    G: np.ndarray
    mean: np.ndarray
    weight: np.ndarray
    """One number: the weight of the running mean so far, in units of its last term's."""


class Katyusha(Accelerated):
    """Variance reduction with momentum, and a pull toward the snapshot w.

    With G the variance-reduced gradient and α = 1/(3τ₁L):

        x  = τ₁z + τ₂w + (1 - τ₁ - τ₂)y
        z⁺ = prox(z - αG(x))
        y⁺ = prox(x - G(x)/3L) in Option I,    x + τ₁(z⁺ - z) in Option II

    The next snapshot is a weighted mean of the epoch's y's. `step` stands for 1/3L. τ₂ is ½, but
    with a batch it is min(½, L/(2bL_F)), and L/(2bτ₂) then takes the place of L.

    Reference: Allen-Zhu, Katyusha: the first direct acceleration of stochastic gradient methods,
    STOC 2017, https://arxiv.org/abs/1603.05953.
    """

    name = "katyusha"
    paper = "Allen-Zhu 2017, Algorithms 1 and 2"
    cost = "the nonzeros of b rows (lazy, Option II only), plus d (dense)"
    accepts = ("multiclass",)

    steps: Steps | None = None
    """m: the steps of an epoch, a number or such as `n`. By default 2n, and n/b with a batch."""
    option: Literal[1, 2] = 2
    """How y moves: by a proximal step of its own (1), or along with z (2)."""
    schedule: Literal["auto", "strongly_convex", "convex"] = "auto"
    """τ₁ is min(√(m·l2/3L), ½) under `strongly_convex`, which needs l2 > 0 and no intercept, and
    2/(s + 4) in epoch s under `convex`. `auto` takes the larger."""

    @model_validator(mode="after")
    def _option_1_is_dense(self) -> Self:
        if self.option == 1 and self.kernel == "lazy":
            raise ValueError("option 1 has no lazy kernel; use option 2, or kernel: dense")
        return self

    @property
    def averages(self) -> bool:
        return True

    def refusal(self, loss: str, l1: float, l2: float) -> str | None:
        if self.schedule == "strongly_convex" and l2 == 0:
            return "its schedule strongly_convex needs l2 > 0"
        return super().refusal(loss, l1, l2)

    def further_needs(self, asked: Formulation) -> tuple[str, ...]:
        return ("no_intercept",) if self.schedule == "strongly_convex" else ()

    def epoch_length(self, problem: Problem) -> int:
        default = 2 * problem.n if self.batch == 1 else problem.n / self.batch
        return count_steps(self.steps, problem, default)

    def resolve(self, problem: Problem) -> Self:
        resolved = super().resolve(problem)
        return resolved.with_values(kernel="dense") if self.option == 1 else resolved

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        return (self._option_1 if self.option == 1 else self._option_2)(problem, x, rng)

    def _epochs(self, problem: Problem) -> Iterator[_Epoch]:
        m, b, sigma = self.epoch_length(problem), self.variance_divisor, problem.strong_convexity
        L = problem.sample_smoothness()
        tau2 = 1 / 2 if b == 1 else min(1 / 2, L / (2 * b * problem.smoothness(tolerance=ROUGH)))
        L /= 2 * b * tau2
        strong = min(math.sqrt(m * sigma / (3 * L)), 1 / 2)
        for s in itertools.count():
            plain = 2 / (s + 4)
            weighted = strong >= plain if self.schedule == "auto" else self.schedule != "convex"
            tau1 = strong if weighted else plain
            alpha = self.step / tau1 if self.step else self.step_scale / (3 * tau1 * L)
            yield _Epoch(tau1, tau2, alpha, math.log1p(alpha * sigma) if weighted else 0.0)

    def _option_2(
        self, problem: Problem, w: np.ndarray, rng: np.random.Generator
    ) -> Iterator[Step]:
        """ADSG's step with one block: its x and y are Katyusha's y and x."""
        m, log = self.epoch_length(problem), EpochLog(problem, self)
        loop = InnerLoop(problem, w, self.layout(problem), self.kernel, log=log)
        for tau1, tau2, alpha, log_ratio in self._epochs(problem):
            loop.set_step(alpha)
            loop.set_momentum(tau1, tau2, w)
            loop.set_snapshot(problem.linearise(w))
            yield from log.full_gradient(w)
            w = yield from loop.run_and_average(m, self.samples(problem, rng), log_ratio)
            yield log.end(Step(w, 1 + self.passes(problem, m * self.batch), kernel=loop.kernel))

    def _option_1(
        self, problem: Problem, w: np.ndarray, rng: np.random.Generator
    ) -> Iterator[Step]:
        m, penalty = self.epoch_length(problem), problem.compiled_penalty
        x, y, z, G = w.copy(), w.copy(), w.copy(), problem.zeros()
        log, cost = EpochLog(problem, self), self.passes(problem, self.batch)

        def current(vectors: _Vectors) -> Step:
            return Step(problem.project(vectors.y), 0)

        steps = partial(_class_steps, np.empty(problem.K)) if problem.K > 1 else _steps
        for epoch in self._epochs(problem):
            advance = partial(steps, estimator(problem, w), epoch, penalty)
            log.step_size = epoch.alpha
            yield from log.full_gradient(problem.project(w))
            w = problem.zeros()
            vectors = _Vectors(x, y, z, G, w, np.zeros(1))
            for draws in self.samples(problem, rng):
                yield from log.steps(draws.rows, cost, vectors, advance, current)
            yield log.end(Step(problem.project(w), 1 + self.passes(problem, m * self.batch)))


@kernel
def _steps(
    source: Estimator, epoch: _Epoch, penalty: Regulariser, rows: np.ndarray, vectors: _Vectors
) -> None:
    """Option I."""
    (tau1, tau2, alpha, log_ratio), (x, y, z, G, mean, weight) = epoch, vectors
    w, step, fade = source.snapshot.x, alpha * tau1, math.exp(-log_ratio)
    (z_q, z_threshold), (y_q, y_threshold) = shrinkage(penalty, alpha), shrinkage(penalty, step)
    swept = penalty.features if is_separable(penalty.part) else 0
    for k in range(len(rows)):
        for j in range(len(x)):
            x[j] = tau1 * z[j] + tau2 * w[j] + (1 - tau1 - tau2) * y[j]
        estimate(source, rows, k, x, G)
        weight[0] = fade * weight[0] + 1
        share = 1 / weight[0]
        # With a separable penalty one sweep does it all, but for the intercept.
        for j in range(swept):
            z[j] = coordinate_prox(penalty.part, z_q * (z[j] - alpha * G[j]), z_threshold, j)
            y[j] = coordinate_prox(penalty.part, y_q * (x[j] - step * G[j]), y_threshold, j)
            mean[j] += share * (y[j] - mean[j])
        if swept < len(x):
            for j in range(swept, len(x)):
                z[j], y[j] = z[j] - alpha * G[j], x[j] - step * G[j]
            prox_block(penalty, z[swept:], alpha, swept)
            prox_block(penalty, y[swept:], step, swept)
            for j in range(swept, len(x)):
                mean[j] += share * (y[j] - mean[j])


@kernel
def _class_steps(
    slopes: np.ndarray,
    source: Estimator,
    epoch: _Epoch,
    penalty: Regulariser,
    rows: np.ndarray,
    vectors: _Vectors,
) -> None:
    """Option I for rows of K margins. `slopes` is room for K numbers."""
    (tau1, tau2, alpha, log_ratio), (x, y, z, G, mean, weight) = epoch, vectors
    (A, loss, labels, snapshot), step = source, alpha * tau1
    for batch in rows:
        for j in range(len(x)):
            x[j] = tau1 * z[j] + tau2 * snapshot.x[j] + (1 - tau1 - tau2) * y[j]
            G[j] = snapshot.gradient[j]
        for i in batch:
            row_margins(A, i, x, slopes)
            class_slopes(loss, slopes, labels[i])
            for c in range(len(slopes)):
                slopes[c] -= snapshot.slopes[i, c]
            row_add_outer(A, i, 1 / len(batch), slopes, G)
        for j in range(len(x)):
            z[j], y[j] = z[j] - alpha * G[j], x[j] - step * G[j]
        prox_block(penalty, z, alpha, 0)
        prox_block(penalty, y, step, 0)
        weight[0] = math.exp(-log_ratio) * weight[0] + 1
        share = 1 / weight[0]
        for j in range(len(x)):
            mean[j] += share * (y[j] - mean[j])
