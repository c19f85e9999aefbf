"""The scales, limits and ticks of a panel's axes."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import Formatter, Locator, MaxNLocator, NullFormatter, NullLocator

from ...schema.derived import Array
from ..spec import Limits, View
from ..text import drawn

# Over fewer, the powers of 10 alone may label just one tick.
_FEW_DECADES = 2.05
_MOST_TICKS = 6
_MOST_POWERS = 7
_WIDE_RANGE = 4
"""Values that span this factor get a logarithmic axis."""


def usable(limits: Limits, log: bool) -> Limits:
    """The limits without an end that a logarithmic axis cannot show."""
    low, high = (None if log and end is not None and end <= 0 else end for end in limits)
    return low, high


def frame_y(
    axes: Axes, y: Array, log: bool, limits: Limits, *, ceiling: float = np.inf, spare: float = 1.0
) -> None:
    """Fit the y axis to these values, up to `ceiling`, or to `spare` if none can be shown."""
    y = y[np.isfinite(y) & ((y > 1e-300) | (not log))]
    low, high = (y.min(), y.max()) if y.size else ((abs(spare) or 1.0) if log else spare,) * 2
    high = max(low, min(high, ceiling))
    bottom, top = usable(limits, log)
    if bottom is not None:
        low, high = bottom, max(high, bottom)
    if top is not None:
        low, high = min(low, top), top
    if not log:
        margin = 0.04 * (high - low) or 0.5
        axes.set_ylim(low - margin * (bottom is None), high + margin * (top is None))
        return
    decades = np.log10(high / low)
    # At least one decade is shown, so that there are two labelled ticks to read from.
    margin = 10 ** max(0.04 * decades, (1.1 - decades) / 2)
    axes.set_yscale("log")
    axes.set_ylim(bottom or low / margin, top or high * margin)
    axes.yaxis.set_major_locator(_Powers())
    axes.yaxis.set_major_formatter(_PowerLabels())
    axes.yaxis.set_minor_formatter(NullFormatter())
    if decades > 4:
        axes.yaxis.set_minor_locator(NullLocator())


class _Powers(Locator):
    """As many powers of 10 as the axis has room for. Over few decades 3, 30 and so on join them."""

    def __call__(self) -> list[float]:
        assert isinstance(self.axis, Axis)
        low, high = sorted(np.log10(self.axis.get_view_interval()))
        room = min(max(self.axis.get_tick_space() + 1, 3), _MOST_POWERS)
        powers = range(math.ceil(low - 1e-9), math.floor(high + 1e-9) + 1)
        if high - low < _FEW_DECADES:
            around = range(powers.start - 1, powers.stop)
            ticks = [digit * 10.0**power for power in around for digit in (1, 3)]
            ticks = [tick for tick in ticks if low - 1e-9 <= math.log10(tick) <= high + 1e-9]
            if len(ticks) < 2:
                return list(MaxNLocator(room).tick_values(10**low, 10**high))
            if len(powers) < 2 or len(ticks) <= room:
                return ticks
        for stride in range(1, len(powers) + 1):
            ticks = [10.0**power for power in powers if power % stride == 0]
            if len(ticks) <= room:
                break
        return ticks


class _PowerLabels(Formatter):
    """Powers of 10, or plain numbers if there are ticks between the powers."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return short_tick(x)

    def format_ticks(self, values: list[float]) -> list[str]:
        if not all(map(_is_a_power, values)):
            return list(map(short_tick, values))
        return [rf"$\mathdefault{{10^{{{round(math.log10(value))}}}}}$" for value in values]


def _is_a_power(value: float) -> bool:
    return value > 0 and abs(math.log10(value) - round(math.log10(value))) < 1e-6


def frame_values(axes: Axes, values: list[float | str], view: View) -> dict[float | str, float]:
    """Fit the x axis to the values of a parameter, and return the place of each."""
    values = list(dict.fromkeys(values))
    numbers = sorted(value for value in values if not isinstance(value, str))
    if len(numbers) < len(values):
        names = [drawn(v if isinstance(v, str) else f"{v:g}", 14) for v in values]
        axes.set_xticks(range(len(values)), names)
        axes.set_xlim(-0.5, len(values) - 0.5)
        return {value: place for place, value in enumerate(values)}
    low, high = numbers[0], numbers[-1]
    if log_x := low > 0 and view.is_log_x(high >= _WIDE_RANGE * low):
        axes.set_xscale("log")
        margin = (high / low) ** 0.07 if high > low else 2
        axes.set_xlim(low / margin, high * margin)
    else:
        margin = 0.07 * (high - low) or 0.5
        axes.set_xlim(low - margin, high + margin)
    ticks = numbers[:: -(-len(numbers) // _MOST_TICKS)]
    steps = np.diff(np.log(ticks) if log_x else ticks)
    if not steps.size or steps.min() > steps.sum() / (2 * _MOST_TICKS):
        axes.set_xticks(ticks, [short_tick(tick) for tick in ticks])
        axes.xaxis.set_minor_locator(NullLocator())
    axes.set_xlim(*usable(view.xlim, log_x))
    return {value: value for value in numbers}


def short_tick(value: float, _: float | None = None) -> str:
    digits, power = f"{value:.2e}".split("e")
    if -3 < int(power) < 4:
        return f"{value:g}"
    factor = "" if float(digits) == 1 else rf"{float(digits):g}{{\times}}"
    return rf"$\mathdefault{{{factor}10^{{{int(power)}}}}}$"
