"""The commands that work from result files alone."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from ..errors import ConfigError
from .run import BRIEF

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="A result folder.")]
Folders = Annotated[list[Path], typer.Argument(metavar="DIR", help="Result folders.")]
Jobs = Annotated[int, typer.Option(metavar="N", min=1, help="Work on N folders side by side.")]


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
    jobs: Jobs = 1,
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
        from ...plots.processes import for_each
        from ..redraw import prepare
        from .summary import show_briefly

        runs = prepare(sources, out, profile)
    drawings = for_each(partial(plots.draw, force=True), [run.folder for run in runs], jobs)
    for results in runs:
        with waiting(f"Drawing {results.folder}"):
            drawn = next(drawings)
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
            metavar="FILE",
            help="The page. Default: report.html in the folder, or in the one above several.",
        ),
    ] = None,
    jobs: Jobs = 1,
) -> None:
    """Write one HTML page that works offline.

    \b
    Example:
      adsg-bench report results/l1_logreg --out report.html
    """
    from ... import plots
    from ..console import waiting

    out = out or _folder_of_the_report(folders) / "report.html"
    with waiting("Writing the report"):
        page = plots.report(folders, out, jobs=jobs)
    print(page)


def _folder_of_the_report(results: list[Path]) -> Path:
    """The one result folder, or the folder that holds them all, or else the current one."""
    folders = [path.parent if path.is_file() else path for path in results]
    if len(folders) == 1:
        return folders[0]
    parents = {folder.parent for folder in folders}
    return parents.pop() if len(parents) == 1 else Path()


def merge(
    folders: Folders,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the joined results.")],
    no_plot: Annotated[
        bool, typer.Option("--no-plot", help="Make no figures, tables or verdicts.")
    ] = False,
) -> None:
    """Join the results of several runs or machines, measured from the best F* of any.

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


def check(
    folder: Folder,
    against: Annotated[
        Path, typer.Option(metavar="BASELINE", help="A baseline file, or a result folder.")
    ],
    junit: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the findings as JUnit XML too.")
    ] = None,
) -> None:
    """Fail if a solver needs more passes than it did in a baseline.

    \b
    Example:
      adsg-bench check results/my-study --against baseline.yaml
    """
    from ..regression import baseline, comparison, curves, reporting

    findings = comparison.compare(curves.measure(folder), baseline.load(against), against)
    reporting.show(findings)
    if junit:
        reporting.write_junit(findings, junit)
    reporting.draw_failures(findings, (folder if folder.is_dir() else folder.parent) / "check")
    if any(finding.verdict.failed for finding in findings):
        raise typer.Exit(1)


def baseline(
    folder: Folder,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The baseline to write or renew.")],
) -> None:
    """Save a run's curves as a small text file to check later runs against.

    \b
    Example:
      adsg-bench baseline results/my-study --out baseline.yaml
    """
    from ..console import warn
    from ..regression.baseline import condense, save
    from ..regression.curves import measure

    run = measure(folder)
    has_too_few_trials = False
    for problem in run:
        for label, curve in problem.curves.items():
            if curve.fault:
                cause = f"{label} on {problem.subject.title}: {curve.fault}"
                raise ConfigError(f"{folder} cannot be a baseline: {cause}")
            has_too_few_trials |= len(curve.trials) < 3 and not curve.deterministic
    save(condense(run, folder), out)
    if any("seconds" in problem.budget for problem in run):
        warn("the budget has seconds, so on a slower machine curves will fail as cut short")
    if has_too_few_trials:
        warn("with under 3 trials the spread of a random method is unknown; use 5 or more")
    print(out)
