"""A plan meets its data. Whatever can be refused is refused here, before anything is solved."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from ..datasets import Dataset, Unavailable, load
from ..problems import Problem, ProblemError
from .config.document import Node
from .config.methods import refusal
from .config.plan import Data, Plan, Task
from .config.weights import values
from .console import notice
from .jobs.base import Handle, Objective
from .memory import check_memory, check_memory_ahead

FIRST_TUNING_TRIAL = 1_000_000
"""Tuning trials are numbered from here, so they share no seed or instance with reported ones."""


@dataclass(eq=False)
class Case:
    """One problem on one data set."""

    task: Task
    role: str
    dataset: str
    data_kind: str
    shape: tuple[int, int]
    trials: range
    tuning_trials: range
    per_trial: bool
    """Whether each trial has an instance of the data to itself."""
    objectives: dict[int, Objective] = field(default_factory=dict)
    """By instance."""

    @property
    def names(self) -> dict[str, str]:
        """The columns that tell this case's rows from the others'."""
        return {
            "dataset": self.dataset,
            "role": self.role,
            "data_kind": self.data_kind,
            "problem": self.task.name,
        }

    @property
    def instances(self) -> range:
        """Those that are reported."""
        return self.trials if self.per_trial else range(1)

    def objective(self, trial: int) -> Objective:
        return self.objectives[trial if self.per_trial else 0]

    def __str__(self) -> str:
        return f"{self.dataset}, {self.task.name}"


@dataclass
class Stage:
    """The cases of one data set."""

    cases: list[Case]
    fallback_notice: str


def prepare(plan: Plan) -> list[Stage]:
    for data in plan.data:
        check_memory_ahead(data, plan.options)
    return [_stage(plan, data) for data in plan.data]


def _stage(plan: Plan, wanted: Data) -> Stage:
    data, dataset, cause = _available(plan, wanted)
    casting, said = data.casting, ""
    if cause:
        said = f"Using {dataset.name} in place of {wanted.casting.source.label}: {cause}"
        notice(said)
    check_memory(data, (*dataset.A.shape, dataset.A.nnz), plan.options)
    kind: str = dataset.kind
    is_copy = dataset.copy_of and casting.original and dataset.copy_of == casting.original.name
    if casting.stand_in and not is_copy and "stand-in" not in kind:
        kind += " stand-in"
    cases = [
        Case(
            task,
            casting.role,
            dataset.name,
            kind,
            dataset.A.shape,
            range(data.trials),
            range(FIRST_TUNING_TRIAL, FIRST_TUNING_TRIAL + task.tuning_trials),
            casting.source.per_trial,
        )
        for task in data.tasks
    ]
    users: dict[int, list[Case]] = {}
    for case in cases:
        for instance in [*case.trials, *case.tuning_trials] if case.per_trial else [0]:
            users.setdefault(instance, []).append(case)
    positive = tuple(casting.positive) if casting.positive else None
    for instance, its_cases in users.items():
        if instance:
            dataset = load(casting.source, instance, offline=True)
        handle = Handle(casting.source, instance, dataset.checksum)
        for case in its_cases:
            case.objectives[instance] = _objective(case, data.node, dataset, handle, positive)
    return Stage(cases, said)


def _available(plan: Plan, data: Data) -> tuple[Data, Dataset, str]:
    """The data or its fallback, and why the fallback if so."""
    try:
        return data, load(data.casting.source, offline=plan.options.offline), ""
    except Unavailable as error:
        if not (data.fallback and plan.options.fallback):
            raise
        return *_available(plan, data.fallback)[:2], str(error)


def _objective(
    case: Case, node: Node, dataset: Dataset, handle: Handle, positive: tuple[float, ...] | None
) -> Objective:
    task = case.task
    with _blame(node, dataset.name):
        problem = Problem(dataset.A, dataset.y, task.loss, positive=positive)
    with _blame(task.node, dataset.name):
        l1, (l2,) = values(task.l1, problem), values(task.l2, problem)
    problem = problem.with_penalty(l1[-1], l2)
    for method in task.methods if handle.instance == 0 else ():
        for recipe in method.candidates:
            solver = recipe.build()
            if reason := refusal(solver, method.label, task.loss, problem.l1, l2):
                raise method.node.error(reason)
            try:
                solver.resolve(problem)
            except ProblemError as error:
                raise method.node.error(f"{method.label} on {dataset.name}: {error}") from None
            except Exception:  # a fault in the solver, which its trials will report
                break
    return Objective(handle, task.loss, positive, tuple(l1), l2)


@contextmanager
def _blame(node: Node, what: str) -> Iterator[None]:
    try:
        yield
    except ProblemError as error:
        raise node.error(f"{what}: {error}") from None
