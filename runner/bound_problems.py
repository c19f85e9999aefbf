"""Loads a plan's data sets and binds each problem to one.

Whatever can be refused is refused here, before anything is solved.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import product

from ..datasets import DataError, Dataset, Unavailable, load
from ..plugins import active
from ..problems import Problem, ProblemError
from ..schema import DataKind
from .config.document import Node
from .config.methods import refusal
from .config.plan import Data, Plan, Task
from .config.weights import values
from .console import notice, waiting
from .jobs.objective import Handle, Objective, on_test_rows
from .jobs.specs import MeasureSpec, sealed
from .memo import Memo
from .memory import Shape, check_memory_ahead, workers_for
from .pools import Workers

FIRST_TUNING_TRIAL = 1_000_000
"""Tuning trials are numbered from here, so they share no seed or instance with reported ones."""


@dataclass(eq=False)
class BoundProblem:
    """One problem on one data set."""

    task: Task
    role: str
    dataset: str
    data_kind: DataKind
    shape: Shape
    test: dict[str, object] | None
    """The name, kind and number of the test rows, if there are any."""
    trials: range
    tuning_trials: range
    per_trial: bool
    """Whether each trial has an instance of the data to itself."""
    objectives: dict[int, Objective] = field(default_factory=dict)
    """The objective on each instance of the data."""
    doubts: list[str] = field(default_factory=list)
    """What the run is to warn of."""

    @property
    def names(self) -> dict[str, str]:
        """The columns that tell this problem's rows from the others'."""
        return {
            "dataset": self.dataset,
            "role": self.role,
            "data_kind": str(self.data_kind),
            "problem": self.task.name,
        }

    @property
    def instances(self) -> range:
        """The instances of the data that are reported."""
        return self.trials if self.per_trial else range(1)

    def objective(self, trial: int) -> Objective:
        return self.objectives[trial if self.per_trial else 0]

    def __str__(self) -> str:
        return f"{self.dataset}, {self.task.name}"


@dataclass
class Stage:
    """The problems of one data set."""

    problems: list[BoundProblem]
    fallback_notice: str
    workers: Workers


def prepare(plan: Plan) -> list[Stage]:
    """Load each data set of the plan, and check that its problems can be solved and measured."""
    for data in plan.data:
        check_memory_ahead(data, plan.options)
        for measure in plan.measures if plan.config.solvers else ():
            if measure.needs_test and data.assignment.source.test is None:
                raise data.node.error(
                    f"{measure.name} needs test data, and {data.assignment.source.label} has none; "
                    "give its entry `test`: a name, a file, or a share of the rows such as 0.2"
                )
    stages: list[Stage] = []
    for data in plan.data:
        stages.append(_stage(plan, data, {stage.fallback_notice for stage in stages}))
    return stages


def _stage(plan: Plan, wanted: Data, noticed: set[str]) -> Stage:
    data, dataset, cause = _available(plan, wanted)
    assignment, said = data.assignment, ""
    source, original = assignment.source, assignment.original
    if cause:
        said = f"Using {dataset.name} in place of {wanted.assignment.source.label}: {cause}"
        if said not in noticed:
            notice(said)
    rows, columns = dataset.A.shape
    shape = Shape(rows, columns, dataset.A.nnz)
    workers = workers_for(data, shape, plan.options)
    kind = DataKind.parse(dataset.kind)
    is_copy = dataset.copy_of and original and dataset.copy_of == original.name
    kind = DataKind(
        kind.synthetic or assignment.synthetic,
        kind.stand_in or (assignment.stand_in and not is_copy),
    )
    test = dataset.test
    problems = [
        BoundProblem(
            task,
            assignment.role,
            dataset.name,
            kind,
            shape,
            {"name": test.name, "kind": test.kind, "rows": len(test.y)} if test else None,
            range(task.trials),
            range(FIRST_TUNING_TRIAL, FIRST_TUNING_TRIAL + task.tuning_trials),
            source.per_trial,
        )
        for task in data.tasks
    ]
    users: dict[int, list[BoundProblem]] = {}
    for bound in problems:
        for instance in [*bound.trials, *bound.tuning_trials] if bound.per_trial else [0]:
            users.setdefault(instance, []).append(bound)
    wanted_labels = assignment.positive
    with _blame(data.node, dataset.name):
        # Facts about the matrix need no classes, however many labels there are.
        needed = wanted_labels or plan.config.solvers
        positive = dataset.label_values(wanted_labels) if needed else None
    memo = Memo(plan, source, dataset, positive, problems)
    if plan.options.force or not memo.recall():
        with waiting(f"Checking the problems on {dataset.name}"):
            for instance, its_problems in users.items():
                dataset = load(source, instance, offline=True) if instance else dataset
                handle = Handle(source, instance, dataset.checksum)
                for bound in its_problems:
                    _bind(bound, plan, data.node, dataset, handle, positive)
        memo.remember()
    return Stage(problems, said, workers)


def _available(plan: Plan, data: Data) -> tuple[Data, Dataset, str]:
    """The data or its fallback, and the reason if it is the fallback."""
    try:
        with waiting(f"Loading {data.assignment.source.label}"):
            return data, load(data.assignment.source, offline=plan.options.offline), ""
    except Unavailable as error:
        if not (data.fallback and plan.options.fallback):
            raise
        return *_available(plan, data.fallback)[:2], str(error)


def _bind(
    bound: BoundProblem,
    plan: Plan,
    node: Node,
    dataset: Dataset,
    handle: Handle,
    positive: tuple[float, ...] | None,
) -> None:
    task, terms = bound.task, bound.task.terms
    with _blame(node, dataset.name):
        problem = terms.problem(dataset, positive)
    with active(*terms.origins), _blame(task.node, dataset.name):
        l1, (l2,) = values(task.l1, problem), values(task.l2, problem)
        _check_formulas(task, problem, l1, l2, dataset.name)
        problem = problem.with_penalty(l1[-1], l2)
        bound.objectives[handle.instance] = Objective(handle, terms, positive, tuple(l1), l2)
        if handle.instance or not task.methods:
            return
        if reason := task.start.refusal(problem):
            raise ProblemError(reason)
        if any(measure.needs_test for measure in plan.measures):
            on_test_rows(problem, dataset, positive)
        bound.doubts += task.budget.doubts(problem.loss)
        if "kkt" in plan.log and not (problem.loss.smooth or task.budget.kkt):
            bound.doubts.append(f"the {problem.loss} loss is not smooth, so kkt stays empty")
        bound.doubts += check_measures(plan.measures, problem)
    with active(*terms.origins):
        _check_solvers(task, problem, dataset.name)


def check_measures(measures: tuple[MeasureSpec, ...], problem: Problem) -> list[str]:
    """Refuse a measure that has no meaning on the problem, and give the others' warnings."""
    for measure in measures:
        if reason := measure.ask("refusal", problem):
            raise ProblemError(f"{measure.name} cannot be logged: {reason}")
    caveats = {measure.name: measure.ask("caveat", problem) for measure in measures}
    return [f"{name}: {caveat}" for name, caveat in caveats.items() if caveat]


