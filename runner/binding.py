"""Gives each case its data and its objectives. `run` and `solve` both come this way.

Whatever can be refused is refused here, before anything is solved.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from ..datasets import DataError, Dataset, Description, Unavailable, cache_dir, load
from ..datasets.cache import verifying
from ..plugins import active
from ..plugins.stamp import file_digest, stamp
from ..problems import Problem, ProblemError
from ..schema import DataKind
from ..schema.store import Store, key_of
from ..solvers.libraries.base import Library
from ..solvers.stochastic_gradient import Scheduled
from .config import weights
from .config.data import DataInRole
from .config.document import Node
from .console import notice, waiting
from .experiment import Case, CaseGroup, DataShape, Experiment, LoadedData
from .jobs.objective import DataReference, Objective, Positive, Workspace, objective_key
from .jobs.specs import MeasureSpec, sealed, standard_measures
from .memory import check_memory, check_memory_ahead
from .planning.curves import check_solver

_QUICKLY_CHECKED = 100_000
"""Data with fewer nonzeros than this is simply checked again at every run."""
_USUAL_CLASSES = 10
"""A forecast takes data that has not been read to have so many classes."""


def load_data(experiment: Experiment) -> None:
    """Load each data set of an `experiment`, or else its fallback, and bind its cases."""
    for group in experiment.groups:
        check_memory_ahead(group, experiment.options)
        check_test_data(experiment, group.data)
    for index, wanted in enumerate(experiment.groups):
        with verifying(experiment.options.force):
            group, dataset, cause = _first_available(experiment, wanted)
        if cause:
            text = f"Using {dataset.name} in place of {wanted.data.source.label}: {cause}"
            if text not in experiment.fallback_notices:
                experiment.fallback_notices.append(text)
                notice(text)
        check_memory(group, DataShape.of(dataset, group))
        bind_group(experiment, group, dataset)
        experiment.groups[index] = group
    experiment.groups = [group for group in experiment.groups if group.cases]


def bind_group(experiment: Experiment, group: CaseGroup, dataset: Dataset) -> None:
    """Bind the cases of an `experiment`'s `group` to a `dataset`, which is its first instance."""
    data = group.data
    shape = DataShape.of(dataset, group)
    test = None
    if dataset.test:
        test = {"name": dataset.test.name, "kind": dataset.test.kind, "rows": len(dataset.test.y)}
    loaded = LoadedData(dataset.name, _kind(data, dataset), shape, data.source.per_trial, test)
    for case in group.cases:
        case.data = loaded
    positive = None
    # Facts about the matrix need no classes, however many labels there are.
    if data.positive or experiment.config.solvers:
        with _reported_at(data.node, dataset.name):
            multiclass = all(case.terms.multiclass for case in group.cases)
            positive = dataset.label_values(data.positive, multiclass)

    name = None
    if data.source.per_trial or shape.nonzeros >= _QUICKLY_CHECKED:
        name = f"{_key_of_the_checks(experiment, group, dataset, positive)}.json"
    checked = Store(cache_dir() / "checked")
    if name and not experiment.options.force:
        is_restored = checked.read_json(name, lambda saved: _restore(group, positive, saved))
        if is_restored:
            return
    with waiting(f"Checking the problems on {dataset.name}"):
        _bind_every_instance(experiment, group, dataset, positive)
    if name:
        with suppress(OSError):  # That only costs the next run some time.
            checked.write_json(name, [_outcome(case) for case in group.cases])


