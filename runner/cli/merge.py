"""`adsg-bench merge`."""

from pathlib import Path
from typing import Annotated

import typer


def merge(
    folders: Annotated[list[Path], typer.Argument(metavar="DIR", help="Result folders.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the joined results.")],
    no_plot: Annotated[bool, typer.Option("--no-plot", help="Draw no figures.")] = False,
) -> None:
    """Join the results of several runs or machines.

    All curves are measured from the best F* that any run found. Different data, problems or
    solvers under one name are refused.

    \b
    Example:
      adsg-bench merge results/laptop results/server --out results/both
    """
    from ..console import waiting, warn

    out = out.expanduser()
    with waiting("Merging the results"):
        from ... import plots
        from ..merge import merge
        from . import summary

        hosts = merge(folders, out)["host"].dropna().unique()
    with waiting(f"Drawing {out}"):
        drawn = [] if no_plot else plots.draw(out)
    summary.show(out)
    summary.show_files(out, drawn)
    if len(hosts) > 1:
        warn(
            f"the trials were timed on {len(hosts)} hosts ({', '.join(hosts)}). Figures and tables "
            "that compare such times say so, and they decide no claim"
        )
