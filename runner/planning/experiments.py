"""Finds a config, and expands its data sets, problems, readings and weights into cases."""

import os
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any, Literal

from ...configs import shipped_configs
from ...plots.spec import Style
from ...schema.measures import STATIONARITY
from ...schema.names import match_case, nearest
from ..config import weights
from ..config.budget import Budget
from ..config.data import DataInRole, fill_roles, refuse_repeats, replacements, with_files
from ..config.document import Node, read_document
from ..config.entries import LossEntry
from ..config.layers import (
    Layers,
    ResolvedReading,
    is_among,
    overridden,
    profile_called,
    resolved_readings,
    under_profile,
)
from ..config.model import Config, DataEntry, Options, ProblemEntry, Profile
from ..config.published import read_published
from ..config.references import KnownNames, check_references, written_at
from ..config.validation import validate
from ..config.weights import Weight
from ..errors import ConfigError
from ..experiment import Case, CaseGroup, Curve, Experiment
from ..jobs.objective import Terms
from .curves import SolverTemplate, SweptParameters, check_solver
from .own_numbers import (
    Declaration,
    all_declared,
    check_budget_keys,
    check_budgets_end,
    check_units,
    joined_numbers,
)
from .parts import measures_to_log, start_of, terms_of
from .reference import check_limits, check_without_optimum
from .shown import check_files, check_shown
from .tuning import measure_to_tune_by, tune_by

ConfigLike = str | os.PathLike[str] | Mapping[str, Any]

MAX_TRIALS = 100_000
"""The most trials in a config, with those of the tuning."""


def load_experiments(
    configs: Sequence[ConfigLike], options: Options, to_run: bool = True
) -> list[Experiment]:
    """Plan these `configs`, which are paths, shipped names or dicts, under the `options`.

    Without `to_run` they only describe stored results, which may hold other cases than theirs.
    """
    experiments = [_load(config, options, to_run) for config in configs]
    # With several configs, a flag that names a part of one need not fit the others.
    known = KnownNames((), (), (), ())
    for experiment in experiments:
        known |= experiment.known
    for flag, wanted, names in [
        ("--dataset", replacements(options.dataset), known.roles),
        ("--only", options.only, known.roles),
        ("--solver", options.solver, known.solvers),
        ("--reading", options.reading, known.readings),
    ]:
        for name in wanted:
            if match_case(name, names) not in names:
                raise ConfigError(f"the config has no {name!r}; {nearest(name, names)}", flag)
    experiments = [experiment for experiment in experiments if experiment.groups]
    if not experiments:
        raise ConfigError("--only, --solver and --reading leave nothing to run")
    folders = [experiment.name.lower() for experiment in experiments]
    for name in folders:
        if folders.count(name) > 1:
            raise ConfigError(f"two configs are named {name!r}, and would share a folder")
    return experiments


def _locate(config: str | os.PathLike[str]) -> Path:
    """The file at this path, or else the shipped config of this name."""
    path = Path(config).expanduser()
    if path.exists() and not path.is_dir():
        return path
    shipped = shipped_configs()
    name = match_case(path.name.lower().removesuffix(".yaml"), shipped)
    if name in shipped and path.parent.as_posix() in (".", "configs"):
        return shipped[name]
    if path.is_dir():
        raise ConfigError(f"{path} is a folder, not a config")
    nearby = [str(file) for file in sorted(path.parent.glob("*.y*ml"))]
    hint = nearest(str(path), [*nearby, *sorted(shipped)])
    raise ConfigError(f"{path}: no such file or shipped config; {hint}")


