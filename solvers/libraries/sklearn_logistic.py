"""scikit-learn's methods for logistic regression without l1."""

from typing import Any, Literal, Self

from adsg_bench.problems import Problem, ProblemError
from adsg_bench.solvers.libraries.base import MOST_FORMED_COLUMNS, Library, logistic_regression


class SklearnLogistic(Library):
    """L-BFGS, or Newton's method with conjugate gradients or with a Cholesky factor.

    It takes the logistic loss without l1, and C is 1/(n·l2).

    Reference: Pedregosa et al., Scikit-learn: machine learning in Python, JMLR 2011.
    """

    name = "sklearn_logistic"
    paper = "L-BFGS, Newton-CG and Newton-Cholesky, in scikit-learn"
    needs = ("plain_l1", "zero_start")
    losses = ("logistic",)

    method: Literal["lbfgs", "newton-cg", "newton-cholesky"] = "lbfgs"
    """What scikit-learn calls the `solver`."""

    @property
    def random(self) -> bool:
        return False

    def refusal(self, loss: str, l1: float, l2: float) -> str | None:
        return "it has no l1 penalty" if l1 > 0 else super().refusal(loss, l1, l2)

    def resolve(self, problem: Problem) -> Self:
        if self.method == "newton-cholesky" and problem.d > MOST_FORMED_COLUMNS:
            raise ProblemError(
                f"newton-cholesky forms the Hessian, and {problem.d:,} columns are too many"
            )
        return super().resolve(problem)

    def estimator(self, problem: Problem, tolerance: float, seed: int) -> Any:
        # Its tolerance bounds the gradient's largest entry, which starts near λ_max.
        shared = {"tol": tolerance * problem.lambda_max, "fit_intercept": problem.intercept}
        weight = problem.n * problem.l2
        return logistic_regression(weight, solver=self.method, max_iter=10**4, **shared)
