"""The command line is `adsg-bench COMMAND`, and each command describes itself under `--help`.

Progress and notices go to standard error, and tables to standard output.
`adsg-bench --install-completion` sets up completion in your shell. The exit status is:

- 0: The command is done. A trial that diverged, or had to be ended by force, is a result.
- 1: A trial raised an error or lost its worker, or a curve went below the certified optimum, which
  means that the certificate is wrong. For `check` and `verify`, a fault was found.
- 2: The input is bad, or data, memory or disk space is lacking. One message names the cause, with
  the file and the line if there is one.
- 130: The command was interrupted. A run's finished trials are written, and can be plotted.
"""

import os
import sys
from collections.abc import Sequence
from copy import copy
from typing import Annotated

import typer

from ..errors import ConfigError
from ..threads import thread_variables
from . import data, results, run, study, verify
from .encoding import spell_out_what_cannot_be_printed

BAD_INPUT = 2

# Commands import what they need when they run, so that help is instant.
app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)
app.command()(run.run)
app.command()(results.plot)
app.command()(results.report)
app.command()(results.merge)
app.command()(results.check)
app.command()(results.baseline)
app.command()(study.solvers)
app.command()(study.init)
app.command()(verify.verify)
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
    """Run the command line with these `arguments`, or with the program's own."""
    os.environ.update(thread_variables())
    spell_out_what_cannot_be_printed()
    try:
        _app_for(arguments)(arguments, prog_name="adsg-bench")
    except (ValueError, OSError, MemoryError) as error:
        cause = _cause(error)
        if cause is None:
            raise
        print(f"error: {cause}", file=sys.stderr)
        sys.exit(BAD_INPUT)


def _app_for(arguments: Sequence[str] | None) -> typer.Typer:
    """Typer builds the options of every command at each start, which a run need not wait for."""
    if arguments is None:
        arguments = sys.argv[1:]
    if not arguments or arguments[0] != "run":
        return app
    only_run = copy(app)
    only_run.registered_commands = []
    only_run.registered_groups = []
    only_run.command()(run.run)
    return only_run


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
