"""Finds a table's column of labels, and codes labels that are texts."""

import unicodedata
from collections.abc import Callable, Sequence

import numpy as np

from ..errors import DataError, listed, shown

LABEL_NAMES = ("label", "target", "class", "y")
_MISSING = {
    "",
    "na",
    "n/a",
    "n.a.",
    "nan",
    "null",
    "<na>",
    "?",
    "#n/a",
    "#value!",
    "#div/0!",
    "#ref!",
}


def folded(text: object) -> str:
    """A name or a label without its letter case and its surrounding spaces, for comparing."""
    return unicodedata.normalize("NFKC", str(text)).strip().casefold()


def is_missing(text: str) -> bool:
    return folded(text) in _MISSING


def choose(
    names: Sequence[str], origin: str, target: int | str | None, ignore: Sequence[str] = ()
) -> tuple[int, list[int]]:
    """The position of the column of labels, and the positions of the features."""
    ignored = {column for name in ignore for column in _named(names, name, "ignore", origin)}
    if target is None:
        keys = list(map(folded, names))
        # Beside a column x, a column y is a coordinate if any other could be the labels.
        usual = LABEL_NAMES[:-1] if "x" in keys and {*keys} & {*LABEL_NAMES[:-1]} else LABEL_NAMES
        found = [j for j, key in enumerate(keys) if key in usual and j not in ignored]
    else:
        found = _named(names, target, "target", origin)
    if not found:
        raise DataError(
            f"{origin} has no column named label, target, class or y; "
            f"give the column of labels as `target`. Its columns are {_columns(names)}"
        )
    if len(found) > 1:
        raise DataError(
            f"{origin} has several columns that could hold the labels, "
            f"{listed(names[j] for j in found)}; give the name or the number of one as `target`"
        )
    features = [j for j in range(len(names)) if j != found[0] and j not in ignored]
    if not features:
        raise DataError(f"{origin} has no column of features beside {shown(names[found[0]])}")
    return found[0], features


def text_labels(
    texts: Sequence[str], numbers: np.ndarray, place: Callable[[int], str]
) -> tuple[np.ndarray, tuple[str, ...]]:
    """The labels as doubles, and the classes that 0, 1, … stand for if the labels are texts.

    `numbers` holds the number that each text spells, or NaN. `place` names a row in a message.
    """
    if np.isfinite(numbers).all():
        return numbers + 0.0, ()
    keys = {text: folded(text) for text in dict.fromkeys(texts)}
    some_are_numbers = np.isfinite(numbers).any()
    for text, key in keys.items():
        if is_missing(text) or "\n" in key:
            raise DataError(f"{place(texts.index(text))}: the label {fault_of(text)}")
    if some_are_numbers:
        row = int(np.argmin(np.isfinite(numbers)))
        raise DataError(
            f"{place(row)}: the label {fault_of(texts[row])}, though others are numbers"
        )
    spellings = {key: text.strip() for text, key in reversed(keys.items())}
    codes = {key: code for code, key in enumerate(sorted(spellings))}
    return np.array([codes[keys[text]] for text in texts], float), tuple(map(spellings.get, codes))  # type: ignore[arg-type]


def fault_of(text: str) -> str:
    """Why a cell is not a finite number, as the end of a sentence."""
    if not text.strip():
        return "is empty"
    if is_missing(text):
        return f"is {shown(text.strip())}, a missing value"
    if "\n" in text.strip():
        return f"{shown(text)} runs over several lines, so a closing quote may be missing"
    try:
        infinite = np.isinf(float(text))
    except ValueError:
        infinite = False
    return (
        f"{shown(text.strip())} is {'infinite or too large' if infinite else 'text, not a number'}"
    )


def _named(names: Sequence[str], wanted: int | str, key: str, origin: str) -> list[int]:
    """The columns of this name, or else the one of this number."""
    found = [j for j, name in enumerate(names) if name == str(wanted)]
    found = found or [j for j, name in enumerate(names) if folded(name) == folded(wanted)]
    number = int(wanted) if str(wanted).removeprefix("-").isdecimal() else None
    if not found and number and abs(number) <= len(names):
        return [number - 1 if number > 0 else len(names) + number]
    if not found:
        counting = "" if number is None else ". They are numbered from 1, and -1 is the last"
        raise DataError(
            f"{origin} has no column {shown(wanted)} for `{key}`; "
            f"its columns are {_columns(names)}{counting}"
        )
    return found


def _columns(names: Sequence[str]) -> str:
    """The names, or of many the first and the last, where labels usually are."""
    return listed(names, 20) if len(names) <= 20 else f"{listed(names, 8)}, {listed(names[-4:])}"
