"""Tables for LaTeX that fit the line on which they are put. They need the package booktabs."""

import math
import re
import unicodedata
from collections.abc import Iterator
from itertools import groupby

from .sheets import Cell, Sheet
from .text import Formula, joined, one_line, wrapped

_MOST_SOLVERS = 6
"""More columns than this are continued in a block below."""
_HEAD_WIDTH = 11
_NAME_WIDTH = 22
_VERDICTS_A_PIECE = 8

_GREEK = """alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma
tau upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"""
_SYMBOLS = {
    unicodedata.lookup(
        f"GREEK {'SMALL' if name.islower() else 'CAPITAL'} LETTER {name.replace('mbd', 'md')}"
    ): f"\\{name}"
    for name in _GREEK.split()
}
_SYMBOLS |= {"−": "-", "×": r"\times", "‖": r"\|", "∞": r"\infty", "≤": r"\le", "≥": r"\ge"}
_SYMBOLS |= {"≈": r"\approx", "ℓ": r"\ell", "∇": r"\nabla", "√": r"\surd", "→": r"\to"}
_SYMBOLS |= {char: f"{{}}_{digit}" for digit, char in enumerate("₀₁₂₃₄₅₆₇₈₉")}
_SYMBOLS |= {char: f"{{}}^{digit}" for digit, char in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
_SYMBOLS |= dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)) | {"ς": r"\varsigma"}
_IN_MATH = str.maketrans({char: f"{command} " for char, command in _SYMBOLS.items()})
_IN_TEXT = str.maketrans(
    {
        **{char: f"${command}$" for char, command in _SYMBOLS.items()},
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
    }
)
_NUMBER = re.compile(r"([<>]?)(-?(?:[\d,.]+|∞))(?:e(-?\d+))?(%?)")
_FIT = r"""% The table is set tighter, and then smaller, until it fits the line.
\def\adsgfit#1{\ifdim\wd0>\linewidth#1\sbox0{\adsgtable}\fi}%
\sbox0{\adsgtable}%
\adsgfit{\setlength{\tabcolsep}{4pt}\small}%
\adsgfit{\setlength{\tabcolsep}{3pt}\footnotesize}%
\adsgfit{\setlength{\tabcolsep}{2pt}\scriptsize}%
\ifdefined\resizebox
  \ifdim\wd0>\linewidth\sbox0{\resizebox{\linewidth}{!}{\adsgtable}}\fi
\else
  \adsgfit{\tiny}%
\fi"""


def latex(text: str) -> str:
    """The text for LaTeX. Only in a Formula is anything taken as mathematics."""
    if not isinstance(text, Formula):
        return one_line(text).translate(_IN_TEXT)
    return "".join(
        "$" + re.sub(r"(?<!\\)([%#&])", r"\\\1", piece).translate(_IN_MATH) + "$"
        if index % 2
        else latex(piece.replace(r"\$", "$"))
        for index, piece in enumerate(text.pieces())
        if piece
    )


def as_latex(sheet: Sheet) -> str:
    """A table to `\\input`, with its title and note as comments for the caption."""
    rows, names, comments = sheet.without_repeats(), sheet.names, [sheet.title, sheet.note]
    shown = list(range(len(sheet.heads)))
    if names == 2 and len({row[1] for row in sheet.rows}) == 1:
        comments.append(joined("The problem is ", sheet.rows[0][1].text, "."))
        shown.remove(1)
    # With several rows for each data set and problem, their names take a row and no column.
    grouped = len({tuple(row[:names]) for row in sheet.rows}) < len(rows)
    left = [i for i in shown[: shown.index(sheet.keys)] if i >= names or not grouped]
    values = shown[shown.index(sheet.keys) :]
    width = math.ceil(len(values) / math.ceil(len(values) / _MOST_SOLVERS))
    lines = []
    for start in range(0, len(values), width):
        columns = left + values[start : start + width]
        lines += [r"\midrule" if start else r"\toprule", *_head(sheet, columns), r"\midrule"]
        for index, row in enumerate(rows):
            if grouped and any(cell.text for cell in row[:names]):
                group = [sheet.rows[index][i] for i in shown if i < names]
                lines += [r"\addlinespace"] * bool(index) + _group(group, len(left) + width)
            lines += _row([row[i] for i in columns], sum(i < names for i in columns))
    align = "".join("l" if i < names else "r" for i in left) + "r" * width
    table = [rf"\begin{{tabular}}{{@{{}}{align}@{{}}}}", *lines, r"\bottomrule", r"\end{tabular}}%"]
    return _piece(comments, [r"\def\adsgtable{%", *table, _FIT, _placed(sheet.warnings)])


