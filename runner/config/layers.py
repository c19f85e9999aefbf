"""A setting can be given in several places. Each of these overrides those before it, key by key:

1. the config, with its profile;
2. the data set, and then any entry that replaces it;
3. the problem;
4. the reading;
5. the flags.

A solver's `step` also replaces an earlier `step_scale`, and the reverse.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from ...schema.names import match_case, nearest
from .budget import Budget, bounded
from .document import Node
from .model import Config, DataEntry, Options, ProblemEntry, Profile, Reading, ReadingScope
from .validation import Section

Readings = Mapping[str, Reading | None]
Overridden = TypeVar("Overridden", bound=Section)


def override(
    *layers: Section | Mapping[str, Any] | None, alternatives: Collection[str] = ()
) -> dict[str, Any]:
    """Join several layers of settings, each overriding those before it. This is the only rule.

    Args:
        layers: Mappings, or sections of a config, of which only the written keys count.
        alternatives: Keys that are ways to give one setting, so that any replaces all of them.
    """
    settings: dict[str, Any] = {}
    for layer in layers:
        changes = layer.given() if isinstance(layer, Section) else layer or {}
        if any(key in changes for key in alternatives):
            settings = {key: value for key, value in settings.items() if key not in alternatives}
        settings.update(changes)
    return settings


def overridden(section: Overridden, *layers: Section | Mapping[str, Any]) -> Overridden:
    """Return a copy of a `section` with the settings of these `layers` in the place of its own."""
    return section.model_copy(update=override(*layers))


def is_among(wanted: Sequence[str], *names: str) -> bool:
    """Return whether one of the `names` is `wanted`. An empty list wants every name."""
    return not wanted or any(match_case(name, wanted) in wanted for name in names)


def profile_called(config: Config, name: str | None) -> Profile:
    """Return the profile of a `config` with this `name`, or an empty one for None."""
    if name is None:
        return Profile()
    # Every config has these, so that one flag can serve several configs.
    choices = {}
    for usual in ("full", "paper", "quick"):
        if match_case(usual, config.profiles) not in config.profiles:
            choices[usual] = Profile()
    choices |= config.profiles
    name = match_case(name, choices)
    if name not in choices:
        raise config.node.at("profiles").error(f"no profile {name!r}; {nearest(name, choices)}")
    return choices[name]


def under_profile(config: Config, profile: Profile, options: Options) -> Config:
    """Return a `config` with the keys of its `profile`, and with the seed of the `options`."""
    changes = profile.given()
    changes.pop("replace", None)
    changes["readings"] = _readings_under(config.readings, profile.readings, options.reading)
    return overridden(config, changes, options.values_of("seed"))


def _readings_under(readings: Readings, changes: Readings, wanted: Sequence[str]) -> Readings:
    """The readings after a profile has changed some, left some out with null, and added others.

    If --reading wants one that it leaves out, all stay, since that one may extend another.
    """
    left_out = [name for name, change in changes.items() if change is None]
    keeps_all = bool(wanted) and is_among(wanted, *left_out)
    merged = dict(readings)
    for written, change in changes.items():
        name = match_case(written, merged)
        reading = merged.get(name)
        if change is None:
            if not keeps_all:
                merged.pop(name, None)
        elif reading is None:
            merged[name] = change
        else:
            changed = overridden(reading, change)
            nodes = override(_in_lower_case(reading.node), _in_lower_case(change.node))
            changed._node = Node(nodes, change.node.place)
            merged[name] = changed
    return merged


def _in_lower_case(mapping: Node) -> dict[str, Node]:
    return {key.lower(): node for key, node in mapping.value.items()}


@dataclass(frozen=True)
class ResolvedReading:
    """A reading together with those that it extends. A config without readings has an empty one."""

    name: str = ""
    kind: str = "reading"
    suffix: str = ""
    """What follows a problem's name in the results. The main reading has none."""
    only: ReadingScope = field(default_factory=ReadingScope)
    layers: tuple[Reading, ...] = ()
    """Those that it extends, from the first, and then its own settings."""

    @property
    def data(self) -> dict[str, Any]:
        """The keys that it changes in each data set."""
        return override(*(layer.data for layer in self.layers))

    @property
    def problem(self) -> dict[str, Any]:
        """The keys that it changes in each problem."""
        return override(*(layer.problem for layer in self.layers))

    def check(self, parameters: Sequence[str]) -> None:
        """Refuse what would be ignored without a word, given the `parameters` of all solvers."""
        for layer in self.layers:
            for key in layer.all_solvers:
                if match_case(key, parameters) not in parameters:
                    cause = f"no solver has the parameter {key!r}; {nearest(key, parameters)}"
                    raise layer.node.at("all_solvers", key).error(cause)
            if layer.problem:
                _check_change_of_problem(layer.problem)


