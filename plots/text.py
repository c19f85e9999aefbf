"""Users' text, kept as text in file names, figures, LaTeX and spreadsheets."""

import hashlib
import math
import re
import textwrap
from collections.abc import Iterable

_LONGEST_NAME = 150
_LATEX = str.maketrans(
    {
        **{char: f"\\{char}" for char in "&%$#_{}"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        # After the \\ that ends a row, these two would be read as its arguments.
        "[": "{[}",
        "*": "{*}",
        "−": "$-$",
        "×": r"$\times$",
        "‖": r"$\|$",
        "λ": r"$\lambda$",
        "τ": r"$\tau$",
        "ω": r"$\omega$",
        "α": r"$\alpha$",
        "μ": r"$\mu$",
    }
)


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
    """For matplotlib, which reads what stands between two dollar signs as a formula."""
    lines = textwrap.wrap(one_line(text), width, break_on_hyphens=False)
    return "\n".join(lines).replace("$", r"\$")


def latex(text: str) -> str:
    return one_line(text).translate(_LATEX)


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
