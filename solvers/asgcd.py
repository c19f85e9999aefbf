"""ASGCD: accelerated stochastic greedy coordinate descent (Song, Cui, Jiang and Xia, NIPS 2017)."""

import itertools
import math
from collections.abc import Iterator
from functools import partial
from typing import Literal, NamedTuple, Self

import numpy as np
from pydantic import PositiveInt

from adsg_bench.native.jit import kernel
from adsg_bench.problems import Problem
from adsg_bench.solvers.base import Step
from adsg_bench.solvers.epoch_log import EpochLog, Stepwise
from adsg_bench.solvers.kernels.whole_gradient.comid import mirror_image, pcomid
from adsg_bench.solvers.kernels.whole_gradient.estimate import Estimator, estimate, estimator
from adsg_bench.solvers.kernels.whole_gradient.sotopo import sotopo
from adsg_bench.solvers.kernels.whole_gradient.weights import Lambda, lambdas
from adsg_bench.solvers.parameters import Scaled
from adsg_bench.solvers.sampling import subsets

_TAU2 = 1 / 2


class _Epoch(NamedTuple):
    lam: Lambda
    eta: float
    q: float
    tau1: float
    alpha: float


class _Vectors(NamedTuple):
    y: np.ndarray
    z: np.ndarray
    theta: np.ndarray
    gradient: np.ndarray
    scores: np.ndarray
    Q: np.ndarray
    total: np.ndarray
    """The sum of the epoch's y's."""


class Asgcd(Stepwise, Scaled):
    """Accelerated stochastic greedy coordinate descent.

    With the snapshot x̃, G the variance-reduced gradient, τ₁ = 2/(s + 4) and τ₂ = ½:

        x  = τ₁z + τ₂x̃ + (1 - τ₁ - τ₂)y
        y⁺ = x + the h that minimises ⟨G(x), h⟩ + ‖h‖₁²/2η + λ‖x + h‖₁     (SOTOPO)
        z⁺ = a mirror step from z in the p-norm, of length η/(τ₁C)         (pCOMID)

    The next snapshot is the mean of the epoch's y's. λ is l1, and l2 must be 0. C is a constant
    of that norm. The step is η = 1/((1 + 2β)L₁), where L₁ is L in the l1 norm and
    β = (n - b)/(b(n - 1)). In the cost of a step, Q is the set of coordinates that SOTOPO sorts.

    Reference: Song, Cui, Jiang and Xia, Accelerated stochastic greedy coordinate descent by soft
    thresholding projection onto simplex, NIPS 2017.
    """

    name = "asgcd"
    paper = "Song, Cui, Jiang and Xia 2017, Algorithms 1 to 3"
    cost = "the nonzeros of b rows, plus d + |Q| log |Q|"
    needs = ("smooth_loss", "weighted_l1", "no_bounds")
    counts = ("iterations",)
    reports = ("step_size",)

    batch: PositiveInt | Literal["full"] = 1
    """b: the rows of a step, drawn without replacement. With all of them nothing is random."""

    @property
    def random(self) -> bool:
        return self.batch != "full"

    def refusal(self, loss: str, l1: float, l2: float) -> str | None:
        if l2 > 0:
            return "SOTOPO is for the l1 penalty alone, so it needs l2 = 0"
        return super().refusal(loss, l1, l2)

    def resolve(self, problem: Problem) -> Self:
        return (
            self
            if self.batch != "full" and self.batch < problem.n
            else self.with_values(batch="full")
        )

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        n, d = problem.n, problem.d
        delta, C = norm_constants(d)
        b = n if self.batch == "full" else self.batch
        m = math.ceil(n / b)
        if self.step:
            eta = self.step
        elif b == n:
            eta = self.step_scale / problem.smoothness(width=1)
        else:
            eta = self.step_scale / ((1 + 2 * (n - b) / (b * (n - 1))) * problem.entry_smoothness())
        room = problem.zeros(), problem.zeros(), np.zeros(d + 1, np.int64), problem.zeros()
        vectors = _Vectors(x.copy(), x.copy(), mirror_image(x, 1 + delta), *room)
        every_row = [np.arange(n, dtype=np.int32)[None]]
        lam, log = lambdas(problem), EpochLog(problem, self)
        log.step_size = eta
        for s in itertools.count():
            tau1 = 2 / (s + 4)
            epoch = _Epoch(lam, eta, 1 + 1 / delta, tau1, eta / (tau1 * C))
            # The full batch needs no gradient at the snapshot: it would cancel.
            advance = partial(_steps, estimator(problem, x, reduced=b < n), epoch)
            if b < n:
                yield from log.full_gradient(x)
            vectors.total[:] = 0.0
            for rows in subsets(rng, n, m, b) if b < n else every_row:
                yield from log.steps(rows, b / n, vectors, advance, _current)
            x = vectors.total / m
            yield log.end(Step(x, 1 + m * b / n if b < n else 1))


def _current(vectors: _Vectors) -> Step:
    return Step(vectors.y, 0)


def norm_constants(d: int) -> tuple[float, float]:
    """δ = p - 1, and C. The paper's δ is real only from d = 8 on."""
    delta = 1.0 if d < 8 else math.log(d) - 1 - math.sqrt((math.log(d) - 1) ** 2 - 1)
    return delta, d ** (2 * delta / (1 + delta)) / delta


@kernel
def _steps(source: Estimator, epoch: _Epoch, rows: np.ndarray, vectors: _Vectors) -> None:
    (lam, eta, q, tau1, alpha), (y, z, theta, gradient, scores, Q, total) = epoch, vectors
    snapshot = source.snapshot.x
    for k in range(len(rows)):
        for j in range(len(y)):  # y holds the paper's x until SOTOPO moves it
            y[j] = tau1 * z[j] + _TAU2 * snapshot[j] + (1 - tau1 - _TAU2) * y[j]
        estimate(source, rows, k, y, gradient)
        sotopo(gradient, y, lam, eta, scores, Q)
        pcomid(gradient, theta, q, lam, alpha, z)
        for j in range(len(y)):
            total[j] += y[j]
