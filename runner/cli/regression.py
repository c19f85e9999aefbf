"""The commands of the regression check."""

from pathlib import Path
from typing import Annotated

import typer

from ..errors import ConfigError

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="A result folder.")]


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
    for subject, _, curves in run:
        for label, curve in curves.items():
            if curve.fault:
                raise ConfigError(
                    f"{folder} cannot be a baseline: {label} on {subject.title}: {curve.fault}"
                )
    save(condense(run, folder), out)
    if any("seconds" in each.budget for each in run):
        warn("the budget has seconds, so on a slower machine curves will fail as cut short")
    if any(len(c.trials) < 3 and not c.deterministic for each in run for c in each.curves.values()):
        warn("with under 3 trials the spread of a random method is unknown; use 5 or more")
    print(out)