def bind(
    case: Case,
    workspace: Workspace,
    data: DataReference,
    positive: Positive,
    measures: Sequence[MeasureSpec],
    data_node: Node,
) -> Problem:
    """Give a case its objective on one instance of its data, and check that it can be run.

    Args:
        case: The case. It gets the objective, and any warnings.
        workspace: It holds the data, and keeps the problem for further use.
        data: The instance.
        positive: The label values that count as +1.
        measures: What is to be logged.
        data_node: Where a fault in the data is reported.

    Returns:
        The problem at the last value of l1.
    """
    name = case.data.name
    with active(*case.terms.origins):
        with _reported_at(data_node, name):
            problem = workspace.unweighted(data, case.terms, positive)
        with _reported_at(case.node, name):
            path = weights.values(case.l1, problem)
            (l2,) = weights.values(case.l2, problem)
            _check_formulas(case, problem, path, l2)
            _check_schedules(case, problem, path, l2)
            problem = problem.with_weights(path[-1], l2)
            is_default = _is_the_default(positive, problem, workspace.dataset(data))
            objective = _objective(case, data, positive, is_default, path, l2)
            case.objectives[data.instance] = objective
            if data.instance == 0 and case.curves:
                if any(measure.needs_test for measure in measures):
                    _check_test_classes(problem, workspace.dataset(data), positive)
                    workspace.test_problems(objective)
                _check_start_and_solvers(case, problem)
                case.warnings = list(_check_budget_and_measures(case, measures, problem))
                case.warnings += _caveats(case, problem)
    return problem


def assume_data(group: CaseGroup, description: Description) -> None:
    """Bind a `group` to data of which only a `description` is known, to count its jobs."""
    rows = description.rows or description.nonzeros // 20
    shape = DataShape(rows, description.columns or 0, description.nonzeros)
    if group.multiclass:
        shape = shape._replace(margins=_USUAL_CLASSES)
    source = group.data.source
    for case in group.cases:
        case.data = LoadedData(description.name, DataKind(), shape, source.per_trial)
        path = tuple(weights.values_without_data(case.l1))
        (l2,) = weights.values_without_data(case.l2)
        for instance in case.instances:
            # Cases share an objective if all that would decide it is written alike.
            written = repr((source, instance, group.data.positive, case.l1, case.l2))
            data = DataReference(source, instance, written, written)
            case.objectives[instance] = Objective(data, case.terms, None, path, l2)


def check_test_data(experiment: Experiment, data: DataInRole) -> None:
    """Refuse `data` without test rows, if a measure of the `experiment` needs them."""
    if not experiment.config.solvers or data.source.test is not None:
        return
    for measure in experiment.measures:
        if measure.needs_test:
            raise data.node.error(
                f"{measure.name} needs test data, and {data.source.label} has none; "
                "give its entry `test`: a name, a file, or a share of the rows such as 0.2"
            )


def _first_available(experiment: Experiment, group: CaseGroup) -> tuple[CaseGroup, Dataset, str]:
    """The group or one of its fallbacks, its data, and why the group itself was not available."""
    options = experiment.options
    cause = ""
    while True:
        try:
            with waiting(f"Loading {group.data.source.label}"):
                return group, load(group.data.source, offline=options.offline), cause
        except Unavailable as error:
            if not (group.fallback and options.fallback):
                raise
            cause = cause or str(error)
            group = group.fallback


def _kind(data: DataInRole, dataset: Dataset) -> DataKind:
    """What the data set says of itself, together with what the config and the flags say of it."""
    own = DataKind.parse(dataset.kind)
    is_a_copy = dataset.copy_of and data.original and dataset.copy_of == data.original.name
    stands_in = data.stand_in and not is_a_copy
    return DataKind(own.synthetic or data.synthetic, own.stand_in or stands_in)


def _bind_every_instance(
    experiment: Experiment, group: CaseGroup, dataset: Dataset, positive: Positive
) -> None:
    source = group.data.source
    cases_by_instance: dict[int, list[Case]] = {}
    for case in group.cases:
        for instance in case.instances:
            cases_by_instance.setdefault(instance, []).append(case)
    for instance, cases in cases_by_instance.items():
        if instance:
            dataset = load(source, instance, offline=True, quiet=True)
        workspace = Workspace(dataset)
        data = DataReference.to(dataset, source, instance)
        for case in cases:
            measures = experiment.measures_of(case)
            problem = bind(case, workspace, data, positive, measures, group.data.node)
            if problem.loss.smooth and case.curves:
                with active(*case.terms.origins):
                    case.smoothness[instance] = problem.sample_smoothness()
            if instance == 0:
                _check_resolving(case, problem)
        # These come last, since the workspace keeps only one problem.
        for case in cases:
            if case.tuned_by and instance == case.instances[-1]:
                _check_the_tuning(case, case.tuned_by, workspace)


