"""What a figure asks of a panel of any kind."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from matplotlib.axes import Axes

from ...schema import MeasureInfo
from ..cases import CaseResults
from ..spec import View
from ..style import LineStyle
from ..text import joined, number
from ..wording import Wording

Keywords = dict[str, Any]
"""Those of matplotlib's Line2D."""

DIVERGED: Keywords = {"marker": "x", "markersize": 6, "markeredgewidth": 1.4, "linestyle": "none"}
FLOOR: Keywords = {"color": "#777777", "linewidth": 0.7, "linestyle": (0, (1, 2))}


@dataclass(frozen=True)
class Panel(ABC):
    cases: tuple[CaseResults, ...]
    view: View
    x: str
    """How work is counted."""
    how: str
    """How the trials are averaged."""
    wording: Wording

    @classmethod
    def all_of(
        cls, cases: list[CaseResults], view: View, x: list[str], how: str, wording: Wording
    ) -> Iterator["Panel"]:
        """The panels that a view asks for, whether or not they have anything to show."""
        return (cls((case,), view, each, how, wording) for case in cases for each in x)

    @property
    def case(self) -> CaseResults:
        return self.cases[0]

    @property
    def topic(self) -> str:
        """What tells it from the other panels of its view and case."""
        return self.x

    @property
    def measure(self) -> MeasureInfo:
        return self.case.measure(self.view)

    @cached_property
    def headings(self) -> dict[str, str]:
        """What it shows, by topic: the data, the problem, each weight and the reading."""
        case = self.case
        label = self.wording(case.shared_problem, "")
        problem = {"problem": label, "l1": "", "l2": ""} if label else case.setting
        return {"data": self.wording.data(case), **problem, "reading": self.wording(case.reading)}

    def is_log_y(self, usually: bool) -> bool:
        scale: Any = self.view.y_scale
        if isinstance(scale, dict):
            by_problem = {name.casefold(): each for name, each in scale.items()}
            scale = by_problem.get(self.case.shared_problem.casefold())
        return scale == "log" if scale else usually

    def goal(self) -> str:
        """Up to where the work is counted, in words."""
        if self.view.level is None:
            return "to the stopping rule"
        y = self.wording(self.measure.name, self.measure.label)
        return joined("to ", y, " ", number(self.view.level, 4))

    @property
    @abstractmethod
    def algorithms(self) -> dict[str, str]:
        """The method of each label that it draws. It is empty if there is nothing to draw."""

    @property
    @abstractmethod
    def trial_counts(self) -> set[int]:
        """The numbers of trials that its curves rest on."""

    @property
    @abstractmethod
    def explanations(self) -> list[str]:
        """What the line about the trials says of it, such as what a band shows."""

    @property
    @abstractmethod
    def x_label(self) -> str: ...

    @property
    @abstractmethod
    def y_label(self) -> str: ...

    @abstractmethod
    def notes(self) -> list[str]:
        """What a reader must know before trusting the panel. No style turns these off."""

    @abstractmethod
    def symbols(self) -> dict[str, Keywords]:
        """The entries that the legend needs beyond the solvers."""

    @abstractmethod
    def draw(self, axes: Axes, styles: dict[str, LineStyle]) -> None: ...
