"""Gives the panels of a row, of a column or of a whole figure one range of y."""

from dataclasses import replace

from matplotlib.axes import Axes

from .layouts import Layout, Place
from .style import LineStyle


def share_y(layout: Layout, placed: dict[Place, Axes], styles: dict[str, LineStyle]) -> None:
    """Draw the panels again, on the range that takes in all of their group."""
    for group in _groups(layout, placed):
        lows, highs = zip(*(placed[place].get_ylim() for place in group), strict=True)
        limits = min(lows), max(highs)
        for row, column in group:
            # Where a diverged trial leaves a panel depends on the range.
            panel, axes = layout.cells[row, column], placed[row, column]
            axes.clear()
            replace(panel, view=panel.view.model_copy(update={"ylim": limits})).draw(axes, styles)
            axes.set_ylim(limits)
            if (row, column) != group[0]:
                axes.sharey(placed[group[0]])
            if (row, column - 1) in group:
                axes.tick_params(labelleft=False)
                axes.yaxis.offsetText.set_visible(False)


def _groups(layout: Layout, placed: dict[Place, Axes]) -> list[list[Place]]:
    """The panels that share an axis. Those with another measure or scale keep their own."""
    if layout.figure.share_y is None:
        return []
    groups: dict[tuple, list[Place]] = {}
    for (row, column), panel in layout.cells.items():
        line = {"row": row, "column": column, "all": 0}[layout.figure.share_y]
        key = line, panel.y_label, placed[row, column].get_yscale()
        groups.setdefault(key, []).append((row, column))
    return [group for group in groups.values() if len(group) > 1]
