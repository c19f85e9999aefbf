"""`adsg-bench run`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ...configs import shipped_configs
from .data import Ignore, Labels, Matrix, Missing, Target
from .imports import importing

FAILED = 1
INTERRUPTED = 130
BRIEF = "Print only a few lines for each config, and one warning of each kind."
_INTERRUPTED = "Interrupted. Finished trials are kept and can be plotted; the same command goes on."


def _flag(name: str, text: str, value: str | None = None) -> Any:
    return typer.Option(name, help=text, metavar=value, show_default=False)


def _complete(incomplete: str) -> list[str]:
    nearby = Path(incomplete + "_").parent.glob("*.y*ml")
    return [name for name in (*map(str, nearby), *shipped_configs()) if name.startswith(incomplete)]


def run(
    configs: Annotated[
        list[str],
        typer.Argument(
            metavar="CONFIG",
            help="Paths, or names of shipped configs such as l1_logreg.",
            autocompletion=_complete,
        ),
    ],
    out: Annotated[
        Path | None,
        _flag(
            "--out",
            "The result folder. Default: results/NAME. Several configs go to DIR/NAME.",
            "DIR",
        ),
    ] = None,
    dataset: Annotated[
        list[str] | None,
        _flag("--dataset", "Data in place of all the config's. OLD=NEW replaces one set.", "DATA"),
    ] = None,
    target: Target = None,
    ignore: Ignore = None,
    missing: Missing = None,
    matrix: Matrix = None,
    labels: Labels = None,
    only: Annotated[list[str] | None, _flag("--only", "Only these data sets.", "ROLE")] = None,
    solver: Annotated[list[str] | None, _flag("--solver", "Only these solvers.", "LABEL")] = None,
    reading: Annotated[list[str] | None, _flag("--reading", "Only these readings.", "NAME")] = None,
    trials: Annotated[int | None, _flag("--trials", "Trials of each solver.", "N")] = None,
    passes: Annotated[float | None, _flag("--passes", "Passes for each trial.", "N")] = None,
    seconds: Annotated[float | None, _flag("--seconds", "Seconds for each trial.", "N")] = None,
    seed: Annotated[int | None, _flag("--seed", "The seed of the trials.", "N")] = None,
    profile: Annotated[str | None, _flag("--profile", "A profile of the config.", "NAME")] = None,
    jobs: Annotated[int | None, _flag("--jobs", "Run trials in N processes.", "N")] = None,
    scheduler: Annotated[
        str | None, _flag("--scheduler", "Run trials on this Dask cluster.", "ADDRESS")
    ] = None,
    offline: Annotated[bool, _flag("--offline", "Download nothing.")] = False,
    no_fallback: Annotated[
        bool, _flag("--no-fallback", "Fail rather than use a fallback.")
    ] = False,
    no_plot: Annotated[bool, _flag("--no-plot", "Make no figures, tables or verdicts.")] = False,
    force: Annotated[
        bool, _flag("--force", "Run finished trials again, and find F* again.")
    ] = False,
    brief: Annotated[bool, _flag("--brief", BRIEF)] = False,
    dry_run: Annotated[
        bool,
        _flag(
            "--dry-run",
            "Only print the trials that are left, with the downloads, memory and rough time.",
        ),
    ] = False,
    settings: Annotated[
        bool,
        _flag(
            "--settings",
            "A dry run that also prints each curve's parameters, and where each is set.",
        ),
    ] = False,
) -> None:
    """Run what is not yet done, then write results and figures.

    It reads every config and all the data before it solves anything. After an interruption, the
    same command goes on where it stopped.

    A flag overrides the file. --dataset, --ignore, --only, --solver and --reading can be repeated.

    \b
    Examples:
      adsg-bench run configs/l1_logreg.yaml
      adsg-bench run l1_logreg --dataset digits-sparse --trials 2 --jobs 2
    """
    flags = dict(locals(), fallback=not no_fallback, plot=not no_plot)
    try:
        failed = _run(configs, flags)
    except KeyboardInterrupt:
        typer.echo(_INTERRUPTED, err=True)
        raise typer.Exit(INTERRUPTED) from None
    if failed:
        raise typer.Exit(FAILED)


def _run(configs: list[str], flags: dict[str, Any]) -> bool:
    """Do what the flags say, and return whether any job failed."""
    from ..console import briefly, waiting

    with waiting("Starting"), importing():
        from .. import forecast
        from ..config.model import Options
        from ..planning import load_experiments
        from ..running import carry_out
        from . import summary

        options = Options.of({name: flags[name] for name in Options.model_fields}, prefix="--")
        experiments = load_experiments(configs, options)
    several = len(configs) > 1
    if flags["dry_run"] or flags["settings"]:
        forecast.show_forecast(experiments, options, several)
        if flags["settings"]:
            print()
            forecast.show_settings(experiments)
        return False

    failed = False
    with briefly(flags["brief"]):
        for finished in carry_out(experiments, options, several):
            if flags["brief"]:
                summary.show_briefly(finished.folder, finished.drawn)
            else:
                summary.show(finished.folder)
                summary.show_files(finished.folder, finished.drawn)
            finished.conclude(flags["brief"])
            failed |= bool(finished.schedule.errors)
    return failed