def _check_change_of_problem(problem: ProblemEntry) -> None:
    for key in sorted(problem.model_fields_set & {"name", "budget", "solvers"}):
        advice = "cannot change it" if key == "name" else "takes it beside `problem`"
        raise problem.node.at(key).error(f"{key} is not allowed here: a reading {advice}")
    if len(problem.l1) > 1 or len(problem.l2) > 1:
        raise problem.node.error("a reading takes one l1 and one l2; add a reading each")


def resolved_readings(readings: Readings) -> list[ResolvedReading]:
    """Return a config's `readings` in their order, each with those that it extends."""
    resolved: dict[str, ResolvedReading] = {}
    for name, written in readings.items():
        reading = written or Reading()
        if match_case(name, resolved) in resolved:
            raise reading.node.error(f"two readings are called {name!r}")
        layers: tuple[Reading, ...] = (reading,)
        if reading.extends:
            base = match_case(reading.extends, resolved)
            if base not in resolved:
                cause = f"no earlier reading is called {base!r}; {nearest(base, resolved)}"
                raise reading.node.at("extends").error(cause)
            layers = resolved[base].layers + layers
        settings = overridden(Reading(), *layers)
        suffix = f" ({name})" if resolved else ""
        resolved[name] = ResolvedReading(name, settings.kind, suffix, settings.only, layers)
    return list(resolved.values()) or [ResolvedReading()]


@dataclass(frozen=True)
class Layers:
    """All that gives settings to one problem on one data set, from the weakest to the strongest."""

    config: Config
    data: Sequence[DataEntry]
    """The data set's entry, and those that have replaced it."""
    problems: Sequence[ProblemEntry]
    """The problem's entry, and the changes that the data's entries make to it."""
    reading: ResolvedReading
    options: Options
    counts: Collection[str] = ()
    """The names that the solvers count, which a budget may write in any letter case."""

    @property
    def shared_problem(self) -> ProblemEntry:
        """The problem as it is in every reading that does not change it."""
        return ProblemEntry(**override(*self.problems))

    @property
    def problem(self) -> ProblemEntry:
        """The problem in this reading."""
        return ProblemEntry(**override(*self.problems, self.reading.problem))

    @property
    def trials(self) -> int:
        """The number of reported trials."""
        sections: list[Section] = [self.config, *self.data, *self.reading.layers, self.options]
        return override(*(section.values_of("trials") for section in sections))["trials"]

    @property
    def budget(self) -> Budget:
        """The budget of the reported trials."""
        return bounded(self._limits(self.options.limits))

    @property
    def tuning_budget(self) -> Budget:
        """The budget of a tuning trial. A flag can shorten it, but never lengthens it.

        A longer run thus keeps its tuned values.
        """
        limits = self._limits(self.config.tuning.budget)
        if self.options.passes:
            limits = bounded(limits).given()  # The default is not lengthened either.
        for key, most in self.options.limits.items():
            limits[key] = min(most, limits.get(key) or most)
        return bounded(limits)

    def solver_settings(self, label: str, parameters: Collection[str]) -> list[Node] | None:
        """Return the mappings of parameters that override the entry of the solver with a `label`.

        It is None if the solver is left out. From `all_solvers` it gets only its own `parameters`.
        """
        sections: list[DataEntry | ProblemEntry] = [*self.data, *self.problems]
        of_the_case = []
        for section in sections:
            of_the_case += _settings_for(label, section)
        of_the_reading: list[Node] = []
        for layer in self.reading.layers:
            if layer.all_solvers and not _leaves_out(of_the_reading):
                of_the_reading.append(_only_keys(layer.node.at("all_solvers"), parameters))
            of_the_reading += _settings_for(label, layer)
        # A reading's parameters do not bring back a solver that a problem leaves out.
        if _leaves_out(of_the_case) or _leaves_out(of_the_reading):
            return None
        return of_the_case + of_the_reading

    def _limits(self, strongest: Budget | Mapping[str, float]) -> dict[str, Any]:
        """The limits of all budgets and of one more, with counts spelled as the solvers do."""
        sections: list[Any] = [self.config, *self.data, *self.problems, *self.reading.layers]
        limits = {}
        for budget in [*(section.budget for section in sections), strongest]:
            for key, most in override(budget).items():
                limits[match_case(key, self.counts)] = most
        return limits


def _settings_for(label: str, section: DataEntry | ProblemEntry | Reading) -> list[Node]:
    """What a section has under `solvers` for this label, as a list of one node or none."""
    key = match_case(label, section.solvers)
    if key not in section.solvers:
        return []
    return [section.node.at("solvers", key)]


def _leaves_out(settings: list[Node]) -> bool:
    return bool(settings) and settings[-1].value is None


def _only_keys(mapping: Node, keys: Collection[str]) -> Node:
    kept = {key: node for key, node in mapping.value.items() if match_case(key, keys) in keys}
    return Node(kept, mapping.place)
