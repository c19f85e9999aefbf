"""scikit-learn's Lasso. Its penalty is alpha·(ratio·‖x‖₁ + (1 - ratio)·‖x‖²/2)."""

from typing import Any, Self

from adsg_bench.problems import Problem, ProblemError
from adsg_bench.solvers.libraries.base import MOST_FORMED_COLUMNS, Library


class SklearnLasso(Library):
    """Cyclic coordinate descent, on the columns or on their Gram matrix.

    It takes the squared loss with l1 > 0, and alpha is l1 + l2.

    Reference: Pedregosa et al., Scikit-learn: machine learning in Python, JMLR 2011.
    """

    name = "sklearn_lasso"
    paper = "Friedman, Hastie and Tibshirani 2010, in scikit-learn"
    needs = ("plain_l1", "zero_start")
    losses = ("squared",)

    gram: bool = False
    """Whether a fit first forms AᵀA, which it can do only from the dense layout."""

    @property
    def random(self) -> bool:
        return False

    def refusal(self, loss: str, l1: float, l2: float) -> str | None:
        if self.gram and self.layout == "sparse":
            return "it forms a Gram matrix only from the dense layout"
        return "it needs l1 > 0" if l1 == 0 else super().refusal(loss, l1, l2)

    def resolve(self, problem: Problem) -> Self:
        if self.gram and problem.d > MOST_FORMED_COLUMNS:
            raise ProblemError(f"{problem.d:,} columns are too many for a Gram matrix")
        return self.model_copy(update={"layout": "dense"}) if self.gram else self

    def by_columns(self, problem: Problem) -> bool:
        return True

    def estimator(self, problem: Problem, tolerance: float, seed: int) -> Any:
        from sklearn.linear_model import ElasticNet

        alpha = problem.l1 + problem.l2
        shared = {"tol": tolerance, "precompute": self.gram, "max_iter": 10**5}
        # Only an intercept makes it change the matrix, so only that needs a copy.
        shared |= {"fit_intercept": problem.intercept, "copy_X": problem.intercept}
        return ElasticNet(alpha, l1_ratio=problem.l1 / alpha, **shared)
