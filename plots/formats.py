"""One way of writing numbers for a whole column, so that they line up and can be compared."""

import math
from collections.abc import Iterable
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal
from typing import NamedTuple

_ROUNDINGS = {"": ROUND_HALF_EVEN, "<": ROUND_CEILING, ">": ROUND_FLOOR}


class NumberFormat(NamedTuple):
    scientific: bool
    decimals: int

    @classmethod
    def of(cls, values: Iterable[float], digits: int, scientific: bool = False) -> "NumberFormat":
        """The format that gives the largest value `digits` digits, and the smallest nearly so."""
        sizes = [abs(value) for value in values if math.isfinite(value) and value]
        if not sizes:
            return cls(False, 0)
        whole = all(size == round(size) for size in sizes) and max(sizes) < 1e10
        if scientific or not (whole or (min(sizes) >= 1e-3 and max(sizes) < 1e6)):
            found = cls(True, digits - 1)
        else:
            top, bottom = (math.floor(math.log10(size)) for size in (max(sizes), min(sizes)))
            fewest = max(digits - 1, min(digits, 2))
            found = cls(False, max(digits - 1 - top, fewest - 1 - bottom, 0))
        # Zeros at the end of every number say nothing, unless they come from rounding.
        while found.decimals:
            shorter = cls(found.scientific, found.decimals - 1)
            if not all(math.isclose(shorter._rounded(size, ""), size) for size in sizes):
                break
            found = shorter
        return found

    def __call__(self, value: float, bound: str = "") -> str:
        """Write a value. A bound, `<` or `>`, is rounded to the side on which it stays true."""
        if not math.isfinite(value):
            return "" if math.isnan(value) else "∞" if value > 0 else "-∞"
        rounded = self._rounded(value, bound)
        if not self.scientific:
            return f"{bound}{rounded:,.{self.decimals}f}"
        mantissa, power = f"{float(rounded):.{self.decimals}e}".split("e")
        return f"{bound}{mantissa}e{int(power)}" if value else f"{bound}0"

    def _rounded(self, value: float, bound: str) -> Decimal:
        exact = Decimal(f"{value:.15g}")
        last = (exact.adjusted() if self.scientific else 0) - self.decimals
        return exact.scaleb(-last).to_integral_value(_ROUNDINGS[bound]).scaleb(last)