def _load(source: ConfigLike, options: Options, to_run: bool) -> Experiment:
    if isinstance(source, Mapping):
        document = Node.of(with_files(source), "config")
        folder = Path()
        name = "experiment"
    else:
        path = _locate(source)
        document = read_document(path)
        folder = path.parent
        name = path.stem
    written = validate(Config, document)
    name = written.name or name
    profile = profile_called(written, options.profile)
    config = overridden(under_profile(written, profile, options), {"name": name})
    config = _with_style_files(config, profile, folder)

    # A figure may name what the profile or the flags leave out.
    as_written = _Planner(written, folder, Options())
    known = as_written.names
    without_flags = as_written
    if profile.given():
        without_flags = _Planner(config, folder, Options())
        known |= without_flags.names
    check_references(config, profile, known)
    roles = fill_roles(config, profile, folder, options)
    planner = _Planner(config, folder, options)
    declared = all_declared([*as_written.declarations, *planner.declarations])
    needed = list(_measures_shown(config))
    measures = measures_to_log(config.log, needed, folder, declared.names)
    is_asked_for = any(measure.name == STATIONARITY for measure in measures)
    if not is_asked_for and planner.needs_stationarity(roles):
        needed.append((STATIONARITY, config.node))
        measures = measures_to_log(config.log, needed, folder, declared.names)
    tuned_by = measure_to_tune_by(config, folder, declared.names)
    every_measure = [*measures, tuned_by] if tuned_by else measures
    numbers, unusable = joined_numbers(planner.declarations, every_measure)
    declared = declared.usable(unusable).without([measure.name for measure in measures])
    check_units(config, profile, declared)
    check_budget_keys(written, profile, declared)
    experiment = Experiment(name, config, options, folder, known, measures, numbers, unusable)
    experiment.asks_for_stationarity = is_asked_for
    if not config.solvers and not experiment.facts:
        raise config.node.error("the config needs the key 'solvers'")
    experiment.groups = planner.checked_groups(roles)
    if tuned_by:
        tune_by(tuned_by, config, experiment.groups)
    check_files(config, profile)
    if to_run:
        check_shown(config, profile, [experiment.cases, without_flags.cases, as_written.cases])
    if config.published:
        experiment.published = read_published(config.published, folder, known)
    check_without_optimum(experiment, profile)
    if profile.given():
        experiment.full_budgets = as_written.budgets
    return experiment


def _with_style_files(config: Config, profile: Profile, folder: Path) -> Config:
    """The config with the settings of its style files in the place of their names."""

    def located(style: Style, key: str, *index: int) -> Style:
        try:
            return style.located(folder)
        except ValueError as error:
            node = written_at(config, profile, key).at(*index, "style_file")
            raise node.error(str(error)) from None

    figures = [located(figure, "figures", index) for index, figure in enumerate(config.figures)]
    if figures != config.figures:
        config = overridden(config, {"figures": figures})
    style = located(config.style, "style")
    if style != config.style:
        config = overridden(config, {"style": style})
    return config


def _measures_shown(config: Config) -> Iterator[tuple[str, Node]]:
    """The measures that the figures, tables and claims need, each with where it is written."""
    for key in ("figures", "tables", "claims"):
        for index, item in enumerate(getattr(config, key)):
            for name in sorted(item.needs()):
                yield name, config.node.at(key, index, "y")


