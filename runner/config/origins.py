"""Finds the code that an entry names: built in, offered by a package, in a file, or in memory."""

import inspect
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from ...plugins import Code, InCode, Origin, PluginError
from ...problems import Loss, Penalty
from ...problems.measures import Measure
from ...solvers import ALIASES, SOLVERS, Solver
from ..errors import ConfigError, brief, nearest
from .entries import CodeEntry
from .validation import match_case

_FIRST_SOLVERS = """adsg avrbcd mrbcd asgcd approx katyusha svrg saga asbcd apcg rbcd pcdm sdca cgd
afg apg pg adsg_plus liblinear sklearn_saga skglm celer"""


@dataclass(frozen=True)
class Kind:
    """Solvers, losses, penalties or measures."""

    noun: str
    group: str
    """The group of entry points through which packages offer them."""
    built_in: Callable[[], Mapping[str, Any]]
    accepts: Callable[[Any], bool]
    """Whether a class or function is one."""
    must_be: str
    """What `accepts` asks for, in words."""
    aliases: Mapping[str, str] = field(default_factory=dict)
    others: tuple[str, ...] = ()
    """Further names that a config can use in the same place."""
    reserved: Collection[str] | None = None
    """The built-in names that no package can take over. By default all of them."""

    def names(self) -> list[str]:
        """All that can be given by name."""
        offered = sorted(entry_points(group=self.group).names)
        return list(dict.fromkeys([*self.built_in(), *offered]))

    def find(self, entry: CodeEntry, folder: Path) -> Origin:
        """The origin of the entry's class or function. A fault is reported at the entry's line."""
        try:
            if entry.file:
                return self._in_file(folder / entry.file.expanduser(), entry.member)
            if (item := entry.given_object) is None:
                return self.named(entry.name or "")
            item = item if inspect.isclass(item) or self.accepts(item) else type(item)
            if not self.accepts(item):
                raise ConfigError(f"{item.__name__} is not a {self.must_be}")
            return Origin.of(item)
        except (ConfigError, PluginError) as error:
            raise entry.node.at("file" if entry.file else "name").error(str(error)) from None

    def named(self, name: str) -> Origin:
        """The origin of the built-in or installed one of this name, in any letter case."""
        key = re.sub(r"[- ]", "_", name.lower())
        ours = self.built_in().get(self.aliases.get(key, key))
        if ours and (self.reserved is None or key in self.reserved):
            return Origin.of(ours)
        offered = entry_points(group=self.group)
        if (name := match_case(name, offered.names)) not in offered.names:
            if ours:
                return Origin.of(ours)
            hint = nearest(name, [*self.others, *self.names()])
            raise ConfigError(f"unknown {self.noun} {brief(name)}; {hint}")
        origin = InCode.offered_by(offered[name])
        if not self.accepts(origin.load()):
            raise ConfigError(f"{offered[name].value} is not a {self.must_be}")
        return origin

    def _in_file(self, path: Path, name: str | None) -> Origin:
        with (code := Code.of_file(path)).active() as module:
            found = {key: item for key, item in vars(module).items() if self.accepts(item)}
        own = [key for key, item in found.items() if item.__module__ == module.__name__]
        own = [key for key in own if not key.startswith("_")] or own
        if name is None and len(own) == 1:
            return InCode(code, own[0])
        if not own and name not in found:
            raise ConfigError(f"{path} has no {self.must_be}")
        if name is None:
            key = "class" if inspect.isclass(found[own[0]]) else "function"
            raise ConfigError(f"{path} has several {self.noun}s; give one as {key}: {own}")
        if (name := match_case(name, found)) not in found:
            raise ConfigError(f"{path} has no {self.noun} {name!r}; {nearest(name, own)}")
        return InCode(code, name)


def is_solver(item: Any) -> bool:
    return inspect.isclass(item) and issubclass(item, Solver) and item.iterate is not Solver.iterate


def _is_measure(item: Any) -> bool:
    if inspect.isclass(item):
        return issubclass(item, Measure) and item.value is not Measure.value
    return callable(item) and hasattr(item, "__module__") and not isinstance(item, Measure)


SOLVER = Kind(
    "solver",
    "adsg_bench.solvers",
    lambda: SOLVERS,
    is_solver,
    "subclass of Solver with an iterate method",
    ALIASES,
    # A package that offered `sarah` before we had one must not silently become ours.
    reserved=_FIRST_SOLVERS.split(),
)
LOSS = Kind(
    "loss",
    "adsg_bench.losses",
    Loss.registry,
    Loss.is_complete,
    "subclass of Loss with the methods value and derivative",
)
PENALTY = Kind(
    "penalty",
    "adsg_bench.penalties",
    Penalty.registry,
    Penalty.is_complete,
    "subclass of SeparablePenalty or GroupPenalty with all the methods that it needs",
)
MEASURE = Kind(
    "measure",
    "adsg_bench.measures",
    Measure.registry,
    _is_measure,
    "function of x and the problem, or subclass of Measure",
    others=("gap", "kkt"),
)


def algorithm_name(solver: type[Solver], offered_as: str | None = None) -> str:
    """What results call the method. A subclass that does not name itself is not its base."""
    return vars(solver).get("name") or offered_as or solver.__name__
