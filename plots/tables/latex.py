r"""A table's `.tex` file is for `\input` inside a `table` environment, and needs booktabs.

It takes tighter and smaller type until it fits the line. If that is not enough it is scaled, which
needs graphicx. More than six solvers are continued in a block below. Comments at the top of the
file have the words for a caption. Greek letters work with pdflatex, but other scripts need an
engine that has them.
"""

import re
import unicodedata
from collections.abc import Iterator

from ..text import MathText, one_line
from .arrangement import Across, Arrangement, Heads, OverTheValues, Row, Rule, TableLine, arrange
from .sheet import LEVEL, Cell, Sheet

_RULES = {
    "top": r"\toprule",
    "middle": r"\midrule",
    "bottom": r"\bottomrule",
    "space": r"\addlinespace",
}
_NUMBER = re.compile(r"([<>]?)(-?(?:[\d,.]+|∞))(?:e(-?\d+))?(%?)")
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
    """Return a `sheet` as a table to `\\input`, with its title and note as comments."""
    arrangement = arrange(sheet)
    align = "l" * arrangement.names + "r" * (arrangement.columns - arrangement.names)
    lines = [r"\def\adsgtable{%", rf"\begin{{tabular}}{{@{{}}{align}@{{}}}}"]
    for line in arrangement.lines:
        lines += _set(line, arrangement)
    lines += [r"\end{tabular}}%", _FIT, _placed(sheet.warnings)]
    return as_a_file([sheet.title, *arrangement.caption(sheet.note)], lines)


def as_a_file(comments: list[str], lines: list[str]) -> str:
    """Return these `lines` of LaTeX as a group, under `comments` that a caption can be made of."""
    top = [f"% {latex(text)}" for text in comments if text]
    return "\n".join([*top, r"\begingroup", *lines, r"\endgroup", ""])


def _set(line: TableLine, arrangement: Arrangement) -> Iterator[str]:
    """The LaTeX of one line of an arrangement."""
    match line:
        case Rule():
            yield _RULES[line.kind]
        case OverTheValues():
            yield from _over_the_values(line.lines, arrangement.keys, arrangement.columns)
        case Across(is_caveat=True):
            yield _across(_small(latex(line.text)), arrangement.columns)
        case Across():
            yield _across(rf"\textit{{{latex(line.text)}}}", arrangement.columns)
        case Heads():
            yield " & ".join(map(latex, line.texts)) + r" \\"
        case Row():
            yield from _row(line)


def _over_the_values(lines: list[str], first: int, columns: int) -> Iterator[str]:
    """The heading over so many `columns`, but for the `first` few."""
    for line in lines:
        words = LEVEL.sub(lambda level: _number(level[0]), latex(line))
        yield "& " * first + rf"\multicolumn{{{columns - first}}}{{@{{}}c@{{}}}}{{{words}}} \\"
    yield rf"\cmidrule{{{first + 1}-{columns}}}"


def _row(row: Row) -> Iterator[str]:
    """The lines of one row."""
    stacks = [_cell(cell, texts) for cell, texts in zip(row.cells, row.lines, strict=True)]
    height = max(len(stack) for stack in stacks)
    padded = [stack + [""] * (height - len(stack)) for stack in stacks]
    for number, line in enumerate(zip(*padded, strict=True), 1):
        # The lines of one row stand close, and leave that room below the last.
        if height == 1:
            end = r" \\"
        elif number < height:
            end = r" \\[-1.5pt]"
        else:
            end = r" \\[1.5pt]"
        yield " & ".join(line) + end


def _cell(cell: Cell, texts: list[str]) -> list[str]:
    """The lines of one cell, whose text is broken into these `texts`."""
    if cell.is_number:
        lines = [" ± ".join(map(_number, cell.text.split(" ± "))).replace("$ ± $", r" \pm ")]
    else:
        lines = list(map(latex, texts))
    if cell.bold:
        lines = [rf"\textbf{{\boldmath {line}}}" for line in lines]
    if cell.under and cell.is_number:
        lines.append(_small("; ".join(map(_range, cell.under.split("; ")))))
    return lines


def _placed(warnings: tuple[str, ...]) -> str:
    """The command that puts the fitted table on the page, with its warnings below it."""
    if not warnings:
        return r"\noindent\usebox0%"
    small = r"\scriptsize\raggedright " + r"\par ".join(map(latex, warnings)) + r"\par"
    return rf"\noindent\parbox{{\wd0}}{{\usebox0\par\smallskip{small}}}%"


def _across(text: str, columns: int) -> str:
    return rf"\multicolumn{{{columns}}}{{@{{}}l@{{}}}}{{{text}}} \\"


def _small(text: str) -> str:
    return rf"{{\adsgsmall {text}}}"


def _symbols() -> dict[str, str]:
    """For each character that plain LaTeX lacks, its form in mathematics."""
    symbols = {"−": "-", "×": r"\times", "‖": r"\|", "∞": r"\infty", "≤": r"\le", "≥": r"\ge"}
    symbols |= {"≈": r"\approx", "ℓ": r"\ell", "∇": r"\nabla", "√": r"\surd", "→": r"\to"}
    greek = """alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma
    tau upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"""
    for name in greek.split():
        case = "SMALL" if name.islower() else "CAPITAL"
        in_unicode = name.replace("mbd", "md")  # Unicode spells it "lamda".
        symbols[unicodedata.lookup(f"GREEK {case} LETTER {in_unicode}")] = f"\\{name}"
    symbols["ς"] = r"\varsigma"
    # These Greek letters look like Latin ones, and have no commands.
    symbols.update(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))
    for digit in range(10):
        symbols["₀₁₂₃₄₅₆₇₈₉"[digit]] = f"{{}}_{digit}"
        symbols["⁰¹²³⁴⁵⁶⁷⁸⁹"[digit]] = f"{{}}^{digit}"
    return symbols


_IN_MATH = str.maketrans({char: f"{command} " for char, command in _symbols().items()})
_IN_TEXT = str.maketrans(
    {
        **{char: f"${command}$" for char, command in _symbols().items()},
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


def latex(text: str) -> str:
    """Escape a `text` for LaTeX. Only in a MathText is anything taken as mathematics."""
    if not isinstance(text, MathText):
        return one_line(text).translate(_IN_TEXT)
    escaped = []
    for index, piece in enumerate(text.pieces()):
        if index % 2 == 0:
            escaped.append(latex(piece.replace(r"\$", "$")))
        elif piece:
            formula = re.sub(r"(?<!\\)([%#&])", r"\\\1", piece).translate(_IN_MATH)
            escaped.append(f"${formula}$")
    return "".join(escaped)


def _range(text: str) -> str:
    """Words such as `8 to 1e3`, with a dash between the numbers."""
    return " ".join(map(_number, text.split())).replace(" to ", "--")


def _number(text: str) -> str:
    """A number as a NumberFormat writes it, set as mathematics. Any other word is only escaped."""
    match = _NUMBER.fullmatch(text)
    if not match:
        return latex(text)
    bound, digits, power, percent = match.groups()
    digits = digits.replace(",", "{,}").replace("∞", r"\infty")
    if power and digits == "1":
        digits = f"10^{{{power}}}"
    elif power:
        digits = rf"{digits}{{\cdot}}10^{{{power}}}"
    if bound:
        bound = f"{{{bound}}}"
    return f"${bound}{digits}${latex(percent)}"
