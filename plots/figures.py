"""Paints a figure: its panels with their headings, and what stands around them."""

import math
import warnings

from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.font_manager import FontProperties
from matplotlib.ticker import ScalarFormatter

from ..schema import ResultsError
from .canvas import Canvas, is_set, styled
from .headings import Heading, Headings
from .labels import LabelledLayout, Labels
from .layouts import Layout
from .margins import LINE_PITCH, SMALL, Margins, fitted, inside_legend
from .shared_axes import share_y
from .style import WARNING

# Lengths are in inches. A figure is drawn as wide as it is printed, so its type keeps its size.
_PAGE_WIDTH = 7.2
_PANEL_WIDTH = (1.8, 3.6)
_LEAST_WIDTH = 4.2
_MANY_CURVES = 10
_TICKS_AND_LABEL = 5.5
"""The room that they take beside a panel, in units of the font's size."""
_X_AXIS = 3.6
"""The same below it."""
_SIDE_FOR_FULL_MARKERS = 1.6
"""A panel with less area than a square of this side gets smaller markers."""
_LEAST_MARKER_SCALE = 0.6


def paint(layout: Layout) -> Canvas:
    """The figure, with its panels laid out."""
    own_markers = is_set("lines.markersize") or "lines.markersize" in layout.figure.rc
    with styled(layout.figure):
        rows, columns = (max(place) + 1 for place in zip(*layout.cells, strict=True))
        size = layout.figure.size or (
            rcParams["figure.figsize"] if is_set("figure.figsize") else None
        )
        styles, em = layout.styles(), rcParams["font.size"] / 72
        usual = min(max(_PAGE_WIDTH / columns, _PANEL_WIDTH[0]), _PANEL_WIDTH[1])
        if columns == 1 and len(styles) > _MANY_CURVES:
            usual *= 1.5
        width = size[0] if size else max(usual * columns, _LEAST_WIDTH)
        canvas = Canvas(figsize=size or (width, width), layout="constrained")
        headings = Headings(layout)
        margins = Margins(canvas, layout, styles, headings)
        room = (width - margins.right) / columns - _TICKS_AND_LABEL * em / (2 if columns > 2 else 1)
        grid, above, placed = canvas.add_gridspec(rows, columns), [0.0] * rows, {}
        for (row, column), panel in layout.cells.items():
            axes = placed[row, column] = canvas.add_subplot(grid[row, column])
            panel.draw(axes, styles)
        share_y(layout, placed, styles)
        for (row, column), axes in placed.items():
            heading = headings.above[row, column]
            above[row] = max(above[row], _small_lines(axes, heading, room))
            if heading.marks:
                _mark(axes, heading.marks, layout.figure.legend)
            for axis in (axes.xaxis, axes.yaxis):
                _typeset_the_factor(axis)
        below_titles = above.copy()
        for (row, column), axes in placed.items():
            title = _title(axes, headings.above[row, column].title, room, below_titles[row])
            above[row] = max(above[row], below_titles[row] + title)
        around = margins.top + margins.bottom + sum(above)
        panel_height = max(0.52 * usual + (0.45 if rows < 5 else 0.3), margins.beside / rows)
        height = size[1] if size else around + rows * panel_height
        # A y label may reach past its panel at the top by as much as there is room for.
        overhang = 2 * min(margins.top + above[0], _X_AXIS * em / 2) - _X_AXIS * em
        labels = Labels(layout, placed, headings.beside, room, (height - around) / rows, overhang)
        inside_legend(next(iter(placed.values())), layout, styles)
        canvas.set_size_inches(width, height)
        canvas.align_ylabels()
        _arrange(canvas, layout, margins, labels)
        if not own_markers:
            for axes in placed.values():
                _fit_markers(axes)
    return canvas


def _fit_markers(axes: Axes) -> None:
    """Make the markers of a small panel smaller, so that they do not hide its curves."""
    side = math.sqrt(axes.bbox.width * axes.bbox.height) / axes.figure.dpi
    scale = max(min(side / _SIDE_FOR_FULL_MARKERS, 1), _LEAST_MARKER_SCALE)
    for line in axes.lines:
        line.set_markersize(scale * line.get_markersize())
        line.set_markeredgewidth(scale * line.get_markeredgewidth())


def _typeset_the_factor(axis: Axis) -> None:
    """Write a common factor of the ticks as a power of ten. Formulas are slow, so only then."""
    formatter, (low, high) = axis.get_major_formatter(), sorted(axis.get_view_interval())
    largest = max(abs(low), abs(high))
    if isinstance(formatter, ScalarFormatter) and not (
        0.01 <= largest < 1e4 and high - low > largest / 1e3
    ):
        formatter.set_useMathText(True)


def _mark(axes: Axes, marks: str, legend: str) -> None:
    """Write the marks that refer to the figure's note, in a corner that the legend leaves free."""
    text = axes.text(0.99, 0.98, marks, transform=axes.transAxes, color=WARNING, in_layout=False)
    text.set(ha="right", va="top")
    if legend in ("upper right", "best"):
        text.set(position=(0.02, 0.02), ha="left", va="bottom")


def _small_lines(axes: Axes, heading: Heading, width: float) -> float:
    """Write a panel's notes, and above them its problem and reading. Returns their inches."""
    font = FontProperties(size=SMALL * rcParams["font.size"])
    offset = 3.0
    for texts, colour in ((heading.notes, WARNING), (heading.lines, None)):
        if text := "\n".join(fitted(each, width, font) for each in texts):
            axes.annotate(
                text,
                (0.5, 1),
                (0, offset),
                xycoords="axes fraction",
                textcoords="offset points",
                ha="center",
                va="bottom",
                fontproperties=font,
                color=colour or rcParams["text.color"],
            )
            offset += LINE_PITCH * font.get_size() * len(text.splitlines())
    return offset / 72


def _title(axes: Axes, text: str, width: float, lift: float) -> float:
    """Write a title `lift` inches above the panel, level with its row's. Returns its inches."""
    if not text:
        return 0.0
    font = FontProperties(size=rcParams["axes.titlesize"])
    title = fitted(text, width, font)
    axes.set_title(title, pad=72 * lift + 1.5, y=1, loc="center")
    return LINE_PITCH * font.get_size() * len(title.splitlines()) / 72


def _arrange(canvas: Canvas, layout: Layout, margins: Margins, labels: Labels) -> None:
    """Fit the panels into what the margins leave, or refuse a size that has no room for them."""
    width, height = canvas.get_size_inches()
    right = margins.right + labels.right
    left_over = 1 - right / width, 1 - (margins.top + margins.bottom) / height
    engine = LabelledLayout(labels, (0, margins.bottom / height, *left_over))
    canvas.set_layout_engine(engine)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "constrained_layout not applied")
        try:
            if min(left_over) > 0 and margins.fit:
                engine.execute(canvas)
                return
        except UserWarning:
            pass
    raise TooSmall(
        f"the figure {layout.figure.name!r} does not fit into {width:g} by {height:g} inches. "
        "Give it a larger size, a smaller font_size or fewer panels"
    )


class TooSmall(ResultsError):
    """A figure's size leaves no room for its panels."""
