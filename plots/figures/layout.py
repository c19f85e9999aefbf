"""Which panels a figure has, and where each stands."""

import math
from dataclasses import dataclass

from ..results import CaseResults, Results
from ..spec import Figure, View
from ..wording import Wording
from .curves import CurvePanel
from .lines import LineStyle, styles
from .panel import Panel
from .profile import ProfilePanel
from .sensitivity import SensitivityPanel
from .sweep import SweepPanel

KINDS: dict[str, type[Panel]] = {
    "curves": CurvePanel,
    "sensitivity": SensitivityPanel,
    "profile": ProfilePanel,
}
"""The class of the panels for each value of a figure's `kind`."""

_USUAL_COLUMNS = 3
_MOST_COLUMNS = 4

GridPlace = tuple[int, int]
"""The row and the column of a panel."""


@dataclass(frozen=True)
class Layout:
    """The panels of a figure that have something to show."""

    figure: Figure
    """Its description, with the config's style filled in."""
    cells: dict[GridPlace, Panel]
    warning: str = ""
    """What holds for all its panels."""

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of its rows and of its columns."""
        rows = 1 + max(row for row, _ in self.cells)
        columns = 1 + max(column for _, column in self.cells)
        return rows, columns

    @property
    def datasets(self) -> list[str]:
        """The names of the data that its panels show."""
        names = []
        for panel in self.cells.values():
            names += [case.dataset for case in panel.cases]
        return names

    def styles(self) -> dict[str, LineStyle]:
        """Return the look of each label's curves, which is the same in all panels."""
        algorithms = {}
        for panel in self.cells.values():
            algorithms.update(panel.algorithms)
        return styles(algorithms, self.figure.lines)


def described_figures(results: Results) -> list[Figure]:
    """Return the figures that the config of these `results` describes, or the default ones."""
    return results.described("figures", Figure) or default_figures(results)


def default_figures(results: Results) -> list[Figure]:
    """Return figures of these `results` against passes, time, and the counts in their budgets."""
    counts = []
    for case in results.cases:
        counts += case.budgeted_counts
    return figures_against(results, ["passes", "time", *dict.fromkeys(counts)])


def figures_against(results: Results, units: list[str]) -> list[Figure]:
    """Return a figure of all curves of the `results` for each of these `units` of work."""
    cases = [case for case in results.cases if not case.is_path]
    single = [case.problem for case in cases if case.reference == "search"]
    without_optimum = [case for case in cases if case.reference != "search"]
    paths = [case.problem for case in results.cases if case.is_path]
    figures = []
    if single:
        for unit in units:
            figures.append(Figure(name=unit, problem=single, x=unit))
    if without_optimum:
        for unit in units:
            name = f"objective-{unit}" if single else unit
            figures.append(_without_optimum(name, without_optimum, unit))
    if paths:
        for unit in units:
            figures.append(Figure(name=f"path-{unit}", problem=paths, x="path_index", y=unit))
    return figures


def _without_optimum(name: str, cases: list[CaseResults], unit: str) -> Figure:
    """A row for each of these cases, with its objective and its gradient mapping."""
    panels = []
    for case in cases:
        for y in case.progress:
            panels.append(View(data=case.role, problem=case.problem, x=unit, y=y))
    return Figure(name=name, panels=panels, columns=max(len(case.progress) for case in cases))


def layouts(results: Results) -> list[Layout]:
    """Lay out those figures of the config for which the `results` have something to show."""
    every_layout = [lay_out(results, figure) for figure in described_figures(results)]
    return [layout for layout in every_layout if layout.cells]


def lay_out(results: Results, figure: Figure) -> Layout:
    """Find the panels that a `figure` has for these `results`, and give each its place."""
    figure = figure.over(results.style)
    wording = Wording(figure.labels)
    panels = []
    for view in figure.views:
        kind = SweepPanel if view.is_a_sweep else KINDS[view.kind]
        for panel in kind.all_of(results.select(view), view, figure.average, wording):
            if panel.algorithms:
                panels.append(panel)
    return Layout(figure, _places(panels, figure), results.cut_short)


def _places(panels: list[Panel], figure: Figure) -> dict[GridPlace, Panel]:
    """A column for each data set and a row for each problem and topic, if that leaves no hole."""
    if not panels:
        return {}
    if figure.columns:
        return _in_rows_of(figure.columns, panels)
    if len({panel.case.reading for panel in panels}) > 1:
        return _by_reading(panels)
    roles = list(dict.fromkeys(panel.case.role for panel in panels))
    rows = list(dict.fromkeys((panel.case.problem, panel.topic) for panel in panels))
    if not figure.panels and len(roles) > 1 and len(roles) * len(rows) <= len(panels):
        places = {}
        for panel in panels:
            row = rows.index((panel.case.problem, panel.topic))
            places[row, roles.index(panel.case.role)] = panel
        return places
    topics = len({panel.topic for panel in panels})
    if not figure.panels and 1 < topics <= _MOST_COLUMNS:
        return _in_rows_of(topics, panels)
    return _in_rows_of(_even_width(len(panels), _USUAL_COLUMNS), panels)


def _in_rows_of(width: int, panels: list[Panel]) -> dict[GridPlace, Panel]:
    return {divmod(index, width): panel for index, panel in enumerate(panels)}


def _even_width(count: int, most: int) -> int:
    """The length of the rows, if so many panels are spread evenly over the fewest rows."""
    rows = math.ceil(count / most)
    return math.ceil(count / rows)


def _by_reading(panels: list[Panel]) -> dict[GridPlace, Panel]:
    """The readings of one panel stand side by side, in as many rows as they need."""
    groups: dict[tuple, list[Panel]] = {}
    for panel in panels:
        key = id(panel.view), panel.case.role, panel.case.shared_problem, panel.topic
        groups.setdefault(key, []).append(panel)
    width = _even_width(max(len(group) for group in groups.values()), _MOST_COLUMNS)
    places = {}
    first_row = 0
    for group in groups.values():
        for (row, column), panel in _in_rows_of(width, group).items():
            places[first_row + row, column] = panel
        first_row += math.ceil(len(group) / width)
    return places
