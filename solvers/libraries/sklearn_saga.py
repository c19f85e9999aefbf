"""scikit-learn's SAGA. It counts epochs, so its curve also has passes."""

import math
from collections.abc import Iterator
from typing import Any

from pydantic import Field

from ...problems import Problem
from .base import Library


class SklearnSaga(Library):
    name = "sklearn_saga"
    paper = "Defazio, Bach and Lacoste-Julien 2014, in scikit-learn"
    counts_passes = True

    tighten: float = Field(1.4, ge=1.1)
    """Each fit has this many times the last one's epochs."""

    def refusal(self, loss: str, l1: float, l2: float) -> str | None:
        if loss == "squared" and l1 > 0:
            return "it has the l1 penalty only with the logistic loss"
        return super().refusal(loss, l1, l2)

    def estimator(self, problem: Problem, tolerance: float, seed: int) -> Any:
        from sklearn.linear_model import LogisticRegression, Ridge

        weight = problem.n * (problem.l1 + problem.l2)
        shared = {"solver": "saga", "tol": tolerance, "fit_intercept": False, "random_state": seed}
        if problem.loss == "squared":
            return Ridge(alpha=weight, **shared)
        if weight == 0:
            return LogisticRegression(C=math.inf, **shared)
        ratio = problem.l1 / (problem.l1 + problem.l2)
        return LogisticRegression(C=1 / weight, l1_ratio=ratio, **shared)

    def models(self, problem: Problem, seed: int) -> Iterator[Any]:
        """A fit cannot be interrupted, and a tolerance would not bound how long it takes."""
        epochs = 1
        while True:
            yield self.estimator(problem, 0.0, seed).set_params(max_iter=epochs)
            epochs = math.ceil(epochs * self.tighten)