class _Planner:
    """Makes the cases of one config, under some flags."""

    def __init__(self, config: Config, folder: Path, options: Options) -> None:
        self._config = config
        self._folder = folder
        self._options = options
        log_every = None
        if config.log_every:
            log_every = Node(config.log_every, config.node.at("log_every").place)
        self._templates = [SolverTemplate.of(entry, folder, log_every) for entry in config.solvers]
        self._readings = resolved_readings(config.readings)
        self._counts = all_declared(self.declarations).counts
        self._trials = 0
        self._own_groups: list[CaseGroup] = []
        self._groups_to_run: list[CaseGroup] = []
        parameters: list[str] = []
        for template in self._templates:
            parameters += template.solver.model_fields
        for reading in self._readings:
            reading.check(list(dict.fromkeys(parameters)))

    def needs_stationarity(self, roles: Sequence[DataInRole]) -> bool:
        """Whether any case on the data in these roles logs the gradient mapping unasked."""
        for group in self._groups_in(roles):
            for alternative in group.with_fallbacks:
                if any(case.curves and case.needs_stationarity for case in alternative.cases):
                    return True
        return False

    def _groups_in(self, roles: Sequence[DataInRole]) -> list[CaseGroup]:
        if not self._groups_to_run:
            for data, readings in product(roles, self._readings_by_preparation()):
                self._groups_to_run.append(self._group(data, readings))
        return self._groups_to_run

    def checked_groups(self, roles: Sequence[DataInRole]) -> list[CaseGroup]:
        """The groups of cases on the data in these roles, all of which their solvers can take."""
        groups = []
        for group in self._groups_in(roles):
            for alternative in group.with_fallbacks:
                if self._templates and not self._problem_layers(alternative.data):
                    raise self._config.node.error("the config needs the key 'problem'")
                for case in alternative.cases:
                    _check_without_data(case)
                    check_budgets_end(case)
                    check_limits(case, case.budget)
                    if case.tuning_trials:
                        check_limits(case, case.tuning_budget)
            if group.cases:
                groups.append(group)
        return groups

    @property
    def names(self) -> KnownNames:
        """All names that the config defines."""
        roles: list[str] = []
        for entry in self._config.dataset:
            roles += filter(None, [entry.role, entry.label])
        problems = []
        solvers = [template.label for template in self._templates]
        for group in self._groups_as_written():
            for alternative in group.with_fallbacks:
                for case in alternative.cases:
                    problems += [case.shared_name, case.name]
                    solvers += [curve.label for curve in case.curves]
        return KnownNames(
            tuple(roles), tuple(problems), tuple(solvers), tuple(self._config.readings)
        )

    @property
    def declarations(self) -> list[Declaration]:
        """What each of the config's solvers reports and counts."""
        return [(entry.label, entry.solver._numbers) for entry in self._templates]

    @property
    def cases(self) -> list[Case]:
        """The cases on the config's own data."""
        cases = []
        for group in self._groups_as_written():
            cases += group.cases
        return cases

    @property
    def budgets(self) -> dict[tuple[str, str], Budget]:
        """The budget of each role and problem."""
        return {(case.role, case.name): case.budget for case in self.cases}

    def _groups_as_written(self) -> list[CaseGroup]:
        """The groups on the config's own data, or on any data if it leaves that to a flag."""
        if not self._own_groups:
            entries = self._config.dataset or [DataEntry.model_validate("digits-sparse")]
            for entry, readings in product(entries, self._readings_by_preparation()):
                self._own_groups.append(self._group(DataInRole.of(entry, self._folder), readings))
        return self._own_groups

    def _readings_by_preparation(self) -> list[list[ResolvedReading]]:
        """The readings in groups that prepare the data alike, and so can share it in memory."""
        groups: dict[str, list[ResolvedReading]] = {}
        for reading in self._readings:
            groups.setdefault(repr(sorted(reading.data.items())), []).append(reading)
        return list(groups.values())

    def _group(self, data: DataInRole, readings: list[ResolvedReading]) -> CaseGroup:
        # Facts about the data alone need no loss, and this one takes any labels.
        for_facts = [[ProblemEntry(loss=LossEntry(name="squared"))]]
        cases: list[Case] = []
        for problems, reading in product(self._problem_layers(data) or for_facts, readings):
            is_wanted = not reading.name or is_among(self._options.reading, reading.name)
            if is_wanted and is_among(reading.only.data, *data.names):
                layers = Layers(
                    self._config, data.entries, problems, reading, self._options, self._counts
                )
                cases += self._cases(data.role, layers)
        refuse_repeats("problem", "name", [(case.name, case.node) for case in cases])
        group = CaseGroup(data.in_reading(readings[0], self._folder), cases)
        fallback = data.entries[-1].fallback
        if fallback:
            group.fallback = self._group(data.replaced_by(fallback, self._folder), readings)
        return group

    def _problem_layers(self, data: DataInRole) -> list[list[ProblemEntry]]:
        """Each problem on the data, as its entry and the changes that are made to it."""
        problems = [[problem] for problem in self._config.problem]
        for entry in data.entries:
            if isinstance(entry.problem, list):
                problems = [[problem] for problem in entry.problem]
            elif entry.problem:
                problems = [[*layers, entry.problem] for layers in problems or [[]]]
        return problems

    def _cases(self, role: str, layers: Layers) -> Iterator[Case]:
        """A case for each combination of a problem's weights that the reading covers."""
        reading = layers.reading
        problem = layers.problem
        terms = terms_of(problem, self._folder)
        shared = layers.shared_problem
        shared_terms = terms_of(shared, self._folder)
        covered = []
        for l1, l2 in product(shared.l1, shared.l2):
            shared_name = _problem_name(shared, shared_terms, l1, l2)
            if is_among(reading.only.problem, shared_name):
                covered.append((shared_name, l1, l2))
        if not covered:
            return
        curves = self._curves(layers, len(covered))
        if self._templates and not curves:
            return
        is_tuned = any(curve.tuned for curve in curves)
        for shared_name, l1, l2 in covered:
            (l1,) = reading.problem.get("l1", [l1])
            (l2,) = reading.problem.get("l2", [l2])
            yield Case(
                role=role,
                name=_problem_name(problem, terms, l1, l2) + reading.suffix,
                shared_name=shared_name,
                terms=terms,
                l1=l1,
                l2=l2,
                start=start_of(problem.start, self._folder),
                budget=layers.budget,
                curves=curves,
                node=layers.problems[-1].node,
                trial_count=layers.trials,
                tuning_budget=layers.tuning_budget,
                tuning_trial_count=self._config.tuning.trials if is_tuned else 0,
                reading=reading,
                reference=self._reference(terms),
            )

    def _reference(self, terms: Terms) -> Literal["search", "none", "best_seen"]:
        if isinstance(self._config.reference, str):
            return self._config.reference
        return "search" if terms.convex else "none"

    def _curves(self, layers: Layers, cases: int) -> list[Curve]:
        """The curves that the layers give each of so many cases, and that --solver keeps."""
        swept = []
        for template in self._templates:
            settings = layers.solver_settings(template.label, template.solver.model_fields)
            if settings is not None:
                swept.append((template, template.swept(settings, self._config.tuning.stride)))
        self._count_trials([parameters for _, parameters in swept], layers.trials, cases)
        curves: list[Curve] = []
        for template, parameters in swept:
            curves += template.curves(parameters)
        refuse_repeats("solver", "label", [(curve.label, curve.node) for curve in curves])
        wanted = self._options.solver
        return [curve for curve in curves if is_among(wanted, curve.label, curve.entry_label)]

    def _count_trials(self, solvers: list[SweptParameters], trials: int, cases: int) -> None:
        """Refuse too many trials, before their combinations are formed."""
        curves = 0
        candidates = 0
        for parameters in solvers:
            curves += parameters.curve_count
            if parameters.tune or parameters.auto:
                candidates += parameters.curve_count * parameters.candidate_count
        self._trials += cases * (max(curves, 1) * trials + candidates * self._config.tuning.trials)
        if self._trials > MAX_TRIALS:
            cause = f"{self._trials:,} trials is over the limit of {MAX_TRIALS:,}"
            raise self._config.node.at("trials").error(cause)


def _problem_name(problem: ProblemEntry, terms: Terms, l1: Weight, l2: Weight) -> str:
    """What results call the problem with these weights."""
    words = [problem.name or terms.loss.sample.label]
    for key, weight in (("l1", l1), ("l2", l2)):
        has_several = len(getattr(problem, key)) > 1
        if has_several or (not problem.name and weights.is_positive(weight)):
            words.append(f"{key}={weights.describe(weight)}")
    if not problem.name and not terms.penalty.sample.plain:
        words.append(terms.penalty.sample.label)
    if not problem.name and terms.intercept:
        words.append("intercept")
    return " ".join(words)


def _check_without_data(case: Case) -> None:
    """Refuse a solver that cannot take the case, as far as that is known before any download."""
    weights_are_known = isinstance(case.l1, float) and isinstance(case.l2, float)
    l1 = weights.values_without_data(case.l1)[-1]
    l2 = weights.values_without_data(case.l2)[-1]
    for curve in case.curves:
        for spec in curve.candidates:
            # Our own methods ask only whether a weight is 0. A user's waits for the real values.
            if spec.origin.built_in or (weights_are_known and not spec.formulas):
                check_solver(curve, spec, case.formulation(l1, l2))
