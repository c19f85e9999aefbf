"""Users' text, kept as text in file names, figures and spreadsheets."""

import hashlib
import math
import re
import textwrap
from collections.abc import Iterable

_LONGEST_NAME = 150
_DOLLAR = re.compile(r"(?<!\\)\$")


class Formula(str):
    """Text in which the user has asked for what stands between dollar signs to be mathematics."""

    @classmethod
    def of(cls, math: str) -> "Formula":
        """Without any dollar sign, the whole text is one formula."""
        return cls(math if "$" in math else f"${math}$")

    def pieces(self) -> list[str]:
        """Text and mathematics in turn, starting with text."""
        return _DOLLAR.split(self)


def joined(*parts: str) -> str:
    """The parts in a row. Those that are text stay text beside a formula."""
    if not any(isinstance(part, Formula) for part in parts):
        return "".join(parts)
    return Formula(
        "".join(p if isinstance(p, Formula) else one_line(p).replace("$", r"\$") for p in parts)
    )


def separated(texts: Iterable[str], separator: str) -> str:
    """The texts that are not empty, joined with a separator between them."""
    parts = [part for text in texts if text for part in (separator, text)]
    return joined(*parts[1:])


def listing(names: Iterable[str], conjunction: str = "and") -> str:
    """The names as a sentence lists them: "a, b and c"."""
    *others, last = list(names) or [""]
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def wrapped(text: str, width: int, whole_words: bool = False) -> list[str]:
    """The lines of a text, broken at spaces that are not within a formula."""
    if not isinstance(text, Formula):
        return textwrap.wrap(
            one_line(text), max(width, 1), break_on_hyphens=False, break_long_words=not whole_words
        )
    lines: list[str] = []
    for word in re.findall(r"(?:\\.|\$(?:\\.|[^$\\])*\$|\S)+", text):
        if lines and length(Formula(longer := f"{lines[-1]} {word}")) <= width:
            lines[-1] = Formula(longer)
        else:
            lines.append(Formula(word))
    return lines


def length(text: str) -> int:
    """About how many characters a text takes when it is printed."""
    if not isinstance(text, Formula):
        return len(text)
    return len(re.sub(r"[${}^_]", "", re.sub(r"\\[a-zA-Z]+", "x", text)))


def file_stem(name: str, datasets: Iterable[str]) -> str:
    """A name that is safe on every file system, and says which data was used."""
    parts = [name, *dict.fromkeys(datasets)]
    stem = "_".join(re.sub(r"[^\w=+-]+", "-", part).strip("-") or "x" for part in parts)
    if len(stem.encode()) <= _LONGEST_NAME:
        return stem
    digest = hashlib.sha256(stem.encode()).hexdigest()[:8]
    return f"{stem.encode()[:_LONGEST_NAME].decode(errors='ignore')}-{digest}"


def one_line(text: str) -> str:
    return "".join(char if char.isprintable() else " " for char in text)


def drawn(text: str, width: int = 1000) -> str:
    """The text for matplotlib, which takes what stands between two dollar signs for a formula."""
    lines = "\n".join(wrapped(text, width))
    return lines if isinstance(text, Formula) else lines.replace("$", r"\$")


def spreadsheet(cell: object) -> object:
    """A spreadsheet would run text that starts like a formula."""
    risky = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if risky else cell


def number(value: float, digits: int = 3) -> str:
    if math.isnan(value):
        return ""
    if math.isinf(value):
        return "inf"
    if 10 ** (digits - 1) <= abs(value) < 1e5 or (value == round(value) and abs(value) < 1e10):
        return f"{value:,.0f}"
    if abs(value) < 1e-3:
        return re.sub(r"\.?0*e-0?", "e-", f"{value:.{digits - 1}e}")
    return re.sub(r"e\+0?", "e", f"{value:.{digits}g}")
