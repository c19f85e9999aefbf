"""Paints a figure: its panels with their headings, and what stands around them."""

import math
import warnings
from dataclasses import replace

from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.font_manager import FontProperties
from matplotlib.ticker import ScalarFormatter

from ...schema import ResultsError
from ..canvas import SMALL, WARNING, Canvas, fitted, height_in_points, is_set, styled
from .grid import NO_ROOM, Grid
from .headings import Heading, Headings
from .labels import LabelledLayout, Labels
from .layout import GridPlace, Layout
from .lines import LineStyle
from .margins import Margins, inside_legend

# Lengths are in inches. A figure is drawn as wide as it is printed, so its type keeps its size.
_PAGE_WIDTH = 7.2
_NARROWEST_PANEL = 1.8
_WIDEST_PANEL = 3.6
_LEAST_WIDTH = 4.2
_MANY_CURVES = 10
_TICKS_AND_LABEL = 5.5
"""The room that they take beside a panel, in units of the font's size."""
_X_AXIS = 3.6
"""The room that the ticks and the label take below a panel, in the same unit."""
_SIDE_FOR_FULL_MARKERS = 1.6
"""A panel with less area than a square of this side gets smaller markers."""
_LEAST_MARKER_SCALE = 0.6


class TooSmall(ResultsError):
    """A figure's size leaves no room for its panels."""


def paint(layout: Layout) -> Canvas:
    """Draw the figure of a `layout`. Raises TooSmall if the size that it asks for has no room."""
    markers_are_the_users = is_set("lines.markersize") or "lines.markersize" in layout.figure.rc
    with styled(layout.figure):
        canvas = _paint(layout)
        if not markers_are_the_users:
            for axes in canvas.axes:
                _fit_markers(axes)
    return canvas


def _paint(layout: Layout) -> Canvas:
    rows, columns = layout.shape
    styles = layout.styles()
    em = rcParams["font.size"] / 72
    size = layout.figure.size
    if size is None and is_set("figure.figsize"):
        size = rcParams["figure.figsize"]
    panel_width = _usual_panel_width(columns, len(styles))
    width = size[0] if size else max(panel_width * columns, _LEAST_WIDTH)

    canvas = Canvas(figsize=size or (width, width), layout="constrained")
    headings = Headings(layout)
    margins = Margins(canvas, layout, styles, headings)
    placed = _draw_panels(canvas, layout, styles)
    beside_a_panel = _TICKS_AND_LABEL * em
    if columns > 2:
        beside_a_panel /= 2  # The inner panels have no label of their own.
    text_width = (width - margins.right) / columns - beside_a_panel
    above_rows = _write_headings(layout, placed, headings, text_width)

    around = margins.top + margins.bottom + sum(above_rows)
    panel_height = 0.52 * panel_width + (0.45 if rows < 5 else 0.3)
    panel_height = max(panel_height, margins.beside / rows)
    height = size[1] if size else around + rows * panel_height
    # A y label may reach past its panel at the top by as much as there is room for.
    overhang = 2 * min(margins.top + above_rows[0], _X_AXIS * em / 2) - _X_AXIS * em
    # Between panels it must stay below the title and the notes, which run across all of them.
    overhangs = overhang, 2 * min(above_rows[0], _X_AXIS * em / 2) - _X_AXIS * em
    text_height = (height - around) / rows
    labels = Labels(layout, placed, headings.beside, text_width, text_height, overhangs)
    inside_legend(canvas.axes[0], layout, styles)
    canvas.set_size_inches(width, height)
    _arrange(canvas, layout, margins, Grid(canvas, placed), labels)
    return canvas


def _usual_panel_width(columns: int, curves: int) -> float:
    width = min(max(_PAGE_WIDTH / columns, _NARROWEST_PANEL), _WIDEST_PANEL)
    if columns == 1 and curves > _MANY_CURVES:
        width *= 1.5
    return width


def _draw_panels(
    canvas: Canvas, layout: Layout, styles: dict[str, LineStyle]
) -> dict[GridPlace, Axes]:
    grid = canvas.add_gridspec(*layout.shape)
    placed = {}
    for place, panel in layout.cells.items():
        placed[place] = canvas.add_subplot(grid[place])
        panel.draw(placed[place], styles)
    for group in _sharing_y(layout, placed):
        _share_y(layout, group, styles)
    for axes in placed.values():
        _typeset_the_factor(axes.xaxis)
        _typeset_the_factor(axes.yaxis)
    return placed


def _sharing_y(layout: Layout, placed: dict[GridPlace, Axes]) -> list[dict[GridPlace, Axes]]:
    """The groups of panels that share a y axis. One with another measure or scale keeps its own."""
    if layout.figure.share_y is None:
        return []
    groups: dict[tuple, dict[GridPlace, Axes]] = {}
    for (row, column), axes in placed.items():
        line = {"row": row, "column": column, "all": 0}[layout.figure.share_y]
        key = line, layout.cells[row, column].y_label, axes.get_yscale()
        groups.setdefault(key, {})[row, column] = axes
    return [group for group in groups.values() if len(group) > 1]


