"""Matplotlib's settings for our pictures, a figure that keeps them, and the size of text in it."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import matplotlib.style
from matplotlib import font_manager
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from .spec import Style
from .text import MathText, for_matplotlib, length, one_line, warn

WARNING = "#9A3B00"
"""The colour of notes."""
SMALL = 0.82
"""The size of notes, as a share of the font's."""
_LINE_PITCH = 1.22
"""The usual distance between two lines of text, in the same unit."""

_DOTS_AN_INCH = 200
_OURS: dict[str, Any] = {
    "font.size": 8,
    "axes.titlesize": "medium",
    "figure.titlesize": "large",
    "xtick.labelsize": "small",
    "ytick.labelsize": "small",
    "xtick.major.size": 2.5,
    "ytick.major.size": 2.5,
    "ytick.minor.size": 1.5,
    "xtick.major.pad": 2,
    "ytick.major.pad": 2,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.labelpad": 2.5,
    "axes.formatter.limits": (-3, 4),
    "figure.constrained_layout.w_pad": 0.025,
    "figure.constrained_layout.h_pad": 0.025,
    "figure.constrained_layout.wspace": 0.01,
    "figure.constrained_layout.hspace": 0.01,
    "grid.color": "#E6E6E6",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.2,
    "lines.markersize": 4.2,
    "lines.markeredgewidth": 0.8,
    "legend.frameon": False,
    "legend.handlelength": 3.0,
    "legend.columnspacing": 1.2,
    "legend.labelspacing": 0.3,
    "legend.handletextpad": 0.5,
    "savefig.dpi": _DOTS_AN_INCH,
    # Publishers refuse Type 3 fonts.
    "pdf.fonttype": 42,
    "svg.hashsalt": "adsg-bench",
}
# LaTeX would take users' text for code, and other layouts would undo ours.
_ALWAYS = {
    "text.usetex": False,
    "text.parse_math": True,
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
}
_NOT_A_STYLE = ("backend", "interactive", "toolbar", "webagg", "savefig.directory")
_SERIF = "STIXGeneral"
_UNDATED = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


class Canvas(Figure):
    """A figure that is drawn with the settings that it was made with, whenever that happens.

    Matplotlib reads some settings, such as those of ticks and fonts, only when it draws. The
    `keywords` are those of its Figure.
    """

    def __init__(self, **keywords: Any) -> None:
        super().__init__(**keywords)
        self._settings = {key: mpl.rcParams[key] for key in mpl.rcParams if is_set(key)}

    def draw(self, renderer: Any) -> None:
        with mpl.rc_context(self._settings):
            super().draw(renderer)

    def savefig(self, *arguments: Any, **keywords: Any) -> None:
        with mpl.rc_context(self._settings):
            super().savefig(*arguments, **keywords)

    def _repr_png_(self) -> bytes:
        """Notebooks call this to show the figure."""
        stream = io.BytesIO()
        self.savefig(stream, format="png", dpi=150)
        return stream.getvalue()


def is_set(key: Any) -> bool:
    """Return whether matplotlib's setting with this `key` now differs from its default."""
    return not key.startswith(_NOT_A_STYLE) and mpl.rcParams[key] != mpl.rcParamsDefault[key]


@contextmanager
def styled(style: Style) -> Iterator[None]:
    """Apply our settings where the caller has none of their own, and a `style`'s over both."""
    settings: dict[Any, Any] = {}
    for key, value in _OURS.items():
        if not is_set(key):
            settings[key] = value
    for key, value in style.rc.items():
        if not key.startswith(_NOT_A_STYLE):
            settings[key] = value
    if style.font:
        settings |= _font(style.font)
    if style.font_size:
        settings["font.size"] = style.font_size
    if style.size:
        settings["savefig.bbox"] = "standard"
    settings |= _ALWAYS
    with mpl.rc_context(settings):
        yield


@contextmanager
def paper_style() -> Iterator[None]:
    """Set the user's matplotlibrc aside, so that a folder's files are the same on any machine."""
    with matplotlib.style.context("default"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def picture(canvas: Figure, kind: str) -> bytes:
    """Return a `canvas` as a file of a `kind` such as `png`, the same to the byte each time."""
    stream = io.BytesIO()
    canvas.savefig(stream, format=kind, metadata=_UNDATED.get(kind))
    return stream.getvalue()


def width_in_points(text: str, font: FontProperties) -> float:
    """Measure a `text` that is set on one line in this `font`."""
    is_math = isinstance(text, MathText)
    shown = text if is_math else one_line(text)
    return text_to_path.get_text_width_height_descent(shown, font, is_math)[0]


def height_in_points(text: str, font: FontProperties) -> float:
    """Return the room that the lines of a fitted `text` take in this `font`."""
    lines = len(text.splitlines())
    usual = _LINE_PITCH * font.get_size() * lines
    if lines < 2:
        return usual
    # Some fonts, such as our serif, set their lines farther apart.
    sample = Text(text=text, fontproperties=font, figure=Figure(dpi=72))
    return max(usual, sample.get_window_extent(RendererAgg(1, 1, 72)).height)


def fitted(text: str, inches: float, font: FontProperties) -> str:
    """Return a `text` for matplotlib, in lines that take about so many `inches` in this `font`."""
    if not one_line(text).strip():
        return ""
    width = width_in_points(text, font) / 72
    if width <= inches:
        return for_matplotlib(text)
    return for_matplotlib(text, max(int(length(text) * inches / width), 12))


def _font(name: str) -> dict[str, Any]:
    """The settings that choose a font, with one like it if it is not installed."""
    installed = {font.name.casefold(): font.name for font in font_manager.fontManager.ttflist}
    generic = {"serif": _SERIF, "sans-serif": "DejaVu Sans", "monospace": "DejaVu Sans Mono"}
    family = (installed | generic).get(name.casefold())
    like_times = family == _SERIF or "times" in name.casefold()
    if family is None:
        family = _SERIF if like_times else "DejaVu Sans"
        warn(f"the font {name!r} is not installed, so {family} is used")
    settings: dict[str, Any] = {"font.family": [family, "DejaVu Sans"]}
    if like_times:
        settings["mathtext.fontset"] = "stix"
    return settings
