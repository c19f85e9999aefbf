"""`solve`, which runs one method on one problem and writes nothing."""

import pickle
import warnings
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from typing import Any

import cloudpickle
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from ..datasets import Dataset
from ..plugins import PluginError, active
from ..schema import Status
from ..solvers import Solver
from ..solvers.libraries.base import Library
from .arguments import Arguments
from .jobs.base import Observer
from .jobs.objective import release
from .jobs.records import Record
from .jobs.trials import TrialJob
from .pools.base import Failure, perform
from .pools.worker import Worker

_COLUMNS = ["epoch", "passes", "time", "objective", "dual_objective", "kkt", "nnz"]


@dataclass(frozen=True)
class Solution:
    """What `solve` found."""

    x: NDArray[np.float64]
    """The last point. With an intercept, that is its last entry."""
    objective: float
    """F(x)."""
    gap: float
    """A duality gap: F(x) − F* is at most this."""
    status: str
    """`converged`, `budget`, `timeout` or `diverged`."""
    curve: pd.DataFrame
    """epoch, passes, time, objective, dual_objective, kkt, nnz, gap and the measures of `log`."""
    solver: Solver
    """The method with the values that it really used."""
    intercept: float | None = None
    """The intercept, if the problem has one."""

    @property
    def coefficients(self) -> NDArray[np.float64]:
        """x without the intercept: a number for each column of A."""
        return self.x if self.intercept is None else self.x[:-1]


def solve(
    A: ArrayLike | sparse.sparray | sparse.spmatrix,
    y: ArrayLike,
    solver: str | Solver | type[Solver] = "adsg",
    *,
    loss: Any = "logistic",
    l1: Any = 0.0,
    l2: Any = 0.0,
    penalty: Any = None,
    intercept: bool | None = None,
    start: Any = None,
    positive: float | Sequence[float] | None = None,
    log: Any = None,
    test: Any = None,
    passes: float | None = None,
    seconds: float | None = None,
    tol: float | None = None,
    gap: float | None = None,
    kkt: float | None = None,
    seed: int = 0,
    **params: Any,
) -> Solution:
    """Minimise mean loss + l1·P(x) + (l2/2)·‖x‖². Bad input raises a ValueError.

    The arguments take what the config's keys of the same names take, and objects too. The iterates
    are those of trial 0 of a config with this seed. A and y are never changed.

    Args:
        A: Any array-like, frame or sparse matrix, with a row for each sample.
        y: The labels.
        solver: A name, a class or an instance. Further keywords are its parameters.
        loss: A name, a mapping such as `{"name": "huber", "delta": 2}`, or a `Loss`.
        l1: The weight of P: a number, or a formula such as `"lambda_max/10"`.
        l2: The weight of ‖x‖²/2: a number, or a formula such as `"1/n"`.
        penalty: P, in the forms that `loss` takes. By default ‖x‖₁.
        intercept: Whether x has a last entry that is added to every margin and not penalised.
        start: A number, a vector, `{"normal": 1}`, `{"uniform": [0, 10]}` or `{"path": ...}`.
            By default 0.
        positive: The label values that count as +1. By default the larger of two.
        log: Measures for the curve: names, or functions of x and the problem.
        test: The test rows, as `(A, y)`, for `test_loss` and `test_accuracy`.
        passes: Stop after so many passes.
        seconds: Stop after so many seconds. A method that is not ours then runs in a second
            process, which is ended if it hangs.
        tol: Stop when the duality gap proves this relative suboptimality. F* is not computed.
        gap: Stop at this duality gap.
        kkt: Stop at this length of the shortest subgradient.
        seed: It fixes the random numbers.
    """
    problem = {"loss": loss, "l1": l1, "l2": l2, "penalty": penalty, "intercept": intercept}
    limits = {"passes": passes, "seconds": seconds, "tol": tol, "gap": gap, "kkt": kkt}
    given = problem | {"start": start, "positive": positive, "log": log, "test": test}
    try:
        arguments = Arguments(A, y, solver, params, given, limits, seed)
        for text in arguments.doubts:
            warnings.warn(text, stacklevel=2)
        job, dataset = arguments.job, arguments.dataset
        record = _run(job, dataset)
        with active(*job.origins):
            # Without a step, it may have been `resolve` that hung.
            stuck = record.status is Status.TIMEOUT and len(record.points["epoch"]) == 1
            used = job.solver.sample if stuck else (job.resolved or [arguments.resolved()])[-1]
    finally:
        release()
    if record.status is Status.TIMEOUT:
        warnings.warn(
            "the solver was ended, because one epoch went on far past `seconds`", stacklevel=2
        )
    curve = pd.DataFrame(record.points)
    curve["gap"] = curve["objective"] - curve["dual_objective"]
    curve = curve.reindex(columns=[*_COLUMNS, "gap", *(measure.name for measure in job.measures)])
    assert record.x is not None
    x, objective = record.x.toarray()[0], float(curve["objective"].iloc[-1])
    # Every dual point bounds F*, so the best on the way certifies the last x.
    final_gap = objective - float(curve["dual_objective"].max())
    offset = float(x[-1]) if job.objective.terms.intercept else None
    return Solution(x, objective, final_gap, str(record.status), curve, used, offset)


def _run(job: TrialJob, dataset: Dataset) -> Record:
    """Our own methods end every epoch, so they are spared the start of a process."""
    ours = all(origin.built_in for origin in job.origins)
    if job.watched and (not ours or isinstance(job.solver.sample, Library)):
        try:
            pickled = cloudpickle.dumps(job)
        except PluginError as error:
            warnings.warn(f"{error}. It runs here, and cannot be ended if it hangs", stacklevel=3)
        else:
            with closing(Worker()) as worker:
                return _unless_failed(worker.call(job, dataset, pickled=pickled))
    return perform(job, dataset, Observer())


def _unless_failed(result: Record | Failure) -> Record:
    if isinstance(result, Record):
        return result
    error: BaseException = RuntimeError(result.summary)
    with suppress(Exception):
        error = pickle.loads(result.error)
    error.add_note(f"In the solver's process:\n{result.cause}")
    raise error