def _objective(
    case: Case,
    data: DataReference,
    positive: Positive,
    positive_is_default: bool,
    path: Sequence[float],
    l2: float,
) -> Objective:
    """The objective in its simplest form, so that what changes no number changes no key."""
    as_written = objective_key(data.checksum, case.terms, positive, tuple(path), l2)
    if positive_is_default:
        positive = None
    return Objective(data, case.terms.simplest, positive, tuple(path), l2, former_key=as_written)


def _is_the_default(positive: Positive, problem: Problem, dataset: Dataset) -> bool:
    """Whether the labels would be coded just the same if `positive` were not given."""
    if positive is None:
        return True
    labels = np.unique(dataset.y)
    if not problem.loss.binary or len(labels) != 2 or set(positive) != {labels[1]}:
        return False
    return dataset.test is None or bool(np.isin(dataset.test.y, labels).all())


def _check_test_classes(problem: Problem, dataset: Dataset, positive: Positive) -> None:
    """Refuse two test labels that would be coded alike, since a lone class goes by its sign."""
    labels = np.unique(dataset.y)
    if not (dataset.test and problem.loss.binary and positive is None and len(labels) == 1):
        return
    for other in np.setdiff1d(dataset.test.y, labels):
        if (other > 0) == (labels[0] > 0):
            raise ProblemError(
                f"the training rows have only the label {labels[0]:g}, and the test rows also have "
                f"{other:g}; take rows of both classes, or give the one that is +1 as `positive`"
            )


def _check_formulas(case: Case, problem: Problem, path: list[float], l2: float) -> None:
    """Refuse a solver's formula that has no allowed value at some l1 of the path."""
    for curve in case.curves:
        with_formulas = [spec for spec in curve.candidates if spec.formulas]
        for spec, l1 in product(with_formulas, path):
            weighted = problem.with_weights(l1, l2)
            with _reported_at(curve.node, curve.label, case.data.name):
                spec.on(weighted)


def _check_schedules(case: Case, problem: Problem, path: list[float], l2: float) -> None:
    """Refuse a schedule with a bad step in the passes that its trials are sure to reach."""
    limits = case.budget.model_dump(exclude_none=True)
    passes = limits["passes"] if limits.keys() == {"passes"} else 0
    for curve in case.curves:
        for spec, l1 in product(curve.candidates, path):
            solver = spec.sample
            if isinstance(solver, Scheduled) and solver.takes_as_a_schedule(solver.step):
                weighted = problem.with_weights(l1, l2)
                with _reported_at(curve.node, curve.label, case.data.name):
                    spec.on(weighted).sample.check_schedule(weighted, passes)


def _check_start_and_solvers(case: Case, problem: Problem) -> None:
    reason = case.start.refusal(problem)
    if reason:
        raise ProblemError(reason)
    for curve in case.curves:
        for spec in curve.candidates:
            check_solver(curve, spec.on(problem), case.formulation(problem.l1, problem.l2))


def _check_budget_and_measures(
    case: Case, measures: Sequence[MeasureSpec], problem: Problem
) -> Iterator[str]:
    """Refuse a measure that has no meaning on the problem, and yield what is to be warned of."""
    budget = case.budget
    if budget.tol and budget.tol >= 1:
        yield (
            f"tol is {budget.tol:g}, and the start already has a relative suboptimality of 1, "
            "so no step is taken; a small number is written as 1e-6"
        )
    for name in budget.measures:
        caveat = standard_measures()[name].ask("caveat_as_a_rule", problem)
        if caveat:
            yield caveat
    for measure in measures:
        reason = measure.ask("refusal", problem)
        if reason:
            raise ProblemError(f"{measure.name} cannot be logged: {reason}")
        caveat = measure.ask("caveat", problem)
        if caveat and not measure.is_standard:
            yield f"{measure.name}: {caveat}"
        elif caveat and measure.name not in budget.measures:
            yield caveat


