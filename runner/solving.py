"""`solve`, which runs one method on one problem and writes nothing.

Its arguments become a `Case` with one `Curve`, which is bound and run as those of a config are.
"""

import pickle
import warnings
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from pydantic import BaseModel
from scipy import sparse

from ..datasets import DataError, Dataset
from ..datasets.labels import TableChoice
from ..datasets.loading import from_memory
from ..plugins import InMemory, PartKind, PluginError, active
from ..plugins.part import name_of
from ..problems import Problem, ProblemError
from ..problems.arrays import as_table
from ..problems.losses import LOSS
from ..problems.penalties import PENALTY
from ..schema import DataKind, Status
from ..schema.measures import STATIONARITY
from ..schema.proofs import duality_gap
from ..solvers import Solver
from ..solvers.base import SOLVER
from .binding import bind
from .config.budget import Budget, bounded
from .config.document import Node
from .config.entries import CodeEntry, SolverEntry
from .config.model import ProblemEntry, Settings
from .config.validation import validate
from .config.weights import LambdaPath
from .errors import ConfigError
from .experiment import Case, Curve, DataShape, LoadedData
from .jobs.job import Observer
from .jobs.objective import DataReference, Positive, Terms, Workspace
from .jobs.optimum import OptimumJob
from .jobs.record import TrialRecord
from .jobs.specs import MeasureSpec, Spec, beyond_the_standard, standard_measures
from .jobs.trial import TrialJob
from .messages import ignored_name, ignoring_log_every, without_log_every
from .planning.own_numbers import joined_numbers
from .planning.parts import measures_to_log, part_spec, solver_spec, start_of, written_parameters
from .planning.reference import check_limits, check_measure
from .pools.base import Failure, perform
from .pools.worker import Worker

_COLUMNS = ["epoch", "passes", "time", "objective", "dual_objective", "kkt", "nnz", "gap"]
_OF_THE_TABLE = ("target", "ignore", "missing")
_ALSO_PARAMETERS = ("penalty", "intercept", "start", "positive", "log", "test", *_OF_THE_TABLE)
"""A user's solver with a parameter of such a name gets the keyword, as it does any other."""
_OF_THE_PROBLEM = ("loss", "l1", "l2", "penalty", "intercept", "start")


@dataclass(frozen=True)
class Solution:
    """What `solve` found."""

    x: NDArray[np.float64]
    """The last point. With an intercept, that is its last entry, or its last K."""
    objective: float
    """F(x)."""
    gap: float
    """A duality gap: F(x) − F* is at most this. It is infinite if F is not convex."""
    status: str
    """`converged`, `budget`, `timeout` or `diverged`."""
    curve: pd.DataFrame
    """epoch, passes, time, objective, dual_objective, kkt, nnz, gap, the measures of `log`, and
    what the method reports and counts."""
    solver: Solver
    """The method with the values that it really used."""
    intercept: float | NDArray[np.float64] | None = None
    """The intercept, if the problem has one. With a margin for each class there are K."""
    classes: tuple[float | str, ...] = ()
    """With a margin for each class, the label of each."""

    @property
    def coefficients(self) -> NDArray[np.float64]:
        """x without the intercept: for each column of A a number, or one for each class."""
        x = self.x.reshape(-1, len(self.classes)) if self.classes else self.x
        if self.intercept is None:
            return x
        return x[:-1]


