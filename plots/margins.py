"""What stands around the panels of a figure: its title, its legend and its lines of small print."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from matplotlib import rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.font_manager import FontProperties
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path
from matplotlib.transforms import ScaledTranslation, Transform

from .canvas import Canvas
from .headings import Headings
from .layouts import Layout
from .style import WARNING, LineStyle
from .text import Formula, drawn, length, one_line
from .wording import Wording, printed

SMALL = 0.82
"""The size of notes, as a share of the font's."""
LINE_PITCH = 1.22
"""The distance between two lines of text, in the same unit."""
_PAD = 0.03
_ABOVE_THE_PANELS = 0.05
"""The inches that keep a cross on a panel's upper edge out of the text above it."""
_LONGEST_LABEL = 50
_OUTSIDE = ("below", "above", "right", "none")


class Margins:
    """Puts all that on the canvas, and knows how many inches it takes on each side."""

    def __init__(
        self, canvas: Canvas, layout: Layout, styles: dict[str, LineStyle], headings: Headings
    ) -> None:
        self._canvas, self._layout, self._styles = canvas, layout, styles
        self._renderer = FigureCanvasAgg(canvas).get_renderer()
        self.top = self.bottom = self.right = 0.0
        self.beside = 0.0
        """The height of a legend on the right."""
        figure, small = layout.figure, SMALL * rcParams["font.size"]
        self._text(canvas.suptitle, printed(figure.title), True, rcParams["figure.titlesize"])
        self._text(partial(_plain_text, canvas), headings.common, True, rcParams["axes.titlesize"])
        self._text(partial(_plain_text, canvas, color=WARNING), headings.note, True, small)
        if figure.trials_line:
            self._text(partial(_plain_text, canvas, alpha=0.7), _trials_line(layout), False, small)
        if figure.legend == "right":
            self._legend_on_the_right()
        elif figure.legend in ("above", "below"):
            self._legend_across(at_top=figure.legend == "above")
        if self.top:
            self.top += _ABOVE_THE_PANELS

    @property
    def fit(self) -> bool:
        """Whether every legend is within the canvas."""
        width, height = self._canvas.get_size_inches()
        return all(w <= width and h <= height for w, h in map(self._size, self._canvas.legends))

    def _text(self, write: Callable[..., Artist], text: str, at_top: bool, size: Any) -> None:
        if text:
            text = fitted(text, self._canvas.get_figwidth() - 2 * _PAD, FontProperties(size=size))
            place = {"x": 0.5, "y": int(at_top), "transform": self._from_the_edge(at_top)}
            side = "top" if at_top else "bottom"
            self._take(write(text, **place, ha="center", va=side, fontsize=size), at_top)

    def _legend_across(self, at_top: bool) -> None:
        """Use the fewest rows in which the legend fits."""
        place = {
            "loc": "upper center" if at_top else "lower center",
            "bbox_to_anchor": (0.5, int(at_top)),
            "bbox_transform": self._from_the_edge(at_top),
        }
        entries, room = _entries(self._layout, self._styles), self._canvas.get_figwidth() - _PAD
        font = FontProperties(size=rcParams["legend.fontsize"])
        handle = rcParams["legend.handlelength"] * font.get_size() / 72
        counts = {math.ceil(len(entries) / rows) for rows in range(1, len(entries) + 1)}
        for columns in sorted((n for n in counts if n == 1 or n * handle < room), reverse=True):
            longest = room - 2 * handle if columns == 1 else math.inf
            legend = _legend(self._canvas.legend, entries, longest, ncols=columns, **place)
            if columns == 1 or self._size(legend)[0] <= room:
                break
            legend.remove()
        self._take(legend, at_top)

    def _legend_on_the_right(self) -> None:
        entries, size = _entries(self._layout, self._styles), self._layout.figure.size
        longest = self._canvas.get_figwidth() / 4
        for columns in range(1, len(entries) + 1):
            legend = _legend(
                self._canvas.legend, entries, longest, loc="center right", ncols=columns
            )
            self.right, self.beside = self._size(legend)
            if not size or self.beside <= size[1] - 2 * max(self.top, self.bottom):
                break
            if columns < len(entries):
                legend.remove()

    def _from_the_edge(self, at_top: bool) -> Transform:
        shift = -(self.top + _PAD) if at_top else self.bottom + _PAD
        return self._canvas.transFigure + ScaledTranslation(0, shift, self._canvas.dpi_scale_trans)

    def _take(self, artist: Artist, at_top: bool) -> None:
        height = self._size(artist)[1] + _PAD
        self.top, self.bottom = self.top + height * at_top, self.bottom + height * (not at_top)

    def _size(self, artist: Artist) -> tuple[float, float]:
        box = artist.get_window_extent(self._renderer)
        return box.width / self._canvas.dpi, box.height / self._canvas.dpi


def inside_legend(axes: Axes, layout: Layout, styles: dict[str, LineStyle]) -> None:
    """Put the legend into this panel, if the figure asks for a place inside."""
    if (place := layout.figure.legend) not in _OUTSIDE:
        frame = {"frameon": True, "edgecolor": "none", "borderaxespad": 0.2, "borderpad": 0.25}
        legend = _legend(axes.legend, _entries(layout, styles), math.inf, loc=place, **frame)
        # It covers the grid, and never a curve.
        legend.set(in_layout=False, zorder=1.9)


def fitted(text: str, inches: float, font: FontProperties) -> str:
    """The text for matplotlib, broken into lines that are about this wide at most."""
    is_math = isinstance(text, Formula)
    shown = text if is_math else one_line(text)
    if not shown.strip():
        return ""
    width = text_to_path.get_text_width_height_descent(shown, font, is_math)[0] / 72
    return (
        drawn(text) if width <= inches else drawn(text, max(int(length(text) * inches / width), 12))
    )


def _plain_text(canvas: Canvas, text: str, **keywords: Any) -> Artist:
    return canvas.text(s=text, **keywords)


def _entries(layout: Layout, styles: dict[str, LineStyle]) -> list[tuple[str, dict[str, Any]]]:
    wording = Wording(layout.figure.labels)
    symbols = {k: v for panel in layout.cells.values() for k, v in panel.symbols().items()}
    return [(wording.solver(label), style.line()) for label, style in styles.items()] + [
        (text, {"color": rcParams["text.color"]} | keywords) for text, keywords in symbols.items()
    ]


def _legend(
    make: Callable[..., Legend],
    entries: list[tuple[str, dict[str, Any]]],
    inches: float,
    **keywords: Any,
) -> Legend:
    handles = [Line2D([], [], **line) for _, line in entries]
    tight = {"borderaxespad": 0, "borderpad": 0.25}
    legend = make(handles, ["."] * len(entries), **tight | keywords)
    # The labels are set afterwards, because matplotlib before 3.10 drops one that starts with _.
    for text, (label, _) in zip(legend.get_texts(), entries, strict=True):
        short = inches == math.inf
        font = text.get_fontproperties()
        text.set_text(drawn(label, _LONGEST_LABEL) if short else fitted(label, inches, font))
    return legend


def _trials_line(layout: Layout) -> str:
    panels = layout.cells.values()
    counts = {count for panel in panels for count in panel.trial_counts}
    count = f"{min(counts)} to {max(counts)}" if len(counts) > 1 else max(counts)
    how = layout.figure.average
    trials = "One trial" if max(counts) == 1 else f"{how.capitalize()} of {count} trials"
    return "; ".join([trials, *dict.fromkeys(text for p in panels for text in p.explanations)])
