"""A curve and its baseline in one picture, for a regression check that has failed."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..canvas import Canvas, paper_style, picture, styled
from ..record import write
from ..spec import Style
from ..text import for_matplotlib
from .curves import HEADROOM
from .panel import DIVERGED, FLOOR

ErrorCurves = Sequence[tuple[ArrayLike, ArrayLike]]
"""The passes and the relative error of each trial."""

_SUBOPTIMALITY = "relative suboptimality"
_LINES: dict[str, dict[str, Any]] = {
    "baseline": {"color": "#0072B2", "linestyle": (0, (4, 1.5))},
    "this run": {"color": "#D55E00", "linestyle": "-"},
}


def draw_with_baseline(
    file: Path,
    title: str,
    run: ErrorCurves,
    baseline: ErrorCurves,
    floor: float,
    behind: float | None = None,
    error: str = _SUBOPTIMALITY,
) -> None:
    """Write a picture of a solver's curves over those of its baseline.

    Args:
        file: Where it goes. The suffix chooses between PNG and PDF.
        title: The words above it.
        run: The curves of this run.
        baseline: The stored curves.
        floor: The error below which values mean nothing.
        behind: The passes at which the run is farthest behind, which get a line.
        error: What the curves show.
    """
    with paper_style(), styled(Style()):
        canvas = comparison(title, run, baseline, floor, behind, error)
        write(file, picture(canvas, file.suffix[1:]))


def comparison(
    title: str,
    run: ErrorCurves,
    baseline: ErrorCurves,
    floor: float,
    behind: float | None,
    error: str = _SUBOPTIMALITY,
) -> Canvas:
    """Draw the picture that `draw_with_baseline` writes, from the same arguments."""
    canvas = Canvas(figsize=(4.8, 3.4), layout="constrained")
    axes = canvas.add_subplot(xlabel="Passes", yscale="log")
    axes.set_ylabel(error.capitalize())
    axes.set_title(for_matplotlib(title, 70))
    floor = max(floor, float(np.finfo(float).eps))
    _draw_trials(axes, "baseline", baseline, floor)
    _draw_trials(axes, "this run", run, floor)
    if axes.get_ylim()[0] <= floor:
        axes.axhline(
            floor, label="certified floor" if error == _SUBOPTIMALITY else "floor", **FLOOR
        )
    if behind is not None:
        axes.axvline(behind, color="black", linewidth=0.6, label="farthest behind")
    axes.set_xlim(left=0)
    canvas.legend(loc="outside lower center", ncols=4, columnspacing=1.0, handlelength=2.2)
    return canvas


def _draw_trials(axes: Axes, label: str, trials: ErrorCurves, floor: float) -> None:
    """Draw every trial, since the spread is what the check allows for."""
    line = _LINES[label]
    axes.plot([], [], label=label if len(trials) else f"{label}: no curve", **line)
    for passes, errors in trials:
        x = np.asarray(passes, dtype=float)
        y = np.asarray(errors, dtype=float)
        out_of_view = np.flatnonzero(np.isnan(y) | (y > HEADROOM))
        if out_of_view.size:
            x = x[: out_of_view[0] + 1]
            y = y[: out_of_view[0] + 1]
        y = np.fmin(y, HEADROOM).clip(min=floor)
        axes.plot(x, y, linewidth=0.9, alpha=0.75, **line)
        if out_of_view.size:
            axes.plot(x[-1], y[-1], color=line["color"], **DIVERGED)
