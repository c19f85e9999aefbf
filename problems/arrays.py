"""Converts any array-like to plain doubles, or refuses it and names the entry at fault."""

import reprlib
import warnings
from collections.abc import Iterable, Sequence
from decimal import Decimal
from numbers import Complex, Real
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .errors import ProblemError

_NUMBERS = "all entries must be numbers"
_REAL = "only real numbers can be used"


class BadEntry(Exception):
    """An entry that is no usable number, at an index into its array."""

    def __init__(self, index: Iterable[Any], fault: str, advice: str = _NUMBERS) -> None:
        self.index, self.fault, self.advice = tuple(map(int, index)), fault, advice

    def at(self, index: Iterable[Any]) -> "BadEntry":
        """The same fault, at an index into a larger array."""
        return BadEntry(index, self.fault, self.advice)

    def refusal(self, what: str, names: Sequence[Any] | None = None) -> ProblemError:
        """The error for the user. `what` names the array, and `names` its columns."""
        place = ", ".join(map("{} {}".format, ("row", "column"), self.index))
        if names is not None and len(self.index) == 2:
            place += f" ({reprlib.repr(names[self.index[1]])})"
        place = f" in {place} (counting from 0)" if place else ""
        verb = "hold" if what.endswith("s") else "holds"
        return ProblemError(f"{what} {verb} {self.fault}{place}; {self.advice}")


def real_array(values: Any, what: str, lenient: bool = False) -> np.ndarray:
    """The plain array of doubles that `values` stands for. It may share their memory.

    `what` names the values in a message, such as "the weights". Missing values are refused, and
    infinities are not. With `lenient`, text that spells a number and times count as numbers.
    """
    table = as_table(values)
    try:
        if table is None:
            return _doubles(_array(values, what), lenient)
        array = np.empty(table.shape)
        for j in range(table.shape[1]):
            array[:, j] = _column(table, j, lenient)
        return array
    except BadEntry as entry:
        raise entry.refusal(what, column_names(values)) from None


def sparse_table(table: pd.DataFrame, what: str) -> sparse.csc_array:
    """A table as a sparse matrix. Only one column at a time is dense."""
    rows, entries = [], []
    for j in range(table.shape[1]):
        try:
            column = _column(table, j, lenient=False)
        except BadEntry as entry:
            raise entry.refusal(what, column_names(table)) from None
        rows.append(np.flatnonzero(column))
        entries.append(column[rows[-1]])
    starts = np.cumsum([0, *map(len, rows)])
    return sparse.csc_array((np.concatenate(entries), np.concatenate(rows), starts), table.shape)


def as_table(values: Any) -> pd.DataFrame | None:
    """The values as a pandas frame if they are a table, whose columns can differ in type."""
    if isinstance(values, pd.DataFrame):
        return values
    if hasattr(values, "column_names") and hasattr(values, "to_pandas"):  # an Arrow table
        return values.to_pandas(ignore_metadata=True)
    if type(values) in (np.ndarray, np.recarray) and values.dtype.names and values.ndim == 1:
        return pd.DataFrame({name: values[name].tolist() for name in values.dtype.names})
    return None


def column_names(values: Any) -> list[Any] | None:
    """The names of a table's columns, or None for values that are no table."""
    return None if (table := as_table(values)) is None else list(table.columns)


def describe(value: float) -> str:
    """Words for a number that cannot be used."""
    return "a missing value (NaN)" if np.isnan(value) else f"an infinity ({value})"


def real_part(array: np.ndarray) -> np.ndarray:
    """The real part of complex numbers that have no other."""
    for index in np.argwhere(array.imag != 0):
        raise BadEntry(index, f"the complex number {array[tuple(index)]}", _REAL)
    return array.real


def _column(table: pd.DataFrame, j: int, lenient: bool) -> np.ndarray:
    try:
        return _doubles(_array(table.iloc[:, j], "a column"), lenient)
    except BadEntry as entry:
        raise entry.at((entry.index[0], j)) from None


def _array(values: Any, what: str) -> np.ndarray:
    """The values as a NumPy array of any type. Masked ones are refused, as NumPy would use them."""
    if sparse.issparse(values):
        return values.toarray()
    if isinstance(values, list | tuple) and any(map(np.ma.isMaskedArray, values)):
        mask: Any = [np.ma.getmaskarray(row) for row in values]
    else:
        mask = [values.mask] if np.ma.isMaskedArray(values) and not values.dtype.names else []
    for row, masked in enumerate(mask):
        for index in np.argwhere(masked):
            place = index if np.ma.isMaskedArray(values) else (row, *index)
            raise BadEntry(place, "a missing value (masked)")
    try:
        with warnings.catch_warnings(action="ignore"):  # a masked number becomes NaN
            array = np.asarray(values)
    except (TypeError, ValueError, RuntimeError) as error:
        raise ProblemError(f"{what} must be an array, but {_no_array(values, error)}") from None
    if array.dtype.kind in "US" and isinstance(values, list | tuple):
        return np.asarray(values, dtype=object)  # NumPy has made text of the numbers too
    if array.dtype.kind == "O" and array.ndim == 0 and not isinstance(values, Real | Decimal):
        raise ProblemError(f"{what} must be an array or a list, not {type(values).__name__}")
    return array


def _no_array(values: Any, error: Exception) -> str:
    if isinstance(values, list | tuple):
        lengths = [len(row) if isinstance(row, list | tuple | np.ndarray) else 1 for row in values]
        for row, length in enumerate(lengths):
            if length != lengths[0]:
                return f"row 0 has length {lengths[0]} and row {row} has length {length}"
    return f"NumPy cannot make one of it: {str(error)[:200]}"


def _doubles(array: np.ndarray, lenient: bool) -> np.ndarray:
    if array.dtype.kind == "c":
        array = real_part(array)
    if array.dtype.kind in "mM":
        for index in np.argwhere(np.isnat(array)):
            raise BadEntry(index, "a missing value (NaT)")
    if array.dtype.kind in ("biufmM" if lenient else "biuf"):
        with np.errstate(over="ignore"):
            doubles = array.astype(np.float64, copy=False)
    else:
        doubles = np.empty(array.shape)
        for place, entry in np.ndenumerate(array):
            doubles[place] = _number(place, entry, lenient)
    if doubles.size and np.isnan(doubles.min()):
        raise BadEntry(np.argwhere(np.isnan(doubles))[0], describe(np.nan))
    return doubles


def _number(index: tuple[int, ...], entry: Any, lenient: bool) -> float:
    if entry is None or entry is pd.NA or entry is pd.NaT or entry is np.ma.masked:
        raise BadEntry(index, f"a missing value ({entry})")
    if isinstance(entry, np.datetime64 | np.timedelta64) or hasattr(entry, "isoformat"):
        raise BadEntry(
            index, f"the date or time {entry}", "convert it to a number, such as seconds"
        )
    is_text = isinstance(entry, str | bytes)
    if isinstance(entry, Complex) and not isinstance(entry, Real):
        if entry.imag:
            raise BadEntry(index, f"the complex number {entry}", _REAL)
        entry = entry.real
    try:
        if lenient or not is_text:
            return float(entry)
    except OverflowError:
        raise BadEntry(index, "a number too large for a double", "rescale it") from None
    except (TypeError, ValueError):
        pass
    shown = reprlib.repr(entry.item() if isinstance(entry, np.generic) else entry)
    raise BadEntry(index, f"the text {shown}" if is_text else f"the {type(entry).__name__} {shown}")
