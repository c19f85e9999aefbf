"""What a column becomes depends on its cells.

- Numbers are a feature, even if the table declares them as categories. pandas' durations are
  numbers in their own unit.
- `true` and `false`, or `T` and `F`, become 1 and 0.
- Other texts become a column of 0 and 1 for each text. These columns are in sorted order, and have
  names such as `size=low`. Letter case counts.
- Dates, amounts such as `5%`, and texts among numbers are refused. So is a column whose different
  texts number over 90% of its rows, or over 50% if there are more than 100 of them. A nominal
  attribute of ARFF or a categorical of pandas may hold any texts.
- An empty cell, `?`, `NA`, `NaN`, `null` and Excel's errors are missing values. They do not count
  in an ignored column, and a declared category may be called `NA` or `null`.
"""

import re
import unicodedata
from collections import Counter
from typing import NamedTuple

import numpy as np

from ..errors import DataError, listed, shown
from ..labels import fault_of, folded, is_missing, text_labels, without_full_stop
from ..numerals import is_number
from .base import CellTable, LabelColumn

DROP_ADVICE = "`missing: drop` leaves out the rows with a missing value"
_IGNORE_ADVICE = "leave it out by naming it under `ignore`"
_TRUTH = {"t": 1.0, "true": 1.0, "f": 0.0, "false": 0.0}
_DATE_OR_TIME = re.compile(
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?([-/.])\d\d?\1\d\d|\d\d?[- ][A-Z][a-z]{2}[- ]\d\d"
    r"|[A-Z][a-z]{2,8}\.? \d\d?, \d{4}|(-?\d+ days?,? \+?)?\d\d?:\d\d"
)
_AROUND_AN_AMOUNT = " \u00a0\u202f%$€£¥₹()-"
_FEW_CATEGORIES = 100


class ColumnValues(NamedTuple):
    """Holds a column's cells.

    Args:
        numbers: The number in each cell, or the position of its category. NaN is a missing value.
        categories: The texts that those positions stand for, if the column holds texts.
    """

    numbers: np.ndarray
    categories: tuple[str, ...] = ()


def is_value(text: str) -> bool:
    """Return whether a `text` is a number, true or false, or stands for a missing value."""
    return is_number(text) or is_missing(text) or folded(text) in ("true", "false")


def feature_values(
    table: CellTable, column: int, numbers: np.ndarray, holds_texts: bool | None
) -> ColumnValues:
    """Return the values of a feature, or refuse a cell that is neither usable nor missing.

    Args:
        table: The table.
        column: The feature's position in it.
        numbers: The number in each of its cells, or NaN.
        holds_texts: Whether it holds categories, if the training data has settled that.
    """
    is_finite = np.isfinite(numbers)
    if is_finite.all() and not holds_texts:
        return ColumnValues(numbers)
    texts = [unicodedata.normalize("NFKC", text).strip() for text in table.texts(column)]
    missing = _missing_among(table, column, texts)
    distinct = [text for text in dict.fromkeys(texts) if text not in missing]
    if not distinct:
        raise DataError(
            f"{table.place(0, column)}: the cell {fault_of(texts[0])}, and the column has no "
            f"value at all; {_IGNORE_ADVICE}"
        )
    if not holds_texts and all(folded(text) in _TRUTH for text in distinct):
        truth = {text: _TRUTH[folded(text)] for text in distinct}
        return ColumnValues(np.array([truth.get(text, np.nan) for text in texts]))
    faulty = [row for row in np.flatnonzero(~is_finite).tolist() if texts[row] not in missing]
    if not faulty and not holds_texts:
        return ColumnValues(numbers)

    if holds_texts is None:
        is_among_numbers = not np.isnan(numbers).all()
        if column not in table.categorical:
            _refuse_unless_categories(table, column, texts, distinct, faulty[0], is_among_numbers)
    elif not holds_texts:
        cause = f"{fault_of(texts[faulty[0]])}, though the training data has numbers there"
        raise DataError(f"{table.place(faulty[0], column)}: the cell {cause}")
    categories = tuple(sorted(distinct))
    _tell_of_near_repeats(table, column, categories)
    codes = {text: float(code) for code, text in enumerate(categories)}
    return ColumnValues(np.array([codes.get(text, np.nan) for text in texts]), categories)


def _missing_among(table: CellTable, column: int, texts: list[str]) -> set[str]:
    """Return those `texts` of a column that stand for a missing value."""
    if column in table.categorical:
        # A declared category may well be called NA or null.
        return {text for text in set(texts) if text.strip() in ("", "?", "NaN")}
    return set(filter(is_missing, set(texts)))


