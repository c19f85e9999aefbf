"""LIBLINEAR, through scikit-learn. It minimises C·Σ loss + ‖x‖₁, or C·Σ loss + ‖x‖²/2."""

from typing import Any

from ...problems import Problem
from .base import Library


class Liblinear(Library):
    name = "liblinear"
    paper = "Fan, Chang, Hsieh, Wang and Lin 2008"
    losses = ("logistic", "squared", "hinge")

    def refusal(self, loss: str, l1: float, l2: float) -> str | None:
        if (l1 > 0) == (l2 > 0):
            return "it needs either l1 or l2, and not both"
        if l1 > 0 and loss != "logistic":
            return "it has the l1 penalty only with the logistic loss"
        return super().refusal(loss, l1, l2)

    def estimator(self, problem: Problem, tolerance: float, seed: int) -> Any:
        from sklearn import linear_model, svm

        C = 1 / (problem.n * (problem.l1 + problem.l2))
        shared = {"tol": tolerance, "fit_intercept": False, "random_state": seed}
        if problem.loss == "logistic":
            return linear_model.LogisticRegression(
                C=C, l1_ratio=float(problem.l1 > 0), solver="liblinear", max_iter=100, **shared
            )
        if problem.loss == "hinge":
            return svm.LinearSVC(C=C, loss="hinge", dual=True, max_iter=10**5, **shared)
        return svm.LinearSVR(C=C / 2, loss="squared_epsilon_insensitive", max_iter=10**4, **shared)
