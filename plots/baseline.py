"""A curve and its baseline in one picture, for a regression check that has failed."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from .canvas import Canvas, paper_style, picture, styled
from .output import write
from .panels.base import DIVERGED, FLOOR
from .panels.curves import HEADROOM
from .spec import Style
from .text import drawn

Trials = Sequence[tuple[ArrayLike, ArrayLike]]
"""The passes and the relative suboptimality of each trial."""

_LINES: dict[str, dict[str, Any]] = {
    "baseline": {"color": "#0072B2", "linestyle": (0, (4, 1.5))},
    "this run": {"color": "#D55E00", "linestyle": "-"},
}


def draw_with_baseline(
    file: Path, title: str, run: Trials, baseline: Trials, floor: float, behind: float | None = None
) -> None:
    """Write a PNG or a PDF, by the file's suffix. `behind` is the pass count to point at."""
    with paper_style(), styled(Style()):
        canvas = comparison(title, run, baseline, floor, behind)
        write(file, picture(canvas, file.suffix[1:]))


def comparison(
    title: str, run: Trials, baseline: Trials, floor: float, behind: float | None
) -> Canvas:
    canvas = Canvas(figsize=(4.8, 3.4), layout="constrained")
    axes = canvas.add_subplot(xlabel="Passes", yscale="log")
    axes.set_ylabel("Relative suboptimality")
    axes.set_title(drawn(title, 70))
    floor = max(floor, float(np.finfo(float).eps))
    for label, trials in (("baseline", baseline), ("this run", run)):
        _draw_trials(axes, label, trials, floor)
    if axes.get_ylim()[0] <= floor:
        axes.axhline(floor, label="certified floor", **FLOOR)
    if behind is not None:
        axes.axvline(behind, color="black", linewidth=0.6, label="farthest behind")
    axes.set_xlim(left=0)
    canvas.legend(loc="outside lower center", ncols=4, columnspacing=1.0, handlelength=2.2)
    return canvas


def _draw_trials(axes: Axes, label: str, trials: Trials, floor: float) -> None:
    """Draw every trial, since the spread is what the check allows for."""
    line = _LINES[label]
    axes.plot([], [], label=label if len(trials) else f"{label}: no curve", **line)
    for passes, errors in trials:
        x, y = np.asarray(passes, dtype=float), np.asarray(errors, dtype=float)
        (lost,) = np.nonzero(~(y <= HEADROOM))
        end = lost[0] + 1 if lost.size else y.size
        x, y = x[:end], np.fmin(y[:end], HEADROOM).clip(min=floor)
        axes.plot(x, y, linewidth=0.9, alpha=0.75, **line)
        if lost.size:
            axes.plot(x[-1], y[-1], color=line["color"], **DIVERGED)
