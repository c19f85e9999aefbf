"""Turns a solver's entry into curves: one for each point of its grid, each with its candidates."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from math import prod
from pathlib import Path
from typing import NamedTuple, get_args, get_origin

from ...plugins import Origin
from ...plugins.part import name_of
from ...problems import Formulation
from ...schema.names import match_case
from ...solvers import Solver
from ...solvers.base import SOLVER
from ...solvers.epoch_log import takes_shared_log_every
from ...solvers.parameters import Scaled
from ..config.document import Node
from ..config.entries import SolverEntry
from ..config.layers import override
from ..config.model import Sweep
from ..config.ranges import USUAL_TRIES, SearchRange, number_type, range_of, takes_auto
from ..config.validation import advice, validate
from ..errors import ConfigError, brief
from ..experiment import Curve
from ..jobs.specs import Spec
from .parts import solver_spec, written_parameters

MAX_CANDIDATES = 10_000
"""The most combinations of one solver's `grid` and `tune` values."""
_NOT_PARAMETERS = ("name", "label", "file", "class")


class SweptParameters(NamedTuple):
    """The final parameters of an entry, which can be counted before they are combined."""

    written: dict[str, Node]
    grid: dict[str, list[Node]]
    tune: dict[str, list[Node]]
    auto: dict[str, SearchRange]

    @property
    def curve_count(self) -> int:
        """The number of points of the grid."""
        return prod(map(len, self.grid.values()))

    @property
    def candidate_count(self) -> int:
        """The number of candidates for each curve. That of a search is an estimate."""
        return prod(map(len, self.tune.values())) * USUAL_TRIES ** len(self.auto)


