"""Finds the columns that number or name a table's rows, and so are seldom meant as features.

These columns are left out as a row index, unless you rename them:

- one named `rownames`, `row.names` or `row_names`;
- an unnamed first column or `Unnamed: 0`, unless it has fractions;
- one named `index`, if its values all differ or count up.

Any other column that is named like an ID, only counts up, numbers the rows or has no name stays a
feature, with a notice.
"""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy import sparse

from ..labels import folded, is_missing
from ..numerals import is_number
from .base import CellTable, LabelColumn

_ROW_NAMES = re.compile(r"row[._ ]?names?|__index_level_\d+__")
"""What R and Arrow call a row index. No feature has such a name."""
_INDEX = ("index", "level_0")
"""What pandas calls one. A feature may be called so too."""
_NO_NAME = re.compile(r"|unnamed: [\d.]+|\.\.\.\d+")
"""An empty name, and what pandas and readr put in its place."""
_ONCE_FIRST = re.compile(r"unnamed: 0(\.\d+)*|\.\.\.1")
_ID = re.compile(r"(?i:(^|[\W_])(id|idx|uuid|index)$|^id[\W_])|[a-z]I[dD]$")
_LEAST_ROWS_TO_COUNT = 3
_LEAST_ROWS_TO_SHUFFLE = 10
_ROWS_TO_SIFT = 20


def without_indices(table: CellTable, columns: Sequence[int]) -> list[int]:
    """Return those `columns` of a `table` that are neither a row index nor unnamed and empty."""
    if not any(table.names):
        return list(columns)
    kept = []
    for column in columns:
        name = folded(table.names[column])
        is_unnamed = _NO_NAME.fullmatch(name)
        if is_unnamed and all(map(is_missing, table.texts(column))):
            continue
        if _is_index(table, column, name):
            table.tell(f"the column {table.column_called(column)} is left out as a row index")
        else:
            kept.append(column)
    return kept


def _is_index(table: CellTable, column: int, name: str) -> bool:
    if _ROW_NAMES.fullmatch(name):
        return True
    if name not in _INDEX and not _NO_NAME.fullmatch(name):
        return False
    texts = [text.strip().removesuffix(".0") for text in table.texts(column)]
    are_whole = all(map(str.isdecimal, texts))
    if not are_whole and any(map(is_number, texts)):
        return False
    is_in_front = all(_NO_NAME.fullmatch(folded(other)) for other in table.names[: column + 1])
    if is_in_front or _ONCE_FIRST.fullmatch(name):
        return True
    if name in _INDEX and len(set(texts)) == len(texts):
        return True
    if not are_whole:
        return False
    # The index of tables that were joined counts up, and starts again.
    steps = [int(later) - int(earlier) for earlier, later in pairwise(texts)]
    return 2 * steps.count(1) > len(steps)


def tell_of_another_order(table: CellTable, labels: LabelColumn) -> None:
    """Tell if a `table` and its `labels` both name their rows, and have them in unlike orders."""
    if not any(table.names):
        return
    for other, name in enumerate(labels.table.names):
        if other == labels.column or name not in table.names:
            continue
        column = table.names.index(name)
        ours, theirs = table.texts(column), labels.table.texts(other)
        if ours != theirs and sorted(ours) == sorted(theirs):
            table.tell(
                f"the column {table.column_called(column)} has another order in "
                f"{labels.table.origin}, whose labels are taken as they come; sort both alike"
            )
            return


def suspicion(name: str | None, numbers: np.ndarray) -> str | None:
    """Say why a feature may be no measurement, as the end of a sentence, or return None.

    Args:
        name: Its name, or None if the table has no header.
        numbers: Its values.
    """
    if name is not None and _ID.search(name.strip()):
        return "is named like an ID"
    if _counts_up(numbers[:_ROWS_TO_SIFT]) and _counts_up(numbers):
        return "only counts up"
    if _numbers_the_rows(numbers):
        return "holds the numbers of the rows in another order"
    if name is not None and _NO_NAME.fullmatch(folded(name)):
        return "has no name"
    return None


def counting_columns(A: sparse.csr_array) -> list[int]:
    """Return the columns of a matrix `A` that only count up."""
    if A.shape[0] < _LEAST_ROWS_TO_COUNT:
        return []
    start = A[:_ROWS_TO_SIFT].toarray()
    rising = np.flatnonzero((start[1:] > start[:-1]).all(axis=0))
    columns = zip(rising.tolist(), A[:, rising].toarray().T, strict=True)
    return [column for column, numbers in columns if _counts_up(numbers)]


def _numbers_the_rows(numbers: np.ndarray) -> bool:
    """Return whether the numbers are a shuffled index, from 0 or from 1."""
    count = len(numbers)
    if count < _LEAST_ROWS_TO_SHUFFLE or numbers.max() not in (count - 1, count):
        return False
    return np.array_equal(np.sort(numbers), numbers.max() - np.arange(count)[::-1])


def _counts_up(numbers: np.ndarray) -> bool:
    if len(numbers) < _LEAST_ROWS_TO_COUNT:
        return False
    return bool((numbers[1:] > numbers[:-1]).all() and (numbers == np.floor(numbers)).all())