def _caveats(case: Case, problem: Problem) -> Iterator[str]:
    """Yield what is to be warned of in the problem itself, and in a library's handling of it."""
    if problem.loss.binary and problem.n > 1 and np.ptp(problem.y) == 0:
        yield (
            f"all {problem.n:,} training rows are of one class; if the data is sorted "
            "by its labels, `rows` takes no fair sample of it"
        )
    caveat = problem.caveat()
    if caveat:
        yield caveat
    for curve in case.curves:
        solver = curve.candidates[0].sample
        caveat = solver.caveat(problem) if isinstance(solver, Library) else None
        if caveat:
            yield f"{curve.label}: {caveat}"


def _check_the_tuning(case: Case, measure: MeasureSpec, workspace: Workspace) -> None:
    """Refuse a measure that cannot tune the case, or a holdout that leaves too few rows."""
    objective = case.objective([*case.tuning_trials, *case.further_tuning_trials][-1])
    subject = f"tuning by {measure.name}"
    with active(*case.terms.origins), _reported_at(case.node, subject, case.data.name):
        problem = workspace.problems(objective)[-1]
        reason = measure.ask("refusal", problem)
        if reason:
            raise ProblemError(reason)
        if case.holdout:
            if problem.loss.binary and np.ptp(problem.y) == 0:
                raise ProblemError("the training rows that are not held out are all of one class")
            workspace.test_problems(objective)
            _check_formulas(case, problem, list(objective.l1), objective.l2)


def _check_resolving(case: Case, problem: Problem) -> None:
    """Refuse a solver whose `resolve` raises a ProblemError, which would fail all its trials."""
    for curve in case.curves:
        for candidate in curve.candidates:
            origin = candidate.origin
            if case.budget.seconds and not origin.built_in:
                continue  # It could hang here, where nothing can end it.
            try:
                with active(*case.terms.origins, origin):
                    solver = candidate.on(problem).build()
                    solver.resolve(problem.copy() if origin.built_in else sealed(problem))
            except ProblemError as error:
                raise curve.node.error(f"{curve.label} on {case.data.name}: {error}") from None
            except Exception:  # That is a fault in the solver, which its trials will report.
                break


@contextmanager
def _reported_at(node: Node, *names: str) -> Iterator[None]:
    """Report a fault in the data or the problem at a node, after words such as "svrg on rcv1"."""
    try:
        yield
    except (ProblemError, DataError) as error:
        subject = " on ".join(filter(None, names))
        raise node.error(f"{subject}: {error}".removeprefix(": ")) from None


# The outcome of the checks is cached, so that a run with nothing new to do draws no random
# instance and computes no constant.


def _key_of_the_checks(
    experiment: Experiment, group: CaseGroup, dataset: Dataset, positive: Positive
) -> str:
    """A key for all that the checks depend on. The first instance stands for how all are made."""
    cases = []
    for case in group.cases:
        solvers = []
        for curve in case.curves:
            solvers += [spec.digest for spec in curve.candidates]
        problem = case.terms.digest, repr(case.l1), repr(case.l2), case.start.digest
        tuning = case.tuned_by and case.tuned_by.spec.digest, case.holdout
        measures = [measure.spec.digest for measure in experiment.measures_of(case)]
        cases.append([problem, case.budget.model_dump(), solvers, case.instances, tuning, measures])
    config = Path(__file__).with_name("config")
    checks = file_digest(Path(__file__))
    code = checks, stamp(config / "weights.py")
    return key_of(code, dataset.checksum, positive, cases)


def _outcome(case: Case) -> dict[str, Any]:
    objectives = []
    for instance, objective in case.objectives.items():
        checksums = objective.data.checksum, objective.data.training_checksum
        is_default = objective.positive is None
        objectives.append([instance, checksums, is_default, objective.l1, objective.l2])
    smoothness = list(case.smoothness.items())
    return {"warnings": case.warnings, "objectives": objectives, "smoothness": smoothness}


def _restore(group: CaseGroup, positive: Positive, outcomes: list[dict[str, Any]]) -> bool:
    for case, outcome in zip(group.cases, outcomes, strict=True):
        case.warnings = outcome["warnings"]
        case.smoothness = dict(outcome["smoothness"])
        for instance, checksums, is_default, path, l2 in outcome["objectives"]:
            data = DataReference(group.data.source, instance, *checksums)
            case.objectives[instance] = _objective(case, data, positive, is_default, path, l2)
    return True
