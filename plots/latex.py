"""Tables for LaTeX that fit the line on which they are put. They need the package booktabs."""

import math
import re
from collections.abc import Iterator
from itertools import groupby

from .latex_text import latex, latex_number, latex_range
from .sheets import Cell, Sheet
from .text import joined, length, wrapped

_MOST_SOLVERS = 6
"""More columns than this are continued in a block below."""
# These widths are in characters.
_HEAD_WIDTH = 8
_NAME_WIDTH = 22
_NARROW_COLUMN = 50
"""What one column of a two-column page holds in small type."""

_LEVEL = re.compile(r"(?<!\S)\d(\.\d+)?e-?\d+$")
_FIT = r"""% The table is set tighter, and then smaller, until it fits the line.
\def\adsgfit#1{\ifdim\wd0>\linewidth#1\sbox0{\adsgtable}\fi}%
\let\adsgsmall\scriptsize
\sbox0{\adsgtable}%
\adsgfit{\setlength{\tabcolsep}{4pt}\small}%
\adsgfit{\setlength{\tabcolsep}{3pt}\footnotesize}%
\adsgfit{\scriptsize\let\adsgsmall\tiny}%
\ifdefined\resizebox
  \ifdim\wd0>\linewidth\sbox0{\resizebox{\linewidth}{!}{\adsgtable}}\fi
\else
  \adsgfit{\setlength{\tabcolsep}{1.5pt}\tiny}%
\fi"""


def as_latex(sheet: Sheet) -> str:
    """A table to `\\input`, with its title and note as comments for the caption."""
    rows, comments = sheet.without_repeats(), [sheet.title, sheet.note]
    names, keys = list(range(sheet.names)), list(range(sheet.names, sheet.keys))
    values = list(range(sheet.keys, len(sheet.heads)))
    if len(names) == 2 and len({row[1] for row in sheet.rows}) == 1:
        comments.append(joined("The problem is ", sheet.rows[0][names.pop()].text, "."))
    if len({tuple(row[i] for i in keys) for row in rows}) == 1:
        keys = []  # The heading over the solvers gives it.
    width = math.ceil(len(values) / math.ceil(len(values) / _MOST_SOLVERS))
    # The data and the problem take a row of their own where a column would waste room.
    repeated = len({tuple(row[i] for i in names) for row in sheet.rows}) < len(rows)
    grouped = repeated or _width(sheet, names + keys + values[:width]) > _NARROW_COLUMN
    left = keys if grouped else names + keys
    total, lines = len(left) + width, [r"\toprule"]
    for line in wrapped(sheet.quantity, max(_width(sheet, values[:width]) * 5 // 4, 30)):
        words = _LEVEL.sub(lambda level: latex_number(level[0]), latex(line))
        lines.append("& " * len(left) + rf"\multicolumn{{{width}}}{{@{{}}c@{{}}}}{{{words}}} \\")
    lines += [rf"\cmidrule{{{len(left) + 1}-{total}}}"] * bool(sheet.quantity)
    for start in range(0, len(values), width):
        columns = left + values[start : start + width]
        lines += [*[r"\midrule"] * bool(start), *_head(sheet, columns), r"\midrule"]
        for index, row in enumerate(rows):
            if not grouped:
                lines += _row([row[i] for i in columns], len(names))
            elif any(row[i].text for i in names):
                group = ", ".join(latex(sheet.rows[index][i].text) for i in names)
                lines += [r"\addlinespace"] * bool(index) + [_across(rf"\textit{{{group}}}", total)]
            lines += [_across(_small(latex(row[i].under)), total) for i in names if row[i].under]
            if grouped:
                lines += _row([row[i] for i in columns], 0)
    align = "".join("l" if i in names else "r" for i in left) + "r" * width
    table = [rf"\begin{{tabular}}{{@{{}}{align}@{{}}}}", *lines, r"\bottomrule", r"\end{tabular}}%"]
    return _piece(comments, [r"\def\adsgtable{%", *table, _FIT, _placed(sheet.warnings)])


def verdicts_as_latex(sheet: Sheet) -> str:
    """The verdicts, with a table for each, so that a page can break between any two."""
    records = sheet.cells.to_dict("records")
    align = "".join(rf"p{{{share}\linewidth}}@{{}}" for share in (0.76, 0.24))
    lines = [r"\small\setlength{\parindent}{0pt}"]
    for claim, group in groupby(records, key=lambda record: record["claim"]):
        lines.append(rf"\par\medskip{{\raggedright\textbf{{{latex(claim)}}}\par}}\nobreak")
        for row in map(_verdict, group):
            lines += [rf"\begin{{tabular}}{{@{{}}{align}}}", row, r"\end{tabular}\par"]
    return _piece([sheet.title, sheet.note], lines)


def _verdict(record: dict[str, str]) -> str:
    about = ("solvers", "data", "problem", "comparison", "reading")
    measured = record["measured"] and f"{record['quantity']}: {record['measured']}"
    measured += record["interval"] and f" ({record['interval']})"
    measured += measured and f", expected {record['expected']}"
    parts = [", ".join(filter(None, dict.fromkeys(map(record.get, about)))), measured]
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


def _heading(sheet: Sheet, column: int) -> list[str]:
    return wrapped(sheet.heads[column], _HEAD_WIDTH, whole_words=True)


def _width(sheet: Sheet, columns: list[int]) -> int:
    """About how many characters these columns take side by side."""
    texts = ([*_heading(sheet, i), *(row[i].text for row in sheet.rows)] for i in columns)
    return sum(1 + min(max(map(length, column)), _NAME_WIDTH) for column in texts)


def _head(sheet: Sheet, columns: list[int]) -> Iterator[str]:
    """Long headings are broken into lines, which end together at the rule."""
    heads = [_heading(sheet, i) for i in columns]
    height = max(map(len, heads))
    for line in zip(*([""] * (height - len(head)) + head for head in heads), strict=True):
        yield " & ".join(map(latex, line)) + r" \\"


def _across(text: str, columns: int) -> str:
    return rf"\multicolumn{{{columns}}}{{@{{}}l@{{}}}}{{{text}}} \\"


def _row(cells: list[Cell], names: int) -> Iterator[str]:
    """The lines of one row, whose first cells are `names`."""
    stacks = []
    for index, cell in enumerate(cells):
        width = _NAME_WIDTH if index < names else _HEAD_WIDTH + 2
        words = map(latex, wrapped(cell.text, width, whole_words=True))
        lines = [latex_number(cell.text)] if cell.is_number else list(words)
        lines = [rf"\textbf{{\boldmath {line}}}" if cell.bold else line for line in lines]
        under = [_small(latex_range(cell.under))] if cell.under and cell.is_number else []
        stacks.append(lines + under)
    height = max(map(len, stacks))
    for line in range(height):
        end = r" \\[-1.5pt]" if line + 1 < height else r" \\[1.5pt]" if line else r" \\"
        yield " & ".join(stack[line] if line < len(stack) else "" for stack in stacks) + end


def _small(text: str) -> str:
    return rf"{{\adsgsmall {text}}}"
