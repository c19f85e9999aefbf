"""Places the panels of a grid where matplotlib's constrained layout would, in linear time.

Matplotlib checks every cell of a grid once for each panel. To align the labels of a column, it also
measures all the column's ticks once for each panel.
"""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from .layout import GridPlace

NO_ROOM = "constrained_layout not applied"
"""How the warning begins, ours and matplotlib's, if ticks and texts leave the panels no room."""


class Grid:
    """The `placed` panels of a `figure` on which we have drawn everything."""

    def __init__(self, figure: Figure, placed: Mapping[GridPlace, Axes]) -> None:
        self._figure = figure
        self._placed = placed
        self._artists = figure.get_children()
        self._shifts: dict[GridPlace, float] = {}
        """The points by which each y label has been moved to align it."""

    @property
    def is_as_drawn(self) -> bool:
        """False if a caller has added to the figure, as a colour bar does, or taken a panel out."""
        for axes in self._placed.values():
            if not (axes.get_visible() and axes.get_in_layout()):
                return False
        return self._figure.get_children() == self._artists

    def arrange(self, settings: dict[str, Any]) -> None:
        """Give the panels one size, the largest that the `settings` of a layout engine allow."""
        rows, columns = np.max(list(self._placed), axis=0) + 1
        left, bottom, width, height = settings["rect"]
        x_pads = _pads(columns, settings["w_pad"] / self._figure.get_figwidth(), settings["wspace"])
        y_pads = _pads(rows, settings["h_pad"] / self._figure.get_figheight(), settings["hspace"])
        # The ticks depend on a panel's size, so they are measured again at the first estimate.
        for _ in range(2):
            x_margins = np.zeros((columns, 2))
            y_margins = np.zeros((rows, 2))
            for (row, column), outer in self._outer_boxes().items():
                inner = self._placed[row, column].get_position(original=True)
                beside = inner.x0 - outer.x0, outer.x1 - inner.x1
                above_and_below = outer.y1 - inner.y1, inner.y0 - outer.y0
                x_margins[column] = np.maximum(x_margins[column], beside)
                y_margins[row] = np.maximum(y_margins[row], above_and_below)
            lefts, panel_width = _share(width, x_margins + x_pads)
            tops, panel_height = _share(height, y_margins + y_pads)
            if panel_width <= 0 or panel_height <= 0:
                warnings.warn(f"{NO_ROOM}, since the panels have no room", stacklevel=1)
                return
            for (row, column), axes in self._placed.items():
                y = bottom + height - tops[row] - panel_height
                axes.set_position((left + lefts[column], y, panel_width, panel_height))
                axes.set_in_layout(True)  # Setting a position takes a panel out of the layout.

    def _outer_boxes(self) -> dict[GridPlace, Bbox]:
        """Align the y labels of each column, and give each panel's box with its ticks and texts."""
        boxes: dict[GridPlace, Any] = {}
        leftmost: dict[int, float] = {}
        for (row, column), axes in self._placed.items():
            axes.yaxis.labelpad -= self._shifts.pop((row, column), 0)
            boxes[row, column] = axes.get_tightbbox(for_layout_only=True)
            leftmost[column] = min(leftmost.get(column, np.inf), _label_position(axes))
        for (row, column), axes in self._placed.items():
            shift = (_label_position(axes) - leftmost[column]) * 72 / self._figure.dpi
            if shift and axes.get_ylabel():
                self._shifts[row, column] = shift
                axes.yaxis.labelpad += shift
                boxes[row, column] = axes.get_tightbbox(for_layout_only=True)
        to_shares = self._figure.transFigure.inverted()
        return {place: box.transformed(to_shares) for place, box in boxes.items()}


def _label_position(axes: Axes) -> float:
    """Where the ticks have pushed the y label to, in pixels. An empty label has a place too."""
    return axes.yaxis.label.get_position()[0]


def _pads(count: int, pad: float, space: float) -> np.ndarray:
    """The room to leave before and after each of so many rows or columns."""
    pads = np.full((count, 2), max(pad, space / 2 / count))
    pads[0, 0] = pads[-1, 1] = pad
    return pads


def _share(length: float, margins: np.ndarray) -> tuple[np.ndarray, float]:
    """Where each panel of a line starts, and their common size, given the margins around each."""
    size = (length - margins.sum()) / len(margins)
    ends = np.cumsum(margins.sum(axis=1) + size)
    return ends - margins[:, 1] - size, size