def solve(
    A: ArrayLike | sparse.sparray | sparse.spmatrix,
    y: ArrayLike | None = None,
    solver: str | Solver | type[Solver] = "adsg",
    *,
    loss: Any = "logistic",
    l1: Any = 0.0,
    l2: Any = 0.0,
    penalty: Any = None,
    intercept: bool | None = None,
    start: Any = None,
    positive: float | str | Sequence[float | str] | None = None,
    log: Any = None,
    test: Any = None,
    target: int | str | None = None,
    ignore: Any = None,
    missing: str | None = None,
    passes: float | None = None,
    seconds: float | None = None,
    tol: float | None = None,
    gap: float | None = None,
    kkt: float | None = None,
    seed: int = 0,
    **params: Any,
) -> Solution:
    """Run one method on one problem, write nothing, and return a `Solution`.

    The arguments take what the config's keys of the same names take, and objects too. The iterates
    are those of trial 0 of a config with this seed. A and y are never changed. A is copied unless
    it is CSR with doubles and the solver is ours. If a solver of yours has a field called
    `penalty`, `intercept`, `start`, `positive`, `log`, `test`, `target`, `ignore` or `missing`,
    that keyword sets the field.

    Args:
        A: Any array-like, frame or sparse matrix, with a row for each sample.
        y: The labels, as numbers or as texts. Without them, they are a column of A.
        solver: A name, a class or an instance. Further keywords are its parameters, or limits
            on what it counts, such as `iterations=1000`, or the rules `gradient_mapping` and
            `objective`. `log_every=0.1` gives ten points a pass, or a warning if the method cannot.
        loss: A name, a mapping such as `{"name": "huber", "delta": 2}`, or a `Loss`.
        l1: The weight of P: a number, or a formula such as `"lambda_max/10"`.
        l2: The weight of ‖x‖²/2: a number, or a formula such as `"1/n"`.
        penalty: P, in the forms that `loss` takes. By default ‖x‖₁.
        intercept: Whether x has a last entry that is added to every margin and not penalised.
        start: A number, a vector, `{"normal": 1}`, `{"uniform": [0, 10]}` or `{"path": ...}`.
            By default 0.
        positive: The label values that count as +1. By default the larger of two.
        log: Measures for the curve: names, or functions of x and the problem. For `distance`, x*
            is computed first.
        test: The test rows, as `(A, y)`, for `test_loss` and `test_accuracy`.
            Two frames are matched by name. One that holds its labels can stand alone.
        target: The name or the number of the column of A that holds the labels.
        ignore: The columns of A to leave out.
        missing: `drop` leaves out the rows with a missing value.
        passes: Stop after so many passes.
        seconds: Stop after so many seconds. A method that is not ours then runs in a second
            process, which is ended if it hangs.
        tol: Stop when the duality gap proves this relative suboptimality. F* is not computed.
        gap: Stop at this duality gap.
        kkt: Stop at this length of the shortest subgradient.
        seed: It fixes the random numbers.
    """
    keywords = {"loss": loss, "l1": l1, "l2": l2, "penalty": penalty, "intercept": intercept}
    keywords |= {"start": start, "positive": positive, "log": log, "test": test}
    keywords |= {"target": target, "ignore": ignore, "missing": missing}
    keywords = {key: value for key, value in keywords.items() if value is not None}
    limits = {"passes": passes, "seconds": seconds, "tol": tol, "gap": gap, "kkt": kkt}
    spec = _solver_spec(solver, params, keywords, limits)
    budget = bounded(validate(Budget, Node.of(limits, "solve")).given())
    case = _case(spec, budget, keywords)
    logged = validate(Settings, Node.of({"log": keywords.get("log", [])}, "solve")).log
    needed = [(STATIONARITY, case.node)] if case.needs_stationarity else []
    measures = measures_to_log(logged, needed, Path())
    _check_without_optimum(case, measures)
    label = case.curves[0].label
    numbers, unusable = joined_numbers([(label, spec.sample._numbers)], measures)
    dataset, positive_values = _data(A, y, keywords, measures, case.terms.multiclass)
    workspace = Workspace(dataset)
    problem = _bind(case, workspace, dataset, positive_values, measures)
    job = replace(_job(case, problem, workspace, measures, seed), unusable=unusable)
    for text in [*case.warnings, *(ignored_name(label, name) for name in unusable)]:
        warnings.warn(text, stacklevel=2)

    record = _run(job, workspace)
    for text in ignoring_log_every(label, job.solver.sample, record):
        warnings.warn(text, stacklevel=2)
    if record.status is Status.TIMEOUT:
        warnings.warn(
            "the solver was ended, because one epoch went on far past `seconds`", stacklevel=2
        )
    curve = pd.DataFrame(record.points)
    curve["gap"] = duality_gap(curve)
    own_measures = [measure.name for measure in beyond_the_standard(measures)]
    curve = curve.reindex(columns=[*_COLUMNS, *own_measures, *numbers.names])
    assert record.x is not None
    x = record.x.toarray()[0]
    objective = float(curve["objective"].iloc[-1])
    # Every dual point bounds F*, so the best on the way certifies the last x.
    final_gap = objective - float(curve["dual_objective"].max())
    used = _solver_as_used(job, record, problem)
    offset = None
    if problem.intercept:
        offset = x[problem.features :] if problem.K > 1 else float(x[-1])
    classes: tuple[float | str, ...] = tuple(problem.classes.tolist())
    if dataset.classes and positive is None:
        classes = tuple(dataset.classes[int(code)] for code in classes)
    return Solution(x, objective, final_gap, str(record.status), curve, used, offset, classes)


