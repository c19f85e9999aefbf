"""Cyclic coordinate descent, with Anderson's extrapolation (Bertrand and Massias 2021)."""

from collections.abc import Iterator

import numpy as np
from pydantic import Field

from adsg_bench.problems import Formulation, Problem
from adsg_bench.solvers.base import Step
from adsg_bench.solvers.epoch_log import EpochLog, Stepwise
from adsg_bench.solvers.kernels.coordinate.descent import CoordinateDescent
from adsg_bench.solvers.parameters import SVM_NEEDS, Smoothing, svm_refusal
from adsg_bench.solvers.sampling import Order, epochs
from adsg_bench.solvers.separable import Separable

_ROUNDING = 1e-13
"""A difference below this share of the size of x is taken for rounding."""


class Cd(Stepwise, Smoothing):
    """Cyclic proximal coordinate descent. For the SVM it is SDCA with the rows in order.

    A sweep visits each coordinate or group j, whose smoothness constant is Cⱼ:

        xⱼ⁺ = prox(xⱼ - ∇ⱼf(x)/Cⱼ)

    With `anderson: K`, every K sweeps x₁, …, x_K give the point Σcₖxₖ, whose weights sum to 1 and
    minimise ‖Σcₖ(xₖ - xₖ₋₁)‖. It is moved into the bounds, and kept only if the objective falls.
    That test is charged the columns in which any of the K points is not zero. Without `anderson`,
    the sweeps are those of scikit-learn's Lasso and elastic net. An iteration moves one coordinate.

    Reference: Friedman, Hastie and Tibshirani, Regularization paths for generalized linear models
    via coordinate descent, J. Stat. Softw. 2010; Bertrand and Massias, Anderson acceleration of
    coordinate descent, AISTATS 2021, https://arxiv.org/abs/2011.10065.
    """

    name = "cd"
    paper = "Friedman, Hastie and Tibshirani 2010; Bertrand and Massias 2021"
    cost = "the nonzeros of one column (one row, for the SVM)"
    needs = ("smoothable_or_svm_loss",)
    accepts = ("nonconvex", "smooth_penalty")
    counts = ("iterations",)

    anderson: int | None = Field(None, ge=2)
    """K: extrapolate after every K sweeps. Its authors take 5."""
    order: Order = "stored"
    """A sweep takes the coordinates with replacement, reshuffled, shuffled once, or as stored."""

    @property
    def random(self) -> bool:
        return self.order != "stored"

    def refusal(self, loss: str, l1: float, l2: float) -> str | None:
        return super().refusal(loss, l1, l2) or svm_refusal(loss, l1, l2)

    def further_needs(self, asked: Formulation) -> tuple[str, ...]:
        return SVM_NEEDS if asked.loss.has_box_dual else ()

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        form = Separable(self.smoothed(problem))
        C = form.eso(1) if form.groups.width == 1 else form.problem.block_smoothness(form.groups)
        descent = CoordinateDescent(form, self.step_constants(C))
        descent.start(x)
        history, log = [descent.variables()], EpochLog(problem, self)
        for order in epochs(rng, len(form.groups), self.order):
            yield from descent.run([order.reshape(-1, 1)], log)
            passes = 1.0
            if self.anderson:
                history.append(descent.variables())
                if len(history) > self.anderson:
                    points = np.array(history)
                    sizes = np.abs(points[1:]).max(axis=0)
                    test = float(np.mean(sizes > _ROUNDING * np.abs(points).max()))
                    yield from log.standstill(test, descent.point, ends_epoch=True)
                    descent.move_if_lower(_extrapolate(points))
                    passes += test
                    history = [descent.variables()]
            yield log.end(descent.point(passes))


def _extrapolate(points: np.ndarray) -> np.ndarray:
    """Anderson's point from the rows x₀, …, x_K. A coordinate that stood still keeps its value."""
    moving, target = (points != points[-1]).any(axis=0), points[-1].copy()
    points = points[:, moving]
    if not points.size or not np.isfinite(points).all():
        return target
    moves = np.diff(points, axis=0)
    # With c_K written as 1 minus the other weights, the constraint is gone.
    left, sizes, right = np.linalg.svd(moves[:-1] - moves[-1], full_matrices=False)
    kept = sizes > _ROUNDING * np.linalg.norm(target)
    c = left[:, kept] @ (right[kept] @ -moves[-1] / sizes[kept])
    target[moving] += c @ (points[1:-1] - points[-1])
    return target
