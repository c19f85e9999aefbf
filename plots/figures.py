"""Paints a figure: its panels with their headings, and what stands around them."""

import warnings

from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.font_manager import FontProperties
from matplotlib.ticker import ScalarFormatter

from ..schema import ResultsError
from .canvas import Canvas, is_set, styled
from .layouts import Layout
from .margins import SMALL, Margins, fitted, inside_legend
from .panels import Panel
from .style import WARNING
from .wording import printed

# Lengths are in inches. A figure is drawn as wide as it is printed, so its type keeps its size.
_PAGE_WIDTH = 7.2
_PANEL_WIDTH = (1.8, 3.6)
_LEAST_WIDTH = 4.2
_MANY_CURVES = 10
_TICKS_AND_LABEL = 5.5
"""The room that they take beside a panel, in units of the font's size."""
_X_AXIS = 3.6
"""The same below it."""
_LINE_PITCH = 1.22


def paint(layout: Layout) -> Canvas:
    """The figure, with its panels laid out."""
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
        margins = Margins(canvas, layout, styles)
        room = (width - margins.right) / columns - _TICKS_AND_LABEL * em / (2 if columns > 2 else 1)
        grid, headings, placed = canvas.add_gridspec(rows, columns), [0.0] * rows, {}
        for (row, column), panel in layout.cells.items():
            axes = placed[row, column] = canvas.add_subplot(grid[row, column])
            panel.draw(axes, styles)
            above = layout.cells.get((row - 1, column))
            named = layout.figure.headings and (above is None or above.cases != panel.cases)
            headings[row] = max(headings[row], _heading(axes, panel, room, named))
        around = margins.top + margins.bottom + sum(headings)
        panel_height = max(0.52 * usual + (0.45 if rows < 5 else 0.25), margins.beside / rows)
        height = size[1] if size else around + rows * panel_height
        # A y label may reach past its panel at the top by as much as there is room for.
        overhang = 2 * min(margins.top + headings[0], _X_AXIS * em / 2) - _X_AXIS * em
        _label_axes(layout, placed, room, (height - around) / rows + overhang)
        inside_legend(next(iter(placed.values())), layout, styles)
        canvas.set_size_inches(width, height)
        canvas.align_ylabels()
        _arrange(canvas, layout, margins)
    return canvas


def _label_axes(
    layout: Layout, placed: dict[tuple[int, int], Axes], width: float, height: float
) -> None:
    """A y label that the panel on the left has already is not repeated."""
    for (row, column), axes in placed.items():
        panel, left = layout.cells[row, column], layout.cells.get((row, column - 1))
        for axis in (axes.xaxis, axes.yaxis):
            _typeset_the_factor(axis)
        font = axes.xaxis.label.get_fontproperties()
        x_label = panel.x_label if panel.view.xlabel is None else printed(panel.view.xlabel)
        axes.set_xlabel(fitted(x_label, width, font))
        if left is None or _y_label(left) != _y_label(panel):
            axes.set_ylabel(fitted(_y_label(panel), height, font))


def _typeset_the_factor(axis: Axis) -> None:
    """Write a common factor of the ticks as a power of ten. Formulas are slow, so only then."""
    formatter, (low, high) = axis.get_major_formatter(), sorted(axis.get_view_interval())
    largest = max(abs(low), abs(high))
    if isinstance(formatter, ScalarFormatter) and not (
        0.01 <= largest < 1e4 and high - low > largest / 1e3
    ):
        formatter.set_useMathText(True)


def _y_label(panel: Panel) -> str:
    return panel.y_label if panel.view.ylabel is None else printed(panel.view.ylabel)


def _heading(axes: Axes, panel: Panel, width: float, named: bool) -> float:
    """Write the notes, and above them the problem and the data if `named`. Returns the height."""
    font = FontProperties(size=SMALL * rcParams["font.size"])
    offset = 3.0
    for texts, colour in ((panel.notes(), WARNING), (panel.subtitles if named else [], None)):
        if text := "\n".join(fitted(each, width, font) for each in texts if each):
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
            offset += _LINE_PITCH * font.get_size() * len(text.splitlines())
    if named:
        font = FontProperties(size=rcParams["axes.titlesize"])
        title = fitted(panel.title, width, font)
        axes.set_title(title, pad=offset + 3, y=1, loc="center")
        offset += _LINE_PITCH * font.get_size() * len(title.splitlines())
    return offset / 72


def _arrange(canvas: Canvas, layout: Layout, margins: Margins) -> None:
    """Fit the panels into what the margins leave, or refuse a size that has no room for them."""
    width, height = canvas.get_size_inches()
    left_over = 1 - margins.right / width, 1 - (margins.top + margins.bottom) / height
    canvas.set_layout_engine("constrained", rect=(0, margins.bottom / height, *left_over))
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "constrained_layout not applied")
        try:
            if min(left_over) > 0 and margins.fit and (engine := canvas.get_layout_engine()):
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
