"""Cyanure, whose objective is ours."""

from collections.abc import Iterator
from itertools import takewhile
from typing import Any, Literal, Self

from pydantic import Field

from adsg_bench.problems import Problem, ProblemError
from adsg_bench.solvers.libraries.base import Library, growing

_MOST_ITERATIONS = 5000


class Cyanure(Library):
    """MISO and SVRG, alone or accelerated by Catalyst or by quasi-Newton steps.

    It takes the logistic and the squared loss with l1 or l2, and no intercept. With both l1 and l2,
    `method` must be `acc-svrg` or `qning-ista`, since the MISO of version 1.2 stops short of the
    optimum there.

    Reference: Mairal, Cyanure: an open-source toolbox for empirical risk minimization, 2019.
    """

    name = "cyanure"
    paper = "Mairal 2019"
    module = "cyanure"
    losses = ("logistic", "squared")

    method: Literal["auto", "miso", "catalyst-miso", "qning-miso", "acc-svrg", "qning-ista"] = (
        "auto"
    )
    """What Cyanure calls the `solver`."""
    tighten: float = Field(1.4, ge=1.1)
    """Each fit has this many times the last one's iterations."""

    def refusal(self, loss: str, l1: float, l2: float) -> str | None:
        if l1 and l2 and self.method not in ("acc-svrg", "qning-ista"):
            return "with both l1 and l2 its MISO stops short; choose acc-svrg or qning-ista"
        return "it needs l1 or l2" if l1 + l2 == 0 else super().refusal(loss, l1, l2)

    def resolve(self, problem: Problem) -> Self:
        if problem.n < 2:
            raise ProblemError("cyanure needs at least two samples, and crashes on one")
        return super().resolve(problem)

    def estimator(self, problem: Problem, tolerance: float, seed: int) -> Any:
        from cyanure.estimators import Classifier, Regression

        l1, l2 = problem.l1, problem.l2
        kind = Classifier if problem.loss.binary else Regression
        return kind(
            **({"loss": "logistic"} if problem.loss.binary else {}),
            penalty="elasticnet" if l1 and l2 else "l1" if l1 else "l2",
            lambda_1=l1 or l2,
            lambda_2=l1 and l2,
            solver=self.method,
            tol=tolerance,
            random_state=seed,
            fit_intercept=False,
            verbose=False,
            n_threads=1,
            safe=False,
        )

    def models(self, problem: Problem, seed: int) -> Iterator[Any]:
        """Counting iterations spares it the duality gaps that a tolerance would cost."""
        for count in takewhile(lambda count: count <= _MOST_ITERATIONS, growing(self.tighten)):
            model = self.estimator(problem, 1e-16, seed)
            yield model.set_params(max_iter=count, duality_gap_interval=count)
