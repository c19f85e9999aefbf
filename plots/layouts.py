"""Which panels a figure has, and where each stands."""

import math
from dataclasses import dataclass

from .panels import KINDS, Panel
from .results import Results
from .spec import Figure, listed
from .style import LineStyle, styles
from .wording import Wording

_MOST_COLUMNS = 4

Place = tuple[int, int]
"""The row and the column of a panel."""


@dataclass(frozen=True)
class Layout:
    """The panels of a figure that have something to show."""

    figure: Figure
    """Its description, with the config's style filled in."""
    cells: dict[Place, Panel]
    warning: str = ""
    """What holds for all its panels."""

    @property
    def datasets(self) -> list[str]:
        return [case.dataset for panel in self.cells.values() for case in panel.cases]

    def styles(self) -> dict[str, LineStyle]:
        panels = self.cells.values()
        algorithms = {label: name for each in panels for label, name in each.algorithms.items()}
        return styles(algorithms, self.figure.lines)


def described_figures(results: Results) -> list[Figure]:
    return results.described("figures", Figure) or default_figures(results)


def default_figures(results: Results) -> list[Figure]:
    """The figures of a config that describes none: against passes, and against time."""
    figures = []
    for is_path in (False, True):
        if problems := [case.problem for case in results.cases if case.is_path == is_path]:
            figures += [
                Figure(name=f"path-{work}", problem=problems, x="path_index", y=work)
                if is_path
                else Figure(name=work, problem=problems, x=work)
                for work in ("passes", "time")
            ]
    return figures


def lay_out(results: Results, figure: Figure) -> Layout:
    figure = figure.over(results.style)
    wording = Wording(figure.labels)
    panels = [
        panel
        for view in figure.panels or [figure]
        for panel in KINDS[view.kind].all_of(
            results.select(view), view, listed(view.x), figure.average, wording
        )
        if panel.algorithms
    ]
    return Layout(figure, _places(panels, figure), results.cut_short)


def _places(panels: list[Panel], figure: Figure) -> dict[Place, Panel]:
    if len({panel.case.reading for panel in panels}) > 1 and not figure.columns:
        return _by_reading(panels)
    roles = list(dict.fromkeys(panel.case.role for panel in panels))
    rows = list(dict.fromkeys((panel.case.problem, panel.topic) for panel in panels))
    if figure.columns or figure.panels or len(roles) == 1 or len(roles) * len(rows) > len(panels):
        topics = 1 if figure.panels else len({panel.topic for panel in panels})
        even = (
            topics
            if 1 < topics <= _MOST_COLUMNS
            else math.ceil(len(panels) / max(math.ceil(len(panels) / 3), 1))
        )
        return {divmod(i, figure.columns or even): panel for i, panel in enumerate(panels)}
    return {(rows.index((p.case.problem, p.topic)), roles.index(p.case.role)): p for p in panels}


def _by_reading(panels: list[Panel]) -> dict[Place, Panel]:
    """The readings of one panel stand side by side, in as many rows as they need."""
    groups: dict[tuple, list[Panel]] = {}
    for panel in panels:
        key = id(panel.view), panel.case.role, panel.case.shared_problem, panel.topic
        groups.setdefault(key, []).append(panel)
    longest = max(map(len, groups.values()))
    width = math.ceil(longest / math.ceil(longest / _MOST_COLUMNS))
    rows = [each[i : i + width] for each in groups.values() for i in range(0, len(each), width)]
    return {(i, j): panel for i, row in enumerate(rows) for j, panel in enumerate(row)}
