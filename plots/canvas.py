"""Matplotlib's settings for our pictures, and a figure that keeps them."""

import io
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import matplotlib.style
from matplotlib import font_manager
from matplotlib.figure import Figure

from .spec import Style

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

    Matplotlib reads some settings, such as those of ticks and fonts, only when it draws.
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
    """Whether a setting of matplotlib now differs from its default."""
    return not key.startswith(_NOT_A_STYLE) and mpl.rcParams[key] != mpl.rcParamsDefault[key]


@contextmanager
def styled(style: Style) -> Iterator[None]:
    """Apply our settings where the caller has none of their own, and the style's over both."""
    settings: dict[Any, Any] = {key: value for key, value in _OURS.items() if not is_set(key)}
    settings |= {key: value for key, value in style.rc.items() if not key.startswith(_NOT_A_STYLE)}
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
    """The figure as a file of this format, the same to the byte each time."""
    stream = io.BytesIO()
    canvas.savefig(stream, format=kind, metadata=_UNDATED.get(kind))
    return stream.getvalue()


def _font(name: str) -> dict[str, Any]:
    installed = {font.name.casefold(): font.name for font in font_manager.fontManager.ttflist}
    generic = {"serif": _SERIF, "sans-serif": "DejaVu Sans", "monospace": "DejaVu Sans Mono"}
    family = (installed | generic).get(name.casefold())
    like_times = family == _SERIF or "times" in name.casefold()
    if family is None:
        family = _SERIF if like_times else "DejaVu Sans"
        logging.getLogger(__name__).warning(
            "warning: the font %r is not installed, so %s is used", name, family
        )
    formulas = {"mathtext.fontset": "stix"} if like_times else {}
    return {"font.family": [family, "DejaVu Sans"], **formulas}
