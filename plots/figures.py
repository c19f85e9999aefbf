"""Panels arranged into a figure, with one legend outside them all."""

import math
from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.lines import Line2D

from .panels import DIVERGED, FLOOR, PUBLISHED, Panel
from .results import Results
from .spec import Figure, listed
from .style import WARNING, Style, styles
from .text import drawn
from .traces import BAND

# Sizes are in inches. A figure is drawn as wide as it is printed, so its type keeps its size.
_PAGE_WIDTH = 7.2
_PANEL_WIDTH = (1.8, 3.6)
_MOST_COLUMNS = 4
_CHARACTER = 0.066
_LINE = 0.12
# In points.
_NOTE_SIZE = 6.5
_NOTE_PITCH = 8


@dataclass(frozen=True)
class Layout:
    """The panels of a figure that have something to show, by (row, column)."""

    figure: Figure
    cells: dict[tuple[int, int], Panel]

    @property
    def datasets(self) -> list[str]:
        return [panel.case.dataset for panel in self.cells.values()]

    def styles(self) -> dict[str, Style]:
        return styles(
            {
                label: panel.case.rows_of(label)["algorithm"].iloc[0]
                for panel in self.cells.values()
                for label in panel.trials
            }
        )


def default_figures(results: Results) -> list[Figure]:
    """The pair for a config that describes none: against passes, and against time."""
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
    panels = [
        panel
        for view in figure.panels or [figure]
        for case in results.select(view)
        for x in listed(view.x)
        if (panel := Panel(case, view, x, figure.average)).trials
        and (panel.averages or panel.diverged)
    ]
    roles = list(dict.fromkeys(panel.case.role for panel in panels))
    readings = list(dict.fromkeys(panel.case.reading for panel in panels))
    if len(readings) > 1 and not figure.columns:
        return Layout(figure, _by_reading(panels))
    rows = list(dict.fromkeys((panel.case.problem, panel.x) for panel in panels))
    if figure.columns or figure.panels or len(roles) == 1 or len(roles) * len(rows) > len(panels):
        axes = len(listed(figure.x))
        even = axes if axes > 1 else math.ceil(len(panels) / max(math.ceil(len(panels) / 3), 1))
        return Layout(figure, {divmod(i, figure.columns or even): p for i, p in enumerate(panels)})
    cells = {(rows.index((p.case.problem, p.x)), roles.index(p.case.role)): p for p in panels}
    return Layout(figure, cells)


def _by_reading(panels: list[Panel]) -> dict[tuple[int, int], Panel]:
    """The readings of one panel stand side by side, in as many rows as they need."""
    groups: dict[tuple, list[Panel]] = {}
    for panel in panels:
        key = id(panel.view), panel.case.role, panel.case.shared_problem, panel.x
        groups.setdefault(key, []).append(panel)
    longest = max(map(len, groups.values()))
    width = math.ceil(longest / math.ceil(longest / _MOST_COLUMNS))
    rows = [each[i : i + width] for each in groups.values() for i in range(0, len(each), width)]
    return {(i, j): panel for i, row in enumerate(rows) for j, panel in enumerate(row)}


def paint(layout: Layout) -> Canvas:
    rows, columns = (max(place) + 1 for place in zip(*layout.cells, strict=True))
    panel_width = min(max(_PAGE_WIDTH / columns, _PANEL_WIDTH[0]), _PANEL_WIDTH[1])
    width = max(panel_width * columns, 4.2)
    canvas = Canvas(layout="constrained")
    grid = canvas.add_gridspec(rows, columns)
    chosen = layout.styles()
    lines = [0] * rows
    for (row, column), panel in layout.cells.items():
        axes = canvas.add_subplot(grid[row, column])
        panel.draw(axes, chosen)
        axes.set_xlabel(panel.x_label, labelpad=2)
        if column == 0 or layout.cells[row, column - 1].y_label != panel.y_label:
            axes.set_ylabel(panel.y_label, fontsize=8 if columns < 4 else 7)
        above = layout.cells.get((row - 1, column))
        named = above is None or above.case is not panel.case
        lines[row] = max(lines[row], _heading(axes, panel, width / columns - 0.3, named))
    height = rows * (0.52 * panel_width + (0.45 if rows < 5 else 0.25)) + _LINE * sum(lines)
    height += _legend(canvas, layout, chosen, width)
    if title := drawn(layout.figure.title, int(width / _CHARACTER / 1.2)):
        canvas.suptitle(title, fontsize=9)
        height += 0.1 + 0.16 * len(title.splitlines())
    canvas.set_size_inches(width, height)
    return canvas


def _heading(axes: Axes, panel: Panel, width: float, named: bool) -> int:
    """The data and the problem if `named`, and always the notes. Returns the lines used."""
    room = int(width / _CHARACTER)
    count = 0
    setting = list(filter(None, [panel.case.setting, panel.case.reading])) if named else []
    for texts, colour in ((panel.notes(), WARNING), (setting, "black")):
        text = "\n".join(drawn(each, int(room * 1.55)) for each in texts)
        axes.annotate(
            text,
            (0.5, 1),
            (0, 3 + _NOTE_PITCH * count),
            xycoords="axes fraction",
            textcoords="offset points",
            ha="center",
            va="bottom",
            fontsize=_NOTE_SIZE,
            color=colour,
        )
        count += len(text.splitlines())
    title = drawn(panel.case.dataset, room) if named else ""
    axes.set_title(title, pad=6 + _NOTE_PITCH * count, y=1)
    return len(title.splitlines()) + count


def _legend(canvas: Canvas, layout: Layout, chosen: dict[str, Style], width: float) -> float:
    """Returns the height that the legend takes."""
    panels = layout.cells.values()
    entries = [(label, style.line()) for label, style in chosen.items()]
    if any(panel.diverged for panel in panels):
        entries.append(("diverged", {"color": "black", **DIVERGED}))
    if any(panel.floor for panel in panels):
        entries.append(("certified floor", FLOOR))
    for source in dict.fromkeys(c.source for panel in panels for c in panel.published.values()):
        entries.append((f"pale: {source}", {"color": "black", **PUBLISHED}))
    labels = [drawn(label, 50) for label, _ in entries]
    longest = max(len(line) for label in labels for line in label.split("\n"))
    rows = math.ceil(len(labels) / max(int(width / (0.62 + _CHARACTER * longest)), 1))
    legend = canvas.legend(
        [Line2D([], [], **keywords) for _, keywords in entries],
        ["."] * len(entries),
        loc="outside lower center",
        ncols=math.ceil(len(labels) / rows),
        columnspacing=1.2,
        title=_method(layout),
        title_fontsize=_NOTE_SIZE,
    )
    legend.get_title().set_color("#555555")
    # Set afterwards, because matplotlib before 3.10 drops a label that starts with an underscore.
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)
    return 0.25 + 0.17 * rows + _LINE * sum(label.count("\n") for label in labels)


def _method(layout: Layout) -> str:
    counts = {len(trials) for panel in layout.cells.values() for trials in panel.trials.values()}
    if max(counts) == 1:
        return "One trial"
    count = f"{min(counts)} to {max(counts)}" if len(counts) > 1 else max(counts)
    how = layout.figure.average.capitalize()
    return f"{how} of {count} trials; band: {BAND[0]}th to {BAND[1]}th percentile"
