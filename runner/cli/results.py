"""The commands that work from result files alone."""

from pathlib import Path
from typing import Annotated

import typer

from .run import BRIEF

Folders = Annotated[list[Path], typer.Argument(metavar="DIR", help="Result folders.")]


def plot(
    sources: Annotated[
        list[Path],
        typer.Argument(
            metavar="CONFIG|DIR", help="Configs, names of shipped configs, or result folders."
        ),
    ],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The --out of the config's run.", show_default=False),
    ] = None,
    profile: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="A profile of the config. Default: that of its run."),
    ] = None,
    brief: Annotated[bool, typer.Option("--brief", help=BRIEF)] = False,
) -> None:
    """Draw figures and tables again, without solving.

    The results of a config are drawn with the figures, tables and claims that it has now. A
    result folder is drawn with those that it was last given.

    \b
    Examples:
      adsg-bench plot configs/l1_logreg.yaml
      adsg-bench plot results/l1_logreg
    """
    from ..console import waiting, warn

    with waiting("Reading the results"):
        from ... import plots
        from ..redraw import prepare
        from .summary import show_briefly

        runs = prepare(sources, out, profile)
    for results in runs:
        with waiting(f"Drawing {results.folder}"):
            drawn = plots.draw(results.folder, force=True)
        if brief:
            show_briefly(results.folder, drawn)
        else:
            for path in drawn:
                print(path)
        if results.cut_short:
            warn(f"{results.folder}: {results.cut_short}")


def report(
    folders: Folders,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Default: report.html in the folder, or in the one above several."
        ),
    ] = None,
) -> None:
    """Write one HTML page that works offline.

    \b
    Example:
      adsg-bench report results/l1_logreg --out report.html
    """
    from ... import plots
    from ..console import waiting

    homes = [folder.parent if folder.is_file() else folder for folder in folders]
    if out is None:
        parents = {home.parent for home in homes}
        home = homes[0] if len(homes) == 1 else parents.pop() if len(parents) == 1 else Path()
        out = home / "report.html"
    with waiting("Writing the report"):
        page = plots.report(folders, out)
    print(page)
