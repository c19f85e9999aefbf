"""The commands that work from result files alone."""

from pathlib import Path
from typing import Annotated

import typer

Folders = Annotated[list[Path], typer.Argument(metavar="DIR", help="Result folders.")]


def plot(folders: Folders) -> None:
    """Draw figures and tables again, without solving.

    \b
    Example:
      adsg-bench plot results/l1_logreg
    """
    from ...plots import draw, read

    for folder in folders:
        read(folder)
    for folder in folders:
        for path in draw(folder):
            print(path)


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

    homes = [folder.parent if folder.is_file() else folder for folder in folders]
    if out is None:
        parents = {home.parent for home in homes}
        home = homes[0] if len(homes) == 1 else parents.pop() if len(parents) == 1 else Path()
        out = home / "report.html"
    print(plots.report(folders, out))
