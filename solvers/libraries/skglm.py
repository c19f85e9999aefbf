"""skglm. Its penalty is alpha·(ratio·‖x‖₁ + (1 - ratio)·‖x‖²/2), beside the mean loss."""

from typing import Any

from adsg_bench.problems import Problem
from adsg_bench.solvers.libraries.base import Library


class Skglm(Library):
    """Coordinate descent with Anderson acceleration, on working sets.

    It takes the logistic and the squared loss, with alpha = l1 + l2 > 0.

    Reference: Bertrand, Klopfenstein, Bannier, Gidel and Massias, Beyond L1: faster and better
    sparse models with skglm, NeurIPS 2022.
    """

    name = "skglm"
    paper = "Bertrand, Klopfenstein, Bannier, Gidel and Massias 2022"
    module = "skglm"
    needs = ("plain_l1", "zero_start")
    losses = ("logistic", "squared")

    @property
    def random(self) -> bool:
        return False

    def refusal(self, loss: str, l1: float, l2: float) -> str | None:
        return "it needs l1 or l2" if l1 + l2 == 0 else super().refusal(loss, l1, l2)

    def by_columns(self, problem: Problem) -> bool:
        return True

    def estimator(self, problem: Problem, tolerance: float, seed: int) -> Any:
        import skglm

        alpha = problem.l1 + problem.l2
        # Its tolerance bounds the optimality violation, which starts near λ_max.
        shared = {"tol": tolerance * problem.lambda_max, "max_iter": 100}
        shared["fit_intercept"] = problem.intercept
        if problem.loss == "logistic":
            return skglm.SparseLogisticRegression(alpha, l1_ratio=problem.l1 / alpha, **shared)
        if problem.l2 == 0:
            return skglm.Lasso(alpha, **shared)
        return skglm.ElasticNet(alpha, l1_ratio=problem.l1 / alpha, **shared)