@dataclass(frozen=True)
class _SolveJob(TrialJob):
    """A trial that is not stored, and whose matrix is the caller's."""

    resolved: list[Solver] = field(default_factory=list)
    """The solver with the values that it used, once the job has run in this process."""

    def resolve(self, solver: Solver, problem: Problem) -> Solver:
        self.resolved.append(super().resolve(solver, problem))
        return self.resolved[-1]

    def copy_for_solver(self, problem: Problem) -> Problem:
        """Copy the problem. A user's solver gets its own matrix, which it may change in place."""
        copy = super().copy_for_solver(problem)
        if not self.solver.origin.built_in:
            copy.A = copy.A.copy()
        return copy

    def packages(self) -> dict[str, str]:
        return {}


def _solver_spec(
    given: Any, params: dict[str, Any], keywords: dict[str, Any], limits: dict[str, Any]
) -> Spec:
    """The solver with its parameters.

    Those of the keywords that are its own are taken out, and its counts are added to the limits.
    """
    entry = validate(SolverEntry, Node.of(given, "solver"), "solver")
    solver_class = entry.given_object
    if not isinstance(solver_class, type):
        solver_class = type(solver_class)
    if SOLVER.accepts(solver_class):
        origin: Any = InMemory.as_it_is(solver_class)
    else:
        origin = entry.origin(SOLVER, Path())
    params = dict(params)
    for key in _ALSO_PARAMETERS:
        if key in keywords and key in origin.load().model_fields and not origin.built_in:
            params[key] = keywords.pop(key)
    for key in (*origin.load()._numbers.counts, STATIONARITY, "objective"):
        if key in params and key not in origin.load().model_fields:
            limits[key] = params.pop(key)
    name = name_of(origin.load(), entry.name)
    if "log_every" in params and "log_every" not in origin.load().model_fields:
        asked = Node.of({"log_every": params.pop("log_every")}, "solve")
        if validate(Settings, asked).log_every:
            warnings.warn(without_log_every([name]), stacklevel=3)
    if isinstance(given, Solver) and not params:
        return Spec(InMemory.as_it_is(given))
    nodes = written_parameters(entry) | Node.of(params, name).value
    return solver_spec(origin, Node(nodes, name), name)


def _case(solver: Spec, budget: Budget, keywords: dict[str, Any]) -> Case:
    written = {key: keywords[key] for key in _OF_THE_PROBLEM if key in keywords}
    # A plain number is checked by the Problem, whose error a caller may be catching.
    numbers = {}
    for key in ("l1", "l2"):
        if hasattr(written.get(key), "__float__") and np.ndim(written[key]) == 0:
            numbers[key] = float(written.pop(key))
    entry = validate(ProblemEntry, Node.of(written, "solve"))
    if len(entry.l1) > 1 or len(entry.l2) > 1 or isinstance(entry.l1[0], LambdaPath):
        raise ConfigError("solve takes one l1 and one l2; `run` takes lists and paths")
    label = name_of(type(solver.sample))
    terms = Terms(_part(LOSS, entry.loss), _part(PENALTY, entry.penalty), entry.intercept)
    return Case(
        role="",
        name="",
        shared_name="",
        terms=terms,
        l1=numbers.get("l1", entry.l1[0]),
        l2=numbers.get("l2", entry.l2[0]),
        start=start_of(entry.start, Path()),
        budget=budget,
        curves=[Curve(label, label, label, [solver], entry.node)],
        node=entry.node,
        reference="search" if terms.convex else "none",
    )


def _check_without_optimum(case: Case, measures: Sequence[MeasureSpec]) -> None:
    try:
        check_limits(case, case.budget)
        for measure in measures:
            check_measure(case, measure)
    except ConfigError as error:
        raise ProblemError(error.cause) from None


