"""The values that `tune: auto` may try, from a parameter's type, bounds and default."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from numbers import Real
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic.fields import FieldInfo

from ..errors import brief

REACH = 40
"""The doublings and halvings of its start that a search may go: twelve decades each way."""
USUAL_TRIES = 6
"""About so many values are tried in a search for one parameter."""
_HALVINGS_TO_A_BOUND = 7
"""So many values approach a bound that is itself allowed. The next one is the bound."""
_LONGEST_COUNT = 64
"""A count is at most this times the larger side of the data, or one epoch could take for ever."""


@dataclass(frozen=True)
class Range:
    """Rising values, each twice the last, or half as far from a bound."""

    values: tuple[float, ...]
    start: int
    """The index of the value to try first."""
    bounds: frozenset[float]
    """The ends that the parameter cannot pass. Any other end is only where the search gives up."""

    @property
    def whole(self) -> bool:
        return isinstance(self.values[0], int)

    def is_edge(self, index: int) -> bool:
        return index in (0, len(self.values) - 1) and self.values[index] not in self.bounds

    def on_data(self, key: str, rows: int, columns: int) -> "Range":
        """A batch has at most all rows, and there are no more blocks than columns."""
        if not self.whole:
            return self
        natural = {"batch": rows, "batch_size": rows, "blocks": columns}.get(key)
        most = natural or _LONGEST_COUNT * max(rows, columns, self.values[self.start])
        if not self.values[0] <= most < self.values[-1]:
            return self
        values = (*(value for value in self.values if value < most), most)
        bounds = self.bounds | {most} if natural else self.bounds
        return Range(values, min(self.start, len(values) - 1), bounds)

    def every(self, stride: int) -> "Range":
        """Every so many values from the start, and both ends."""
        last = len(self.values) - 1
        kept = sorted({0, *range(self.start % stride, last, stride), self.start, last})
        values = tuple(self.values[index] for index in kept)
        return replace(self, values=values, start=kept.index(self.start))


def number_type(field: FieldInfo) -> type | None:
    """`float` or `int`, if the field takes such numbers."""
    kinds = list(_unpacked(field.annotation))
    kinds += [type(field.default)] * (Any in kinds)
    return next((kind for kind in (float, int) if kind in kinds), None)


def takes_auto(field: FieldInfo) -> bool:
    """Whether the word `auto` can be a value of the field."""
    kinds = list(_unpacked(field.annotation))
    words = [word for kind in kinds if get_origin(kind) is Literal for word in get_args(kind)]
    return "auto" in words or (not number_type(field) and (str in kinds or Any in kinds))


def range_of(key: str, field: FieldInfo, start: float | None) -> Range:
    """The range of a field that takes numbers. A ValueError says why it has none."""
    limits = {
        name: limit
        for item in _unpacked(field)
        for name in ("gt", "ge", "lt", "le")
        if isinstance(limit := getattr(item, name, None), int | float) and math.isfinite(limit)
    }
    low, high = limits.get("gt", limits.get("ge", -1)), limits.get("lt", limits.get("le", math.inf))
    default = field.get_default(call_default_factory=False)
    default = float(default) if isinstance(default, Real) else None
    if high <= 0:
        raise ValueError(f"`tune: auto` tries positive values, and {key} has none; list the values")
    if start is None and default is not None and default <= 0 and low < 0:
        raise ValueError(
            f"`tune: auto` tries positive values, and the default of {key} is {default:g}; "
            "list the values, or say where to begin, as in {tune: auto, start: 1}"
        )
    if start is not None and not low <= start <= high:
        raise ValueError(f"the start {brief(start)} is outside the bounds of {key}")
    closed = [limits[name] for name in ("ge", "le") if limits.get(name, -1) >= 0]
    low = max(low, 0)
    start = start or (default if default and default > 0 else low + min(1, (high - low) / 2))
    if number_type(field) is int:
        least = math.floor(low) + (low not in closed)
        most = high if math.isinf(high) else math.ceil(high) - (high not in closed)
        values = _counts(least, most, start)
        bounds = {least, most}
    else:
        values = _reals(low, high, closed, start)
        bounds = set(closed)
    return Range(tuple(values), _nearest(values, start), frozenset(bounds))


def _counts(least: int, most: float, start: float) -> list[float]:
    powers = (2**k for k in range(math.ceil(math.log2(max(start, 1))) + REACH))
    ends = [least] if math.isinf(most) else [least, most]
    return sorted({*ends, *(value for value in powers if least < value < most)})


def _reals(low: float, high: float, closed: list[float], start: float) -> list[float]:
    """Powers of 2 above the lower bound, so that all methods and all starts share their values."""
    half = (high - low) / 2
    middle = round(math.log2(min(start - low or start, half)))
    above = (2.0**k for k in range(middle - REACH, min(middle + REACH, 1023) + 1))
    nearest = low / 2**_HALVINGS_TO_A_BOUND if low in closed else 0
    values = {low + step for step in above if nearest <= step <= half}
    if math.isfinite(high):
        halvings = _HALVINGS_TO_A_BOUND if high in closed else REACH
        values |= {high - half / 2**k for k in range(halvings)}
    return sorted({value for value in values if low < value < high} | set(map(float, closed)))


def _nearest(values: list[float], wanted: float) -> int:
    positive = (index for index, value in enumerate(values) if value > 0)
    return min(positive, key=lambda index: abs(math.log(values[index] / wanted)), default=0)


def _unpacked(item: Any) -> Iterator[Any]:
    """The types that a field allows, and the constraints on them."""
    if isinstance(item, FieldInfo):
        inner = [item.annotation, *item.metadata]
    elif get_origin(item) in (Annotated, Union, UnionType):
        inner = list(get_args(item))
    else:
        yield item
        return
    for each in inner:
        yield from _unpacked(each)