def _check_formulas(
    task: Task, problem: Problem, path: list[float], l2: float, dataset: str
) -> None:
    """Refuse a solver's formula that has no allowed value at some l1 of the path."""
    for method in task.methods:
        with_formulas = [spec for spec in method.candidates if spec.computed]
        for spec, l1 in product(with_formulas, path):
            with _blame(method.node, f"{method.label} on {dataset}"):
                spec.on(problem.with_penalty(l1, l2))


def _check_solvers(task: Task, problem: Problem, dataset: str) -> None:
    asked = task.formulation(problem.l1, problem.l2)
    for method in task.methods:
        for written in method.candidates:
            spec = written.on(problem)
            with active(spec.origin):
                if reason := refusal(spec.sample, method.label, asked):
                    raise method.node.error(reason)
                if task.budget.seconds and not spec.origin.built_in:
                    continue  # it could hang here, where nothing can end it
                try:
                    spec.build().resolve(
                        problem.copy() if spec.origin.built_in else sealed(problem)
                    )
                except ProblemError as error:
                    raise method.node.error(f"{method.label} on {dataset}: {error}") from None
                except Exception:  # a fault in the solver, which its trials will report
                    break


@contextmanager
def _blame(node: Node, what: str) -> Iterator[None]:
    try:
        yield
    except (ProblemError, DataError) as error:
        raise node.error(f"{what}: {error}") from None
