"""The command line. Commands import what they need when they run, so that help is instant."""

import codecs
import io
import sys
import unicodedata
from collections.abc import Sequence
from typing import Annotated

import typer

from ..errors import ConfigError
from . import data, merge, regression, results, run, study

BAD_INPUT = 2
_SYMBOLS = {"−": "-", "≤": "<=", "≥": ">=", "‖": "||", "√": "sqrt", "×": "x", "·": "*", "→": "->"}
_SYMBOLS |= {"∇": "grad ", "∞": "inf", "≈": "~", "∈": "in", "←": "<-", "′": "'", "ᵀ": "^T"}
_SYMBOLS |= {"⌈": "ceil(", "⌉": ")", "⌊": "floor(", "⌋": ")", "²": "^2", "─": "-", "\u0304": "_bar"}

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)
app.command()(run.run)
app.command()(results.plot)
app.command()(results.report)
app.command()(merge.merge)
app.command()(regression.check)
app.command()(regression.baseline)
app.command()(study.solvers)
app.command()(study.init)
app.command()(study.schema)
app.add_typer(data.app, name="data")


def _version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"adsg-bench {version('adsg-bench')}")
        raise typer.Exit


@app.callback(context_settings={"help_option_names": ["-h", "--help"]})
def _program(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Compare stochastic and coordinate descent methods against certified optima.

    \b
    Example:
      adsg-bench run configs/l1_logreg.yaml
    """


def main(arguments: Sequence[str] | None = None) -> None:
    codecs.register_error("adsg-bench", _in_ascii)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="adsg-bench", line_buffering=True)
    try:
        app(arguments, prog_name="adsg-bench")
    except (ValueError, OSError, MemoryError) as error:
        if (cause := _cause(error)) is None:
            raise
        print(f"error: {cause}", file=sys.stderr)
        sys.exit(BAD_INPUT)


def _in_ascii(error: UnicodeError) -> tuple[str, int]:
    """Spell out what the terminal's encoding lacks: λ becomes lambda, and ≤ becomes <=."""
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    name = unicodedata.name(letter, "").lower().replace("lamda", "lambda")
    plain = unicodedata.normalize("NFKD", letter)
    if letter in _SYMBOLS:
        text = _SYMBOLS[letter]
    elif name.startswith("greek"):
        word = name.partition(" letter ")[2].partition(" with ")[0] or name.split()[1]
        text = word.capitalize() if letter.isupper() else word
    elif plain != letter or unicodedata.combining(letter):
        text = "".join(_SYMBOLS.get(part, part if part.isascii() else "") for part in plain)
    else:
        text = letter.encode("ascii", "backslashreplace").decode()
    return text, error.start + 1


def _cause(error: Exception) -> str | None:
    """The message for what is the input's or the machine's fault; None for what is ours."""
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}"
    if isinstance(error, MemoryError):
        return f"out of memory. {error}".strip()
    if isinstance(error, ConfigError | OSError):
        return str(error)
    from ...datasets import DataError
    from ...plots import ResultsError
    from ...plugins import PluginError
    from ...problems import ProblemError

    known = DataError | PluginError | ProblemError | ResultsError
    return str(error) if isinstance(error, known) else None