def verdicts_as_latex(sheet: Sheet) -> str:
    """The verdicts as paragraphs of a table, in pieces between which a page can break."""
    records = sheet.cells.to_dict("records")
    align = "".join(rf"p{{{share}\linewidth}}@{{}}" for share in (0.76, 0.24))
    lines = [r"\small\setlength{\parindent}{0pt}"]
    for claim, group in groupby(records, key=lambda record: record["claim"]):
        rows = [_verdict(record) for record in group]
        lines.append(rf"\par\medskip{{\raggedright\textbf{{{latex(claim)}}}\par}}\nobreak")
        for start in range(0, len(rows), _VERDICTS_A_PIECE):
            piece = rows[start : start + _VERDICTS_A_PIECE]
            lines += [rf"\begin{{tabular}}{{@{{}}{align}}}", *piece, r"\end{tabular}\par"]
    return _piece([sheet.title, sheet.note], lines)


def _verdict(record: dict[str, str]) -> str:
    about = ("solvers", "data", "problem", "comparison", "reading")
    measured = record["measured"] and f"{record['quantity']}: {record['measured']}"
    measured += record["interval"] and f" ({record['interval']})"
    measured += measured and f", expected {record['expected']}"
    parts = [", ".join(filter(None, map(record.get, about))), measured]
    words = "; ".join(filter(None, [*parts, record.get("depends on"), record["note"]]))
    verdict = latex(record["verdict"])
    return rf"\midrule\raggedright {latex(words)} & \raggedleft {verdict}\tabularnewline"


def _piece(comments: list[str], lines: list[str]) -> str:
    top = [f"% {latex(text)}" for text in comments if text]
    return "\n".join([*top, r"\begingroup", *lines, r"\endgroup", ""])


def _placed(warnings: tuple[str, ...]) -> str:
    if not warnings:
        return r"\noindent\usebox0%"
    small = r"\scriptsize\raggedright " + r"\par ".join(map(latex, warnings)) + r"\par"
    return rf"\noindent\parbox{{\wd0}}{{\usebox0\par\smallskip{small}}}%"


def _head(sheet: Sheet, columns: list[int]) -> Iterator[str]:
    """Long headings are broken into lines, which end together at the rule."""
    heads = [wrapped(sheet.heads[i], _HEAD_WIDTH, whole_words=True) for i in columns]
    height = max(map(len, heads))
    for line in zip(*([""] * (height - len(head)) + head for head in heads), strict=True):
        yield " & ".join(map(latex, line)) + r" \\"


def _group(names: list[Cell], columns: int) -> list[str]:
    lines = [rf"\textit{{{', '.join(latex(cell.text) for cell in names)}}}"]
    lines += [_small(latex(cell.under)) for cell in names if cell.under]
    return [rf"\multicolumn{{{columns}}}{{@{{}}l@{{}}}}{{{line}}} \\" for line in lines]


def _row(cells: list[Cell], names: int) -> Iterator[str]:
    stacks = []
    for index, cell in enumerate(cells):
        if cell.is_number:
            lines, under = [_number(cell.text)], [_numbers_in(cell.under)] * bool(cell.under)
        else:
            width = _NAME_WIDTH if index < names else _HEAD_WIDTH
            lines = [latex(line) for line in wrapped(cell.text, width, whole_words=True)]
            under = [latex(line) for line in wrapped(cell.under, width, whole_words=True)]
        bold = [rf"\textbf{{\boldmath {line}}}" if cell.bold else line for line in lines]
        stacks.append(bold + [_small(line) for line in under])
    for line in range(max(map(len, stacks))):
        yield " & ".join(stack[line] if line < len(stack) else "" for stack in stacks) + r" \\"


def _small(text: str) -> str:
    return rf"{{\scriptsize {text}}}"


def _numbers_in(text: str) -> str:
    words = (_number(word) if _NUMBER.fullmatch(word) else latex(word) for word in text.split())
    return " ".join(words).replace(" to ", "--")


def _number(text: str) -> str:
    if not (match := _NUMBER.fullmatch(text)):
        return latex(text)
    bound, digits, power, percent = match.groups()
    digits = digits.replace(",", "{,}").replace("∞", r"\infty")
    if power:
        digits = ("" if digits == "1" else rf"{digits}{{\cdot}}") + f"10^{{{power}}}"
    return f"${bound and '{' + bound + '}'}{digits}${latex(percent)}"
