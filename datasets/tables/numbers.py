"""Reads the numbers in a table's cells, with either decimal mark and any grouping of thousands."""

import re
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import compute as pc

from ..errors import shown

_SPACES = "'’ \u00a0\u202f\u2009"


def _grammar(mark: str, group: str) -> str:
    grouped = rf"[1-9][0-9]{{0,2}}(?:[{group}{_SPACES}][0-9]{{3}})+"
    lakhs = rf"[1-9][0-9]?(?:[{group}][0-9]{{2}})+[{group}][0-9]{{3}}"
    digits = rf"(?:[0-9]+|{grouped}|{lakhs})(?:[{mark}][0-9]*)?|[{mark}][0-9]+"
    return rf"^[-+−]?(?:{digits})(?:[eE][-+−]?[0-9]+)?$"


_GROUP = {".": ",", ",": "."}
_GRAMMAR = {mark: _grammar(mark, group) for mark, group in _GROUP.items()}
_EITHER = re.compile("|".join(_GRAMMAR.values()))


class Ambiguous(Exception):
    """A cell such as 1,234, where nothing shows which mark is the decimal one."""

    def __init__(self, position: int, text: str) -> None:
        whole, fraction = re.sub("[.,]", "", text), text.replace(",", ".")
        super().__init__(f"{shown(text)} could be {fraction} or {whole}")
        self.position = position


def is_number(cell: str) -> bool:
    return bool(_EITHER.match(cell.strip()))


def parse(
    cells: Any, decimal: str | None = None, separator: str = ",", width: int = 1
) -> np.ndarray:
    """The number in each cell, or NaN where there is none. True and false are 1 and 0.

    The cells are those of a table with `width` columns, row by row. Unless `decimal` gives the
    mark, a cell that either mark would fit follows the cells that only one fits.
    """
    cells = pa.array(cells, pa.large_string()) if isinstance(cells, list) else cells
    # A point that follows a 0 cannot group thousands.
    if decimal == "." or (not decimal and pc.any(pc.starts_with(cells, "0.")).as_py()):
        with suppress(pa.ArrowInvalid):
            return cells.cast(pa.float64()).to_numpy()
    coded = pc.dictionary_encode(cells)
    texts, where = pc.utf8_trim_whitespace(coded.dictionary), coded.indices.to_numpy()
    point, comma = (_with_mark(texts, mark, decimal) for mark in ".,")
    numbers = np.where(np.isnan(point), comma, point)
    doubtful = np.abs(np.nan_to_num(point)) != np.abs(np.nan_to_num(comma))
    doubtful &= ~np.isnan(point) & ~np.isnan(comma)
    points_seen = (np.isnan(comma) & ~np.isnan(point)).any()
    commas_seen = (np.isnan(point) & ~np.isnan(comma)).any()
    if commas_seen and not points_seen:
        numbers = np.where(doubtful, comma, numbers)
    elif doubtful.any() and (commas_seen or not points_seen):
        cell_doubtful = doubtful[where]
        if not commas_seen and separator != ";" and not _matches(texts, ",")[doubtful].any():
            # Outside a spreadsheet's export, 1.234 is a fraction. In one, whole numbers beside it
            # may be those below a thousand.
            whole = (~_matches(texts, r"\."))[where].reshape(-1, width).any(axis=0)
            cell_doubtful = cell_doubtful.reshape(-1, width) & whole & (separator == "\t")
        for position in np.flatnonzero(cell_doubtful)[:1]:
            raise Ambiguous(int(position), cells[position].as_py().strip())
    numbers[_matches(texts, "(?i)^true$")], numbers[_matches(texts, "(?i)^false$")] = 1, 0
    return numbers[where]


def _with_mark(texts: Any, mark: str, decimal: str | None) -> np.ndarray:
    """The numbers that the texts spell with this decimal mark, and NaN for the other texts."""
    numbers = np.full(len(texts), np.nan)
    if decimal in (None, mark):
        valid = _matches(texts, _GRAMMAR[mark])
        plain = pc.replace_substring_regex(texts.filter(valid), f"[{_GROUP[mark]}{_SPACES}]", "")
        plain = pc.replace_substring(pc.replace_substring(plain, mark, "."), "−", "-")
        numbers[valid] = plain.cast(pa.float64()).to_numpy()
    return numbers


def _matches(texts: Any, pattern: str) -> np.ndarray:
    return pc.match_substring_regex(texts, pattern).to_numpy(zero_copy_only=False)
