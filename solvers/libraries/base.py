"""A curve from a library that has no callback: each point is a fit of its own, from zero."""

import math
import time
import warnings
from collections.abc import Iterator
from importlib.util import find_spec
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field
from scipy import sparse

from ...problems import Problem, ProblemError
from ..base import Solver, Step

_SAMPLE = 200
"""The rows and the columns of the small first fit."""
MOST_FORMED_COLUMNS = 20_000
"""A matrix with this many rows and columns takes 3.2 GB."""
_SHOWN: set[str] = set()


class Library(Solver):
    """A method of another library, which is given exactly our objective.

    A library cannot be watched while it runs. So each point of its curve is a fit of its own from
    0, and has the time of that fit alone. A first small fit is off the clock. `iterations` is the
    fit's `n_iter_`, if it has one, which often counts epochs or working sets. Only `sklearn_saga`
    counts passes. The library's warnings are shown once each, except that it has not converged.

    Each takes only the plain `l1` penalty, and no `start`. `celer`, `cyanure` and `skglm` come with
    the extra `adsg-bench[peers]`.
    """

    cost = "a whole fit"
    counts = ("iterations",)
    needs: ClassVar[Any] = ("plain_l1", "no_intercept", "zero_start")
    losses: ClassVar[tuple[str, ...]] = ("logistic", "squared")
    module: ClassVar[str] = "sklearn"
    """The package that must be installed."""
    counts_passes: ClassVar[bool] = False
    """Whether a model's `max_iter` is its number of passes."""

    tighten: float = Field(2.0, ge=1.1)
    """Each fit's tolerance is this many times smaller than that of the last."""
    layout: Literal["auto", "dense", "sparse"] = "auto"
    """How the library is given the matrix. `auto` is dense if over half of it is nonzero."""

    def refusal(self, loss: str, l1: float, l2: float) -> str | None:
        if find_spec(self.module) is None:
            return (
                f"{self.module} is not installed; it comes with the extra adsg-bench[peers], "
                "where it has a wheel for the Python and the processor"
            )
        return super().refusal(loss, l1, l2)

    def resolve(self, problem: Problem) -> Self:
        if problem.loss.binary and np.ptp(problem.y) == 0:
            raise ProblemError(f"{self.name} needs samples of both classes")
        return self

    def caveat(self, problem: Problem) -> str | None:
        """What a run should warn of when the library is given this problem."""
        return None

    def is_dense(self, problem: Problem) -> bool:
        """Whether the library is given a dense matrix."""
        if self.layout == "auto":
            return problem.A.nnz > problem.n * problem.d / 2
        return self.layout == "dense"

    def by_columns(self, problem: Problem) -> bool:
        """Whether the library wants the matrix stored by columns."""
        return False

    def estimator(self, problem: Problem, tolerance: float, seed: int) -> Any:
        """The library's model of the problem."""
        raise NotImplementedError

    def models(self, problem: Problem, seed: int) -> Iterator[Any]:
        """Models with ever smaller tolerances."""
        for k in range(math.ceil(math.log(1e14, self.tighten))):
            yield self.estimator(problem, self.tighten**-k, seed)

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        X, y = self.prepare(problem)
        done = counted = 0.0
        for model in self.models(problem, int(rng.integers(2**31))):
            seconds = timed_fit(model, X, y)
            x = np.append(model.coef_, model.intercept_ if problem.intercept else [])
            passes = model.max_iter if self.counts_passes else math.nan
            info = None
            if getattr(model, "n_iter_", None) is not None:
                # A count never falls, though a fit could take fewer iterations than the last.
                more = max(float(np.max(model.n_iter_)) - counted, 0.0)
                info, counted = {"iterations": more}, counted + more
            yield Step(x, passes - done, seconds=seconds, info=info)
            done = passes

    def prepare(self, problem: Problem) -> tuple[Any, np.ndarray]:
        """The data as the library likes it, after a small fit that loads and compiles its code."""
        rows = np.argsort(problem.y)[np.linspace(0, problem.n - 1, _SAMPLE).astype(int)]
        A = problem.A[rows][:, : problem.features]
        columns = np.sort(np.argsort(-A.count_nonzero(axis=0))[:_SAMPLE])
        dense = self.is_dense(problem)
        small = problem.with_data(A[:, columns], problem.y[rows])
        weight = small.lambda_max / 10 or 1.0
        small = small.with_weights(weight * (problem.l1 > 0), weight * (problem.l2 > 0))
        timed_fit(self.estimator(small, 1e-4, 0), self._layout(small, dense), small.y.copy())
        return self._layout(problem, dense), problem.y.copy()

    def _layout(self, problem: Problem, dense: bool) -> Any:
        A = problem.A[:, : problem.features] if problem.intercept else problem.A
        if dense:
            return A.toarray(order="F" if self.by_columns(problem) else "C")
        return (sparse.csc_matrix if self.by_columns(problem) else sparse.csr_matrix)(A, copy=True)


def growing(factor: float) -> Iterator[int]:
    """1, and then whole numbers that grow by this factor."""
    count = 1
    while True:
        yield count
        count = math.ceil(count * factor)


def timed_fit(model: Any, X: Any, y: np.ndarray) -> float:
    """The seconds of a fit. Its warnings are passed on, each once and not for every point."""
    from sklearn.exceptions import ConvergenceWarning

    with warnings.catch_warnings(record=True, action="always") as caught:
        warnings.simplefilter("ignore", ConvergenceWarning)  # stopping early is the point
        start = time.perf_counter()
        model.fit(X, y)
        seconds = time.perf_counter() - start
    for each in caught:
        if str(each.message) not in _SHOWN:
            _SHOWN.add(str(each.message))
            warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)
    return seconds


def logistic_regression(weight: float, **settings: Any) -> Any:
    """scikit-learn's model of Σ loss + weight·penalty. Version 1.10 replaced C by 1/C."""
    from sklearn.linear_model import LogisticRegression

    model = LogisticRegression(**settings)
    if "alpha" in model.get_params():
        return model.set_params(alpha=weight)
    return model.set_params(C=1 / weight if weight else math.inf)