def _share_y(layout: Layout, group: dict[GridPlace, Axes], styles: dict[str, LineStyle]) -> None:
    """Draw a group's panels again, on the range of y that takes in all of them."""
    bottom = min(axes.get_ylim()[0] for axes in group.values())
    top = max(axes.get_ylim()[1] for axes in group.values())
    first = next(iter(group.values()))
    for (row, column), axes in group.items():
        # New limits alone would not do: where a diverged trial leaves a panel depends on them.
        panel = layout.cells[row, column]
        view = panel.view.model_copy(update={"ylim": (bottom, top)})
        axes.clear()
        replace(panel, view=view).draw(axes, styles)
        axes.set_ylim(bottom, top)
        if axes is not first:
            axes.sharey(first)
        if (row, column - 1) in group:
            axes.tick_params(labelleft=False)
            axes.yaxis.offsetText.set_visible(False)


def _typeset_the_factor(axis: Axis) -> None:
    """Write a common factor of the ticks as a power of ten. Formulas are slow, so only then."""
    low, high = sorted(axis.get_view_interval())
    largest = max(abs(low), abs(high))
    needs_no_factor = 0.01 <= largest < 1e4 and high - low > largest / 1e3
    formatter = axis.get_major_formatter()
    if isinstance(formatter, ScalarFormatter) and not needs_no_factor:
        formatter.set_useMathText(True)


def _write_headings(
    layout: Layout, placed: dict[GridPlace, Axes], headings: Headings, width: float
) -> list[float]:
    """Write what stands above each panel, and return the inches that this takes in each row."""
    below_titles = [0.0] * layout.shape[0]
    for (row, column), axes in placed.items():
        heading = headings.above[row, column]
        below_titles[row] = max(below_titles[row], _write_small_lines(axes, heading, width))
        if heading.marks:
            _write_marks(axes, heading.marks, layout.figure.legend)
    above_rows = below_titles.copy()
    for (row, column), axes in placed.items():
        title = _write_title(axes, headings.above[row, column].title, width, below_titles[row])
        above_rows[row] = max(above_rows[row], below_titles[row] + title)
    return above_rows


def _write_marks(axes: Axes, marks: str, legend: str) -> None:
    """Write the marks that refer to the figure's note, in a corner that the legend leaves free."""
    text = axes.text(0.99, 0.98, marks, transform=axes.transAxes, color=WARNING, in_layout=False)
    text.set(ha="right", va="top")
    if legend in ("upper right", "best"):
        text.set(position=(0.02, 0.02), ha="left", va="bottom")


def _write_small_lines(axes: Axes, heading: Heading, width: float) -> float:
    """Write a panel's notes, and above them its problem and reading. Returns their inches."""
    font = FontProperties(size=SMALL * rcParams["font.size"])
    offset = 3.0
    for lines, colour in ((heading.notes, WARNING), (heading.lines, rcParams["text.color"])):
        text = "\n".join(fitted(line, width, font) for line in lines)
        if not text:
            continue
        axes.annotate(
            text,
            (0.5, 1),
            (0, offset),
            xycoords="axes fraction",
            textcoords="offset points",
            ha="center",
            va="bottom",
            fontproperties=font,
            color=colour,
        )
        offset += height_in_points(text, font)
    return offset / 72


def _write_title(axes: Axes, text: str, width: float, lift: float) -> float:
    """Write a title `lift` inches above the panel, level with its row's. Returns its inches."""
    if not text:
        return 0.0
    font = FontProperties(size=rcParams["axes.titlesize"])
    title = fitted(text, width, font)
    axes.set_title(title, pad=72 * lift + 1.5, y=1, loc="center")
    return height_in_points(title, font) / 72


def _arrange(canvas: Canvas, layout: Layout, margins: Margins, grid: Grid, labels: Labels) -> None:
    """Fit the panels into what the margins leave, or refuse a size that has no room for them."""
    width, height = canvas.get_size_inches()
    free_width = 1 - (margins.right + labels.right) / width
    free_height = 1 - (margins.top + margins.bottom) / height
    engine = LabelledLayout(grid, labels, (0, margins.bottom / height, free_width, free_height))
    canvas.set_layout_engine(engine)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", NO_ROOM)
        try:
            if free_width > 0 and free_height > 0 and margins.fit:
                engine.execute(canvas)
                return
        except UserWarning:
            pass
    raise TooSmall(
        f"the figure {layout.figure.name!r} does not fit into {width:g} by {height:g} inches. "
        "Give it a larger size, a smaller font_size or fewer panels"
    )


def _fit_markers(axes: Axes) -> None:
    """Make the markers of a small panel smaller, so that they do not hide its curves."""
    side = math.sqrt(axes.bbox.width * axes.bbox.height) / axes.figure.dpi
    scale = max(min(side / _SIDE_FOR_FULL_MARKERS, 1), _LEAST_MARKER_SCALE)
    for line in axes.lines:
        line.set_markersize(scale * line.get_markersize())
        line.set_markeredgewidth(scale * line.get_markeredgewidth())