@dataclass(frozen=True)
class SolverTemplate:
    """An entry whose class is found, before any other layer has changed its parameters."""

    label: str
    algorithm: str
    origin: Origin
    parameters: dict[str, Node]
    node: Node
    _made: dict[tuple, list[Curve]] = field(default_factory=dict)

    @classmethod
    def of(
        cls, entry: SolverEntry, folder: Path, log_every: Node | None = None
    ) -> "SolverTemplate":
        """Find the class of an `entry`, whose file is taken from a `folder`.

        `log_every` is the config's, which an entry gets if its solver can use it and it has none.
        """
        origin = entry.origin(SOLVER, folder)
        algorithm = name_of(origin.load(), entry.name)
        label = algorithm
        aliases = vars(origin.load()).get("aliases", ()) if origin.built_in else ()
        if entry.name and entry.name.lower() in aliases:
            label = entry.name.lower()
        parameters = written_parameters(entry)
        has_its_own = match_case("log_every", parameters) in parameters
        if log_every and takes_shared_log_every(origin.load()) and not has_its_own:
            parameters["log_every"] = log_every
        return cls(entry.label or label, algorithm, origin, parameters, entry.node)

    @property
    def solver(self) -> type[Solver]:
        """The class."""
        return self.origin.load()

    def swept(self, settings: Sequence[Node], stride: int) -> SweptParameters:
        """Return its parameters under these further `settings`, tuning every `stride`-th value."""
        layers = [self._checked_keys(Node(self.parameters, self.node.place), _NOT_PARAMETERS)]
        layers += map(self._checked_keys, settings)
        two_ways = ("step", "step_scale") if issubclass(self.solver, Scaled) else ()
        swept = SweptParameters(override(*layers, alternatives=two_ways), {}, {}, {})
        for key, node in swept.written.items():
            if type(node.value) is not dict:
                continue
            sweep = validate(Sweep, node, key)
            search = self._search_range(key, sweep)
            if search:
                swept.auto[key] = search.every(stride)
            elif sweep.grid:
                swept.grid[key] = node.at("grid").as_list()
            else:
                swept.tune[key] = node.at("tune").as_list()[::stride]
        count = swept.curve_count * swept.candidate_count
        if count > MAX_CANDIDATES:
            raise self.node.error(f"{count:,} combinations is over the limit of {MAX_CANDIDATES:,}")
        return swept

    def curves(self, swept: SweptParameters) -> list[Curve]:
        """Return a curve for each point of the grid of these `swept` parameters."""
        # Most cases leave a solver the very same nodes, and checking them takes a while.
        nodes = tuple((key, id(node)) for key, node in swept.written.items())
        if nodes not in self._made:
            self._made[nodes] = list(self._curves(swept))
        return self._made[nodes]

    def _curves(self, swept: SweptParameters) -> Iterator[Curve]:
        combinations = list(_combinations(swept.tune))
        for point in _combinations(swept.grid):
            values = [f"{key}={node.text or node.plain()}" for key, node in point.items()]
            settings = swept.written | point
            yield Curve(
                label=" ".join([self.label, *values]),
                entry_label=self.label,
                algorithm=self.algorithm,
                candidates=[self._first(settings | listed, swept.auto) for listed in combinations],
                node=self.node,
                settings=settings,
                tuned=[key for key in settings if key in swept.tune or key in swept.auto],
                auto=swept.auto,
                combinations=combinations,
            )

    def _search_range(self, key: str, sweep: Sweep) -> SearchRange | None:
        """The values to search among, or None if the sweep lists its own."""
        written = sweep.node.at("tune")
        parameter = self.solver.model_fields[key]
        if not _is_auto(written):
            if sweep.start:
                raise sweep.node.error("start goes with `tune: auto` alone")
            return None
        if not number_type(parameter):
            # One value can stand for a list, and `auto` is a value of parameters such as `kernel`.
            if takes_auto(parameter):
                return None
            cause = f"{key} is not a number, so `tune: auto` cannot search for it; list the values"
            raise written.error(cause)
        try:
            return range_of(key, parameter, sweep.start)
        except ValueError as error:
            raise written.error(str(error)) from None

    def _first(self, parameters: dict[str, Node], auto: Mapping[str, SearchRange]) -> Spec:
        """The candidate from which a search starts, provided that it has somewhere to go."""

        def beside_the_start(key: str, shift: int) -> dict[str, Node]:
            values = auto[key].values
            index = min(max(auto[key].start + shift, 0), len(values) - 1)
            return {key: Node(values[index], parameters[key].place)}

        first = dict(parameters)
        for key in auto:
            first |= beside_the_start(key, 0)
        for key in auto:
            try:
                self._spec(first | beside_the_start(key, 1))
            except ConfigError:
                self._spec(first | beside_the_start(key, -1))
        return self._spec(first)

    def _checked_keys(self, node: Node, skip: Sequence[str] = ()) -> dict[str, Node]:
        """The parameters in a mapping, under the solver's own spelling."""
        if not isinstance(node.value, dict):
            return {}
        parameters: dict[str, Node] = {}
        known = [*self.solver.model_fields, *skip]
        for written, child in node.value.items():
            key = match_case(written, known)
            if key not in known:
                hint = advice(key, known)
                raise child.error(f"unknown key {brief(key)} for {self.algorithm}; {hint}")
            if key in parameters:
                raise child.error(f"the key {key!r} is repeated, as {written!r}")
            if key not in skip:
                parameters[key] = child
        return parameters

    def _spec(self, parameters: dict[str, Node]) -> Spec:
        """The solver with these parameters. If a sweep seems meant, a refusal shows one."""
        try:
            return solver_spec(self.origin, Node(parameters, self.node.place), self.label)
        except ConfigError as error:
            for key, node in parameters.items():
                if _is_auto(node) and not takes_auto(self.solver.model_fields[key]):
                    raise ConfigError(f"{error}; to search for it, write {{tune: auto}}") from None
            for key, node in parameters.items():
                if isinstance(node.value, list) and not _takes_a_list(self.solver, key):
                    hint = "write {tune: [...]} or {grid: [...]}"
                    raise ConfigError(f"{error}; {hint}") from None
            raise


def candidate_with(curve: Curve, index: int, values: Mapping[str, float]) -> Spec:
    """Return a `curve`'s candidate at an `index`, with these `values` for its `auto` parameters.

    Values that the solver refuses raise a ConfigError.
    """
    place = curve.node.place
    searched = {key: Node(value, place) for key, value in values.items()}
    parameters = curve.settings | curve.combinations[index] | searched
    return solver_spec(curve.candidates[index].origin, Node(parameters, place), curve.label)


def check_solver(curve: Curve, spec: Spec, formulation: Formulation) -> None:
    """Refuse a `spec` of a `curve` that cannot take a `formulation`, and name methods that can."""
    reason = spec.refusal_of(formulation)
    if not reason:
        return
    solvers = SOLVER.built_in
    able = [name for name, solver in solvers.items() if solver().refusal_of(formulation) is None]
    others = f"Methods that can: {', '.join(able)}" if able else "No built-in method can"
    raise curve.node.error(
        f"{curve.label} cannot solve this problem: {reason.rstrip('.')}. {others}"
    )


def _takes_a_list(solver: type[Solver], key: str) -> bool:
    annotation = solver.model_fields[key].annotation
    return any(get_origin(kind) in (list, tuple) for kind in (annotation, *get_args(annotation)))


def _is_auto(node: Node) -> bool:
    return isinstance(node.value, str) and node.value.lower() == "auto"


def _combinations(lists: dict[str, list[Node]]) -> Iterator[dict[str, Node]]:
    for values in product(*lists.values()):
        yield dict(zip(lists, values, strict=True))