def _part(kind: PartKind, entry: CodeEntry) -> Spec:
    """The loss or the penalty. An instance is used as it is, since nothing is stored under it."""
    given = entry.given_object
    if isinstance(given, BaseModel) and kind.accepts(type(given)) and not entry.model_extra:
        return Spec(InMemory.as_it_is(given))
    return part_spec(kind, entry, Path())


def _data(
    A: Any, y: Any, keywords: dict[str, Any], measures: Sequence[MeasureSpec], multiclass: bool
) -> tuple[Dataset, Positive]:
    """The data set, and the values of its positive labels."""
    test = keywords.get("test")
    if isinstance(test, Mapping) and "A" in test:
        test = test["A"], test.get("y")
    elif as_table(test) is not None:
        test = test, None
    if test is not None and not (isinstance(test, tuple | list) and len(test) == 2):
        raise ProblemError("test takes the test rows and their labels, as (A, y)")
    for measure in measures:
        if measure.needs_test and test is None:
            raise ProblemError(f"{measure.name} needs test data, as test=(A, y)")
    test_pair = None if test is None else (test[0], test[1])
    positive = None
    if "positive" in keywords:
        positive = np.ravel(np.array(keywords["positive"], object)).tolist()
    try:
        selection = TableChoice.checked(
            keywords.get("target"), keywords.get("ignore"), keywords.get("missing")
        )
        dataset, notices = from_memory(A, y, test_pair, selection)
        for text in notices:
            warnings.warn(text, stacklevel=3)
        return dataset, dataset.label_values(positive, multiclass)
    except DataError as error:
        raise ProblemError(str(error)) from None


def _bind(
    case: Case,
    workspace: Workspace,
    dataset: Dataset,
    positive: Positive,
    measures: Sequence[MeasureSpec],
) -> Problem:
    """Bind the case. There is no config whose line a message could name."""
    case.data = LoadedData("", DataKind(), DataShape.of(dataset))
    try:
        return bind(case, workspace, DataReference.to(dataset, None), positive, measures, case.node)
    except ConfigError as error:
        raise ProblemError(error.cause) from None


def _job(
    case: Case, problem: Problem, workspace: Workspace, measures: Sequence[MeasureSpec], seed: int
) -> _SolveJob:
    objective = case.objective(0)
    optima = None
    if any(measure.info.from_optimum for measure in measures):
        with active(*case.terms.origins):
            optima = OptimumJob("", objective, None).run(workspace, Observer())
        if not optima.values.certified:
            case.warnings.append("x* is not certified, so neither is a measure that rests on it")
    with active(*case.terms.origins):
        solver = case.curves[0].candidates[0].on(problem)
    # Without F*, the gap is what certifies the result.
    needed = [standard_measures()[name] for name in ("gap", *case.budget.measures)]
    measures = tuple(dict.fromkeys([*measures, *needed]))
    return _SolveJob(
        "", objective, optima, solver, case.budget, seed, 0, measures, True, case.start
    )


def _run(job: TrialJob, workspace: Workspace) -> TrialRecord:
    """Run the trial. Our own methods end every epoch, so they need no process that can be ended."""
    if not job.watched or job.runs_only_our_code:
        return perform(job, workspace, Observer())
    try:
        pickled = cloudpickle.dumps(job)
    except PluginError as error:
        warnings.warn(f"{error}. It runs here, and cannot be ended if it hangs", stacklevel=3)
        return perform(job, workspace, Observer())
    with closing(Worker()) as worker:
        result = worker.call(job, workspace.dataset(job.objective.data), pickled=pickled)
    if isinstance(result, Failure):
        raise _exception_of(result)
    return result


def _exception_of(failure: Failure) -> BaseException:
    error: BaseException = RuntimeError(failure.summary)
    with suppress(Exception):
        error = pickle.loads(failure.error)
    error.add_note(f"In the solver's process:\n{failure.cause}")
    return error


def _solver_as_used(job: _SolveJob, record: TrialRecord, problem: Problem) -> Solver:
    """The solver with the values that it really used, also if it ran in another process."""
    if job.resolved:
        return job.resolved[-1]
    # Without a step, it may have been `resolve` that hung.
    if record.status is Status.TIMEOUT and len(record.points["epoch"]) == 1:
        return job.solver.sample
    with active(*job.origins):
        return job.solver.build().resolve(job.copy_for_solver(problem))
