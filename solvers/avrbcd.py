"""AVRBCD: accelerated variance reduced block coordinate descent (Shen et al. 2016)."""

import itertools
import math
from collections.abc import Iterator
from typing import Literal

import numpy as np
from pydantic import Field

from adsg_bench.problems import Formulation, Problem
from adsg_bench.solvers.base import Step
from adsg_bench.solvers.epoch_log import EpochLog
from adsg_bench.solvers.kernels.variance_reduced.loop import InnerLoop
from adsg_bench.solvers.parameters import ROUGH, Accelerated, Blockwise
from adsg_bench.solvers.sampling import Samples, geometric_index


class Avrbcd(Accelerated, Blockwise):
    """Accelerated variance reduced block coordinate descent.

    With the snapshot x̃, G the variance-reduced gradient on b rows, and one random block of B:

        y  = α₁x + α₂z + α₃x̃
        z⁺ = prox(z - ηG(y)) on the block,    η = 1/(L̄α₂B),    L̄ = L/(bBα₃) + L_B
        x⁺ = y + α₂B(z⁺ - z)

    After each epoch α₂ ← (√(α₂⁴ + 4α₂²) - α₂²)/2 and α₁ ← α₁(1 - α₂), and the next snapshot is
    one of the epoch's x's, drawn uniformly. `step` stands for 1/L̄, or for the 4/L of `step_rule`.

    Reference: Shen, Qian, Zhang and Zhou, Accelerated variance reduced block coordinate descent,
    2016, https://arxiv.org/abs/1611.04149.
    """

    name = "avrbcd"
    paper = "Shen et al. 2016, Accelerated variance reduced block coordinate descent"
    cost = "the nonzeros of b rows (lazy), plus d/B (dense)"
    accepts = ("multiclass",)

    schedule: Literal["proximal", "smooth", "fixed"] = "proximal"
    """`proximal` starts the recursion as Theorem 2 does, and `smooth` as Theorem 1 does. `fixed` is
    ours, with α₂ = 2/(s + 4) and α₃ = ½ in epoch s. With more than two blocks, only `proximal`
    takes bounds."""
    first_alpha1: float = Field(0.0, ge=0, lt=0.5)
    """The first α₁ of the schedule `smooth`, which Theorem 1 leaves free. If 0, it stays 0."""
    step_rule: Literal["theory", "experiment"] = "theory"
    """η is 1/(L̄α₂B) as in the paper's algorithm, or 4/(Lα₂) as in its experiments."""
    active_set: bool = False
    """Take a proximal step from each snapshot, and skip the blocks that it leaves at zero. A
    skipped step is charged nothing."""
    active_step_unit: Literal["sample", "full"] = "sample"
    """That proximal step is 1/L under `sample`, and 1/L_F under `full`."""

    def further_needs(self, asked: Formulation) -> tuple[str, ...]:
        # Where α₂B exceeds 1, x is no mean of the z's, and can leave their bounds.
        return () if self.schedule == "proximal" or self.blocks <= 2 else ("no_bounds",)

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        blocks, m, b = self.layout(problem), self.epoch_length(problem), self.batch
        B = len(blocks)
        L, theory = problem.sample_smoothness(), self.step_rule == "theory"
        L_B = problem.smoothness(blocks, ROUGH) if theory else 0.0
        L_12 = problem.smoothness() if self.active_set and self.active_step_unit == "full" else L
        log = EpochLog(problem, self)
        loop = InnerLoop(problem, x, blocks, self.kernel, log=log)
        for alpha2, alpha3 in self._weights(B):
            L_bar = L / (self.variance_divisor * B * alpha3) + L_B
            eta = self.step_scale * (1 / (L_bar * alpha2 * B) if theory else 4 / (L * alpha2))
            if self.step:
                eta = self.step / (alpha2 * B if theory else alpha2)
            snapshot = problem.linearise(x)
            sigma, steps, epoch = geometric_index(rng, m, 0.0), m, self.samples(problem, rng)
            if self.active_set:
                x = problem.prox(x - snapshot.gradient / L_12, 1 / L_12)
                # The stored slopes stay those of the gradient, or the estimate would be biased.
                snapshot = snapshot._replace(margins=problem.margins(x))
                sigma, steps, epoch = _skip_inactive(sigma, epoch, blocks.occupied(x))
            loop.set_step(eta)
            yield from log.full_gradient(snapshot.x, ends_epoch=not steps)
            loop.set_momentum(alpha2, alpha3, x)
            loop.set_snapshot(snapshot)
            x = yield from loop.run_and_pick(sigma, epoch)
            yield log.end(Step(x, 1 + self.passes(problem, steps * b), kernel=loop.kernel))

    def _weights(self, B: int) -> Iterator[tuple[float, float]]:
        """α₂ and α₃ for each epoch."""
        if self.schedule == "fixed":
            yield from ((2 / (s + 4), 1 / 2) for s in itertools.count())
        if self.schedule == "proximal":
            alpha1, alpha2 = 1 - 1 / B, 1 / (2 * B)
        else:
            alpha1, alpha2 = self.first_alpha1, 1 / 2
        while True:
            yield alpha2, 1 - alpha1 - alpha2
            alpha2 = (math.sqrt(alpha2**4 + 4 * alpha2**2) - alpha2**2) / 2
            alpha1 *= 1 - alpha2


def _skip_inactive(
    sigma: int, epoch: Iterator[Samples], active: np.ndarray
) -> tuple[int, int, Iterator[Samples]]:
    """The steps on active blocks: how many of them are among the first σ, how many in all."""
    kept, before = [], 0
    for draws in epoch:
        taken = np.isin(draws.blocks, active)
        before += int(taken[: max(sigma, 0)].sum())
        sigma -= len(taken)
        kept.append(draws.take(taken))
    return before, sum(len(draws.rows) for draws in kept), iter(kept)
