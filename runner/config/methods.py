"""A config's solver entries as methods: a curve for each point of a grid, and its candidates."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod
from pathlib import Path
from typing import Any, NamedTuple

from ...solvers import SOLVERS, Solver
from ...solvers.parameters import Scaled
from ..errors import ConfigError, nearest
from .document import Node
from .model import SolverEntry, Sweep
from .origins import algorithm_name, named_solver
from .solver_file import SolverFile
from .validation import spell, validate

MAX_CANDIDATES = 10_000
_STEPS = {"step", "step_scale"}
_NOT_PARAMETERS = ("name", "label", "file", "class")


@dataclass(frozen=True)
class Recipe:
    """A solver in a form that any worker can build."""

    origin: type[Solver] | SolverFile
    params: dict[str, Any]

    def build(self) -> Solver:
        origin = self.origin
        return (origin.load() if isinstance(origin, SolverFile) else origin)(**self.params)

    def without(self, parameter: str) -> "Recipe":
        """With the default in its place."""
        return Recipe(self.origin, {k: v for k, v in self.params.items() if k != parameter})


@dataclass(frozen=True)
class Method:
    """What makes one curve."""

    label: str
    entry_label: str
    """The label without the values of a grid."""
    algorithm: str
    candidates: list[Recipe]
    tuned: list[str]
    """The parameters in which the candidates differ."""
    node: Node


class Axes(NamedTuple):
    """The parameters of an entry, which can be counted before they are combined."""

    written: dict[str, Node]
    grid: dict[str, list[Node]]
    tune: dict[str, list[Node]]

    @property
    def curves(self) -> int:
        return prod(map(len, self.grid.values()))

    @property
    def candidates(self) -> int:
        """For each curve."""
        return prod(map(len, self.tune.values()))


@dataclass(frozen=True)
class Template:
    """An entry whose class is found, before a data set or a problem changes its parameters."""

    label: str
    algorithm: str
    origin: type[Solver] | SolverFile
    solver: type[Solver]
    node: Node

    @classmethod
    def of(cls, entry: SolverEntry, folder: Path) -> "Template":
        origin: type[Solver] | SolverFile
        try:
            if entry.file:
                origin = SolverFile.read(folder / entry.file.expanduser(), entry.class_name)
                solver = origin.load()
            else:
                origin = solver = named_solver(entry.name or "")
        except ConfigError as error:
            raise entry.node.at("file" if entry.file else "name").error(str(error)) from None
        algorithm = algorithm_name(solver, entry.name)
        return cls(entry.label or algorithm, algorithm, origin, solver, entry.node)

    def axes(self, overrides: Sequence[Node], stride: int) -> Axes:
        """`overrides` are mappings of parameters, each beating those before it."""
        written = self._parameters(self.node, skip=_NOT_PARAMETERS)
        for override in overrides:
            changes = self._parameters(override)
            # These are two ways to give one setting, so the later layer's replaces the other.
            if changes.keys() & _STEPS and issubclass(self.solver, Scaled):
                written = {key: node for key, node in written.items() if key not in _STEPS}
            written |= changes
        sweeps = {k: validate(Sweep, v, k) for k, v in written.items() if type(v.value) is dict}
        grid = {k: _values(written[k].at("grid")) for k, v in sweeps.items() if v.grid}
        tune = {k: _values(written[k].at("tune"))[::stride] for k, v in sweeps.items() if v.tune}
        axes = Axes(written, grid, tune)
        if (count := axes.curves * axes.candidates) > MAX_CANDIDATES:
            raise self.node.error(f"{count:,} combinations is over the limit of {MAX_CANDIDATES:,}")
        return axes

    def own_part(self, shared: Node) -> Node:
        """Those of the parameters meant for several solvers that this one has."""
        known = self.solver.model_fields
        own = {key: node for key, node in shared.value.items() if spell(key, known) in known}
        return Node(own, shared.place)

    def methods(self, axes: Axes) -> Iterator[Method]:
        written, grid, tune = axes
        for point in _combinations(grid):
            values = [f"{key}={node.text or node.plain()}" for key, node in point.items()]
            yield Method(
                label=" ".join([self.label, *values]),
                entry_label=self.label,
                algorithm=self.algorithm,
                candidates=[self._recipe(written | point | each) for each in _combinations(tune)],
                tuned=list(tune),
                node=self.node,
            )

    def _parameters(self, node: Node, skip: Sequence[str] = ()) -> dict[str, Node]:
        parameters: dict[str, Node] = {}
        known = [*self.solver.model_fields, *skip]
        for written, child in node.value.items() if isinstance(node.value, dict) else ():
            key = spell(written, known)
            if key not in known:
                hint = "put a space after the colon" if ":" in key else nearest(key, known)
                raise child.error(f"unknown key {key!r} for {self.algorithm}; {hint}")
            if key in parameters:
                raise child.error(f"the key {key!r} is repeated, as {written!r}")
            if key not in skip:
                parameters[key] = child
        return parameters

    def _recipe(self, parameters: dict[str, Node]) -> Recipe:
        try:
            solver = validate(self.solver, Node(parameters, self.node.place), self.label)
        except ConfigError as error:
            lists = [key for key, node in parameters.items() if isinstance(node.value, list)]
            if any(f": {key} should" in str(error) for key in lists):
                raise ConfigError(f"{error}; write {{tune: [...]}} or {{grid: [...]}}") from None
            raise
        return Recipe(self.origin, solver.model_dump(mode="json", exclude_unset=True))


def refusal(solver: Solver, label: str, loss: str, l1: float, l2: float) -> str | None:
    """Why a solver cannot take this problem, and which can."""
    if (reason := solver.refusal(loss, l1, l2)) is None:
        return None
    able = [name for name, other in SOLVERS.items() if other().refusal(loss, l1, l2) is None]
    others = f"Methods that can: {', '.join(able)}" if able else "No built-in method can"
    return f"{label} cannot solve this problem: {reason.rstrip('.')}. {others}"


def _values(node: Node) -> list[Node]:
    return node.value if isinstance(node.value, list) else [node]


def _combinations(axes: dict[str, list[Node]]) -> Iterator[dict[str, Node]]:
    return (dict(zip(axes, values, strict=True)) for values in product(*axes.values()))
