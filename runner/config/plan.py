"""What to run on which data."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ...plots.spec import listed
from .document import Node
from .methods import Method
from .model import Budget, Config
from .options import Options
from .readings import Variation
from .references import Names
from .roles import Casting
from .weights import Weight


@dataclass(frozen=True)
class Task:
    """One objective, with the methods that are to minimise it."""

    name: str
    loss: str
    l1: Weight
    l2: Weight
    budget: Budget
    tuning_budget: Budget
    tuning_trials: int
    """Of each candidate; 0 where nothing is tuned."""
    methods: list[Method]
    node: Node
    reading: Variation
    shared_name: str
    """The problem's name without the reading's, which is the same in all readings."""


@dataclass(frozen=True)
class Data:
    casting: Casting
    trials: int
    tasks: list[Task]
    fallback: "Data | None"

    @property
    def node(self) -> Node:
        return self.casting.entries[-1].node


@dataclass(frozen=True)
class Plan:
    name: str
    config: Config
    options: Options
    data: list[Data]
    known: Names
    published: list[dict[str, Any]] = field(default_factory=list)
    """The reference curves, as `read_published` gives them."""
    full_budgets: dict[tuple[str, str], Budget] = field(default_factory=dict)
    """By role and problem, in a run with a profile: the budget that the config has without it."""

    @cached_property
    def _shown(self) -> list[Any]:
        return [*self.config.figures, *self.config.tables, *self.config.claims]

    @property
    def log(self) -> set[str]:
        return set(self.config.log).union(*(item.needs() for item in self._shown))

    @property
    def timed(self) -> bool:
        """Whether seconds are shown anywhere, as they are by default."""
        views = [*self._shown, *(panel for each in self.config.figures for panel in each.panels)]
        return not self.config.figures or any("time" in (*listed(v.x), v.y) for v in views)

    @property
    def facts(self) -> list[str]:
        named = sorted(name for item in self._shown for name in item.references().facts)
        return list(dict.fromkeys(name.lower() for name in [*self.config.facts, *named]))
