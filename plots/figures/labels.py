"""The labels of the axes and of the rows. Neighbours with the same label share one."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from ..canvas import fitted, height_in_points
from ..wording import printed
from .grid import Grid
from .layout import GridPlace, Layout
from .panel import Panel

_ALONG_A_ROW = (0, 1)
_DOWN_A_COLUMN = (1, 0)
_FILLED = 0.85
"""The share of its rows' height that a label may take, so that two labels stay apart."""
_GAP = 4
"""The points between a row's last panel and its label."""


class Labels:
    """Writes the labels, which a LabelledLayout then moves to their places.

    Args:
        layout: The figure's panels.
        placed: The axes of each panel.
        rows: The heading of each row that has one.
        width: The inches that one panel has for the label of its x axis.
        height: The inches that one panel has for a label beside it.
        overhangs: The inches that the label of a y axis may take beyond that, in the first column
            and in the others. They may be negative.

    Attributes:
        right: The inches that the labels of the rows take.
    """

    def __init__(
        self,
        layout: Layout,
        placed: dict[GridPlace, Axes],
        rows: dict[int, str],
        width: float,
        height: float,
        overhangs: tuple[float, float],
    ) -> None:
        self._placed = placed
        self._x_labels: list[list[Axes]] = []
        self._y_labels: list[list[Axes]] = []
        self._row_labels: list[tuple[Annotation, list[Axes]]] = []
        self.right = 0.0
        self._label_x_axes(layout, width)
        self._label_y_axes(layout, height, overhangs)
        self._label_rows(rows, height)

    def gather(self) -> None:
        """Put each label of an axis at its first panel, which the layout takes it to belong to."""
        for run in self._x_labels:
            run[0].xaxis.label.set_x(0.5)
        for run in self._y_labels:
            run[0].yaxis.label.set_y(0.5)

    def centre(self) -> None:
        """Move each label to the middle of its panels."""
        for run in self._x_labels:
            run[0].xaxis.label.set_x(_middle(run)[0])
        for run in self._y_labels:
            run[0].yaxis.label.set_y(_middle(run)[1])
        for label, panels in self._row_labels:
            right = max(axes.bbox.x1 for axes in panels)
            x, _ = panels[0].transAxes.inverted().transform((right, 0))
            label.xy = x, _middle(panels)[1]

    def _label_x_axes(self, layout: Layout, width: float) -> None:
        texts = {place: _x_label(panel) for place, panel in layout.cells.items()}
        needed = {}
        for (row, column), text in texts.items():
            axes = self._placed[row, column]
            if texts.get((row + 1, column)) != text:
                needed[row, column] = text
            elif _x_axis(axes) == _x_axis(self._placed[row + 1, column]):
                axes.tick_params(labelbottom=False)
                axes.xaxis.offsetText.set_visible(False)
        for text, run in self._runs(needed, _ALONG_A_ROW):
            font = run[0].xaxis.label.get_fontproperties()
            parts = [run]
            if any(_x_axis(axes).factor for axes in run[:-1]):
                # A label between two panels would run into a factor such as ×10⁴ at the end of one.
                parts = [[axes] for axes in run]
            for part in parts:
                part[0].set_xlabel(fitted(text, width * len(part), font))
                self._x_labels.append(part)

    def _label_y_axes(self, layout: Layout, height: float, overhangs: tuple[float, float]) -> None:
        texts = {place: _y_label(panel) for place, panel in layout.cells.items()}
        needed = {}
        for (row, column), text in texts.items():
            if texts.get((row, column - 1)) != text:
                needed[row, column] = text
        leftmost = [axes for (_, column), axes in self._placed.items() if column == 0]
        for text, run in self._runs(needed, _DOWN_A_COLUMN):
            overhang = overhangs[0] if run[0] in leftmost else overhangs[1]
            font = run[0].yaxis.label.get_fontproperties()
            run[0].set_ylabel(fitted(text, height * len(run) + overhang, font))
            self._y_labels.append(run)

    def _label_rows(self, rows: dict[int, str], height: float) -> None:
        font = FontProperties(size=rcParams["axes.titlesize"])
        for text, group in groupby(sorted(rows), key=rows.__getitem__):
            if not text:
                continue
            labelled = list(group)
            panels = [axes for (row, _), axes in self._placed.items() if row in labelled]
            lines = fitted(text, _FILLED * height * len(labelled), font)
            label = panels[0].annotate(
                lines,
                (1, 0.5),
                (_GAP, 0),
                xycoords="axes fraction",
                textcoords="offset points",
                annotation_clip=False,
            )
            label.set(rotation=-90, ha="left", va="center", ma="center", fontproperties=font)
            label.set_in_layout(False)
            self._row_labels.append((label, panels))
            points = _GAP + height_in_points(lines, font)
            self.right = max(self.right, points / 72)

    def _runs(
        self, texts: dict[GridPlace, str], step: GridPlace
    ) -> Iterator[tuple[str, list[Axes]]]:
        """The unbroken runs of panels with one text, in the direction of `step`."""
        for (row, column), text in texts.items():
            if texts.get((row - step[0], column - step[1])) == text:
                continue
            run = []
            while texts.get((row, column)) == text:
                run.append(self._placed[row, column])
                row, column = row + step[0], column + step[1]
            yield text, run


class LabelledLayout(ConstrainedLayoutEngine):
    """Matplotlib's constrained layout, which keeps each label in the middle of its panels.

    Args:
        grid: The panels.
        labels: The labels to keep there.
        rect: The left, bottom, width and height of the panels' room, as shares of the figure.
    """

    def __init__(self, grid: Grid, labels: Labels, rect: tuple[float, float, float, float]) -> None:
        super().__init__(rect=rect)
        self._grid = grid
        self._labels = labels

    def execute(self, fig: Figure) -> None:
        self._labels.gather()
        if self._grid.is_as_drawn:
            self._grid.arrange(self.get())
        else:
            super().execute(fig)
        self._labels.centre()


def _middle(panels: list[Axes]) -> tuple[float, float]:
    """The middle of these panels, in the coordinates of the first."""
    box = Bbox.union([axes.bbox for axes in panels])
    x, y = panels[0].transAxes.inverted().transform(box.get_points().mean(axis=0))
    return x, y


class _XAxis(NamedTuple):
    """What an x axis shows. It needs no numbers if the one below it is the same."""

    scale: str
    limits: tuple[float, float]
    ticks: list[str]
    factor: str


def _x_axis(axes: Axes) -> _XAxis:
    formatter = axes.xaxis.get_major_formatter()
    ticks = formatter.format_ticks(list(axes.get_xticks()))
    return _XAxis(axes.get_xscale(), axes.get_xlim(), ticks, formatter.get_offset())


def _x_label(panel: Panel) -> str:
    if panel.view.xlabel is None:
        return panel.x_label
    return printed(panel.view.xlabel)


def _y_label(panel: Panel) -> str:
    if panel.view.ylabel is None:
        return panel.y_label
    return printed(panel.view.ylabel)
