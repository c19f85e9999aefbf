"""scikit-learn's SAGA. It counts epochs, so its curve also has passes."""

from collections.abc import Iterator
from typing import Any

from pydantic import Field

from adsg_bench.problems import Formulation, Problem
from adsg_bench.solvers.libraries.base import Library, growing, logistic_regression


class SklearnSaga(Library):
    """The method of `saga`, as scikit-learn implements it.

    It takes the logistic loss, with C = 1/(n(l1 + l2)). It takes the squared loss without l1 or an
    intercept, with alpha = n·l2. On sparse data scikit-learn multiplies the intercept's step by
    0.01, and a run warns of that.

    Reference: Pedregosa et al., Scikit-learn: machine learning in Python, JMLR 2011.
    """

    name = "sklearn_saga"
    paper = "Defazio, Bach and Lacoste-Julien 2014, in scikit-learn"
    needs = ("plain_l1", "zero_start")
    losses = ("logistic", "squared")
    counts_passes = True

    tighten: float = Field(1.4, ge=1.1)
    """Each fit has this many times the last one's epochs."""

    def refusal(self, loss: str, l1: float, l2: float) -> str | None:
        if loss == "squared" and l1 > 0:
            return "it has the l1 penalty only with the logistic loss"
        return super().refusal(loss, l1, l2)

    def further_needs(self, asked: Formulation) -> tuple[str, ...]:
        # Its ridge regression cannot fit an intercept to sparse data by SAGA.
        return () if asked.loss.binary else ("no_intercept",)

    def caveat(self, problem: Problem) -> str | None:
        if not problem.intercept or self.is_dense(problem):
            return None
        return (
            "on sparse data scikit-learn multiplies the intercept's step by 0.01, so its curve "
            "can be far slower than SAGA's; with `layout: dense` it takes the whole step"
        )

    def estimator(self, problem: Problem, tolerance: float, seed: int) -> Any:
        from sklearn.linear_model import Ridge

        weight = problem.n * (problem.l1 + problem.l2)
        shared = {"solver": "saga", "tol": tolerance, "random_state": seed}
        shared["fit_intercept"] = problem.intercept
        if problem.loss == "squared":
            return Ridge(alpha=weight, **shared)
        ratio = problem.l1 and problem.l1 / (problem.l1 + problem.l2)
        return logistic_regression(weight, l1_ratio=ratio, **shared)

    def models(self, problem: Problem, seed: int) -> Iterator[Any]:
        """A fit cannot be interrupted, and a tolerance would not bound how long it takes."""
        for epochs in growing(self.tighten):
            yield self.estimator(problem, 0.0, seed).set_params(max_iter=epochs)
