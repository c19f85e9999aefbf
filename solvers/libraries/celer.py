"""celer. Its regressions take alpha beside the mean loss; its classifier takes C beside the sum."""

from typing import Any

from adsg_bench.problems import Formulation, Problem
from adsg_bench.solvers.libraries.base import Library


class Celer(Library):
    """Coordinate descent on working sets, which an extrapolated dual point chooses.

    It needs l1 > 0. It takes the squared loss, with alpha = l1 + l2. It takes the logistic loss
    without l2 or an intercept, with C = 1/(n·l1).

    Reference: Massias, Vaiter, Gramfort and Salmon, Dual extrapolation for sparse GLMs, JMLR 2020.
    """

    name = "celer"
    paper = "Massias, Vaiter, Gramfort and Salmon 2020"
    module = "celer"
    needs = ("plain_l1", "zero_start")
    losses = ("logistic", "squared")

    @property
    def random(self) -> bool:
        return False

    def refusal(self, loss: str, l1: float, l2: float) -> str | None:
        if l1 == 0 or (loss == "logistic" and l2 > 0):
            return "it needs l1 > 0, and with the logistic loss l2 = 0"
        return super().refusal(loss, l1, l2)

    def further_needs(self, asked: Formulation) -> tuple[str, ...]:
        return ("no_intercept",) if asked.loss.binary else ()

    def by_columns(self, problem: Problem) -> bool:
        # Its classifier converts any other layout to rows first.
        return not problem.loss.binary

    def estimator(self, problem: Problem, tolerance: float, seed: int) -> Any:
        import celer

        alpha = problem.l1 + problem.l2
        shared = {"tol": tolerance, "fit_intercept": problem.intercept}
        if problem.loss == "logistic":
            return celer.LogisticRegression(C=1 / (problem.n * alpha), max_iter=100, **shared)
        if problem.l2 == 0:
            return celer.Lasso(alpha, **shared)
        return celer.ElasticNet(alpha, l1_ratio=problem.l1 / alpha, **shared)
