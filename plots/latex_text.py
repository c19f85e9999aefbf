"""Users' text and our numbers, written for LaTeX."""

import re
import unicodedata

from .text import Formula, one_line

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


def latex_range(text: str) -> str:
    """Such words as `8 to 1e3`, with a dash between the numbers."""
    words = (
        latex_number(word) if _NUMBER.fullmatch(word) else latex(word) for word in text.split()
    )
    return " ".join(words).replace(" to ", "--")


def latex_number(text: str) -> str:
    """A number as a NumberFormat writes it."""
    if not (match := _NUMBER.fullmatch(text)):
        return latex(text)
    bound, digits, power, percent = match.groups()
    digits = digits.replace(",", "{,}").replace("∞", r"\infty")
    if power:
        digits = ("" if digits == "1" else rf"{digits}{{\cdot}}") + f"10^{{{power}}}"
    return f"${bound and '{' + bound + '}'}{digits}${latex(percent)}"
