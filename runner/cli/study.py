"""The commands that help to write a config or a method."""

from pathlib import Path
from typing import Annotated

import typer


def solvers(
    name: Annotated[str | None, typer.Argument(metavar="NAME", help="One method.")] = None,
) -> None:
    """List the methods, or the parameters of one.

    \b
    Examples:
      adsg-bench solvers
      adsg-bench solvers adsg
    """
    from . import listing

    if name is None:
        listing.show_all()
    else:
        listing.show_one(name)


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put them.")],
    compiled: Annotated[
        bool, typer.Option("--compiled", help="Write a solver whose inner loop is compiled.")
    ] = False,
) -> None:
    """Write a config and an example solver of your own.

    \b
    Examples:
      adsg-bench init my-study
      adsg-bench init my-fast-study --compiled
      adsg-bench run my-study/study.yaml
    """
    from .scaffold import create

    written = create(folder, compiled)
    print(*(f"Wrote {path}" for path in written), sep="\n")
    print(f"Next: adsg-bench run {written[0]}")


def schema() -> None:
    """Print the JSON Schema of configs, for editors.

    \b
    Example:
      adsg-bench schema > schema.json
    """
    from ..config.schema import schema_text

    print(schema_text(), end="")
