"""LIBLINEAR, through scikit-learn. It minimises C·Σ loss + ‖x‖₁, or C·Σ loss + ‖x‖²/2."""

from importlib.metadata import version
from typing import Any

from adsg_bench.problems import Problem
from adsg_bench.solvers.libraries.base import Library, logistic_regression


class Liblinear(Library):
    """Coordinate descent on the primal or the dual problem, or a Newton method, by the problem.

    It takes `logistic` and `squared_hinge` with either l1 or l2, and `squared` and `hinge` with l2,
    all without an intercept. C is 1/(n·l1) or 1/(n·l2), and half of that for the two squared
    losses. It runs through scikit-learn, which plans to drop its logistic regression in version
    1.12. From that version on, the logistic loss is refused.

    Reference: Fan, Chang, Hsieh, Wang and Lin, LIBLINEAR: a library for large linear
    classification, JMLR 2008.
    """

    name = "liblinear"
    paper = "Fan, Chang, Hsieh, Wang and Lin 2008"
    losses = ("logistic", "squared", "hinge", "squared_hinge")

    dual: bool | None = None
    """Whether to solve the dual, which needs l2. Unset, it is scikit-learn's default."""

    def refusal(self, loss: str, l1: float, l2: float) -> str | None:
        if (l1 > 0) == (l2 > 0):
            return "it needs either l1 or l2, and not both"
        if l1 > 0 and loss not in ("logistic", "squared_hinge"):
            return "it has the l1 penalty only with the logistic and the squared_hinge loss"
        if self.dual and l1 > 0:
            return "it solves the dual only with l2"
        if self.dual is False and loss == "hinge":
            return "it solves only the dual with the hinge loss"
        release = tuple(map(int, version("scikit-learn").split(".")[:2]))
        if loss == "logistic" and release >= (1, 12):
            return "scikit-learn 1.12 dropped its logistic regression; install scikit-learn<1.12"
        return super().refusal(loss, l1, l2)

    def estimator(self, problem: Problem, tolerance: float, seed: int) -> Any:
        from sklearn import svm

        weight = problem.n * (problem.l1 + problem.l2)
        C = 1 / weight
        shared: dict[str, Any] = {"tol": tolerance, "fit_intercept": False, "random_state": seed}
        if problem.loss == "logistic":
            shared |= {"dual": bool(self.dual), "max_iter": 10**4 if self.dual else 100}
            ratio = float(problem.l1 > 0)
            return logistic_regression(weight, l1_ratio=ratio, solver="liblinear", **shared)
        if problem.loss == "hinge":
            return svm.LinearSVC(C=C, loss="hinge", dual=True, max_iter=10**5, **shared)
        # Its squared losses lack our factor ½.
        shared["dual"] = "auto" if self.dual is None else self.dual
        if problem.loss == "squared_hinge":
            penalty = "l1" if problem.l1 else "l2"
            return svm.LinearSVC(C=C / 2, penalty=penalty, max_iter=10**4, **shared)
        return svm.LinearSVR(C=C / 2, loss="squared_epsilon_insensitive", max_iter=10**4, **shared)