def _tell_of_near_repeats(table: CellTable, column: int, categories: tuple[str, ...]) -> None:
    """Tell of two categories that may be one. They stay apart, since AA and Aa can be two."""
    first: dict[str, str] = {}
    for text in categories:
        other = first.setdefault(without_full_stop(text), text)
        if other != text:
            table.tell(
                f"{shown(other)} and {shown(text)} in the column {table.column_called(column)} "
                "are taken for two categories; if they are one, spell them alike"
            )
            return


def _refuse_unless_categories(
    table: CellTable,
    column: int,
    texts: list[str],
    distinct: list[str],
    row: int,
    is_among_numbers: bool,
) -> None:
    """Refuse a column whose texts, the first of which is in this `row`, are not categories."""
    fault = fault_of(table.texts(column)[row])
    present = sum(map(set(distinct).__contains__, texts))
    most = 0.9 * present
    if len(distinct) > _FEW_CATEGORIES:
        most = 0.5 * present
    if is_among_numbers:
        advice = f"the column has numbers too, so mend the cell, or {_IGNORE_ADVICE}"
        if row == 0 and "infinite" not in fault:
            advice = f"if this row holds units or a second header, delete it; if not, {advice}"
    elif all(map(_DATE_OR_TIME.match, distinct)):
        fault = f"{shown(texts[row])} is a date or a time"
        advice = f"convert the column to numbers, such as days, or {_IGNORE_ADVICE}"
    elif all(is_number(text.strip(_AROUND_AN_AMOUNT)) for text in distinct):
        advice = f"write the column as plain numbers, or {_IGNORE_ADVICE}"
    elif present == 1:
        advice = f"if it is a note, {_IGNORE_ADVICE}"
    elif len(distinct) > most:
        advice = (
            f"the column has {len(distinct):,} different texts in {present:,} rows, too many for "
            f"categories, so code it as numbers, or {_IGNORE_ADVICE}"
        )
    else:
        return
    raise DataError(f"{table.place(row, column)}: the cell {fault}; {advice}")


def missing_labels(labels: LabelColumn, numbers: np.ndarray) -> np.ndarray:
    """Return whether each of the `labels` is missing, given the `numbers` that they spell."""
    if np.isfinite(numbers).all():
        return np.zeros(len(numbers), bool)
    texts = labels.table.texts(labels.column)
    missing = _missing_among(labels.table, labels.column, texts)
    return np.array([text in missing for text in texts])


def label_values(labels: LabelColumn, numbers: np.ndarray, rows: np.ndarray) -> ColumnValues:
    """Return the `labels` of these `rows`, given the `numbers` that all of them spell."""
    if np.isfinite(numbers[rows]).all():
        return ColumnValues(numbers[rows] + 0.0)
    table, column = labels
    all_texts = table.texts(column)
    texts = [all_texts[row] for row in rows]
    numbers = numbers[rows]
    if column in table.categorical:
        numbers = np.full(len(rows), np.nan)  # Such as 1, 2 and more.
    y, classes = text_labels(texts, numbers, lambda k: table.place(rows[k], column))
    spellings = {unicodedata.normalize("NFKC", text).strip() for text in set(texts)}
    if len(spellings) > len(classes):
        counts = Counter(map(folded, spellings))
        alike = sorted(text for text in spellings if counts[folded(text)] > 1)
        table.tell(
            f"labels that differ only in their letter case, as {listed(alike)} do, are taken for "
            "one class; to keep them apart, write the labels as numbers"
        )
    if all(map(_DATE_OR_TIME.match, classes)):
        table.tell(
            f"the labels are dates or times, such as {shown(classes[0])}, and each is taken for a "
            "class; to fit them, convert them to numbers"
        )
    return ColumnValues(y, classes)


def refusal_of_missing(table: CellTable, row: int, column: int, what: str = "cell") -> DataError:
    """Return the error for the missing value in a `table`'s `row` and `column`, called `what`."""
    fault = fault_of(table.texts(column)[row])
    advice = DROP_ADVICE
    if what == "cell" and any(table.names) and not table.names[column]:
        advice = f"the column has no name, so {_IGNORE_ADVICE}, or else {advice}"
    return DataError(f"{table.place(row, column)}: the {what} {fault}; {advice}")


def dropped_notice(origin: str, kept: int, count: int) -> list[str]:
    """Say that `origin` has `kept` only so many of its `count` rows, or refuse it if none."""
    if not kept:
        raise DataError(
            f"{origin} has a missing value in every row; name the emptiest columns under `ignore`"
        )
    if kept == count:
        return []
    return [f"{origin}: `missing: drop` leaves out {count - kept:,} of {count:,} rows"]
