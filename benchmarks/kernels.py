"""The cost of a pass, and whether `kernel: auto` takes the faster kernel."""

import math
import time
import warnings
from collections.abc import Iterator
from typing import NamedTuple

from adsg_bench.problems import Problem
from adsg_bench.solvers import SOLVERS

from .timing import Clock, in_turns, per_pass, scipy_gradient

_BLOCKS = {"blocks": 10, "batch": 8}
_TARGETS = [
    ("SVRG", "svrg", {}, 4),
    ("Katyusha", "katyusha", {}, 6),
    ("ADSG, B = 1", "adsg", {"blocks": 1}, 6),
    ("ADSG, B = 10, b = 8", "adsg", _BLOCKS, 12),
    ("AVRBCD, B = 10, b = 8", "avrbcd", _BLOCKS, 12),
    ("MRBCD, B = 10, b = 8", "mrbcd", _BLOCKS, 12),
]
_PASSES = 10
_L1, _L2 = 1e-5, 1e-6


class Row(NamedTuple):
    what: str
    value: float
    target: str = ""


def passes(data: Problem, rounds: int) -> Iterator[Row]:
    logistic = data.with_weights(l1=_L1)
    lasso = Problem(data.A, data.y, "squared")
    lasso = lasso.with_weights(l1=lasso.lambda_max / 1000)
    cases = []
    for what, name, params, most in _TARGETS:
        # Short rows spend most of a block step on the row itself, and not on its entries.
        most = 20 if params is _BLOCKS and data.A.nnz < 50 * data.n else most
        cases.append((what, SOLVERS[name](**params), logistic, most))
        if params is _BLOCKS:
            cases.append((f"{what}, with l2", cases[-1][1], logistic.with_weights(l2=_L2), most))
    for what, solver, problem, most in [*cases, ("APPROX, Lasso", SOLVERS["approx"](), lasso, 3)]:
        seconds, G = in_turns([per_pass(solver, problem, _PASSES), scipy_gradient(data)], rounds)
        yield Row(f"a pass of {what}, in G", seconds / G, f"≤ {most}")


def sklearn_saga(problem: Problem) -> Clock:
    """The seconds of two epochs of scikit-learn's SAGA."""
    model = SOLVERS["sklearn_saga"]().estimator(problem, 0.0, 0).set_params(max_iter=2)
    X, y = problem.A.copy(), problem.y.copy()

    def clock() -> float:
        start = time.perf_counter()
        with warnings.catch_warnings(action="ignore"):
            model.fit(X, y)
        return time.perf_counter() - start

    return clock


def saga(data: Problem, rounds: int) -> Iterator[Row]:
    """Two epochs of each. Our time includes the pass that first fills the table of slopes."""
    problem = data.with_weights(l1=_L1)
    clocks = [per_pass(SOLVERS["saga"](), problem, 3), sklearn_saga(problem)]
    ours, seconds = in_turns(clocks, rounds)
    yield Row("scikit-learn's SAGA over ours", seconds / (3 * ours), "≥ 10")


def choice(data: Problem, rounds: int) -> Iterator[Row]:
    """The batches lie around the break-even point, where a wrong choice is possible."""
    problem, worst = data.with_weights(l1=_L1), 1.0
    for name, blocks in ("svrg", 1), ("katyusha", 1), ("adsg", 10), ("mrbcd", 10):
        for columns_per_nonzero in 3, 10, 30:
            batch = math.ceil(data.d * data.n / (blocks * data.A.nnz * columns_per_nonzero))
            params = {"batch": batch, "blocks": blocks} if blocks > 1 else {"batch": batch}
            # One pass of inner steps is enough, and all that the kernels differ in.
            params["steps"] = math.ceil(data.n / batch)
            solvers = {k: SOLVERS[name](kernel=k, **params) for k in ("dense", "lazy")}
            times = in_turns([per_pass(s, problem, 3) for s in solvers.values()], rounds)
            chosen = SOLVERS[name](**params).resolve(problem).kernel
            worst = max(worst, dict(zip(solvers, times, strict=True))[chosen] / min(times))
    yield Row("kernel: auto over the better kernel, worst of 12", worst, "≤ 1.3")
