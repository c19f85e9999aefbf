"""`run`, which does from Python what the command of that name does."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from .config.in_memory import as_files
from .config.load import ConfigLike, load_plans
from .config.options import Options
from .errors import ConfigError
from .execution import carry_out

_Names = str | Sequence[str]


def run(
    config: ConfigLike,
    *,
    out: str | os.PathLike[str] | None = None,
    dataset: _Names | os.PathLike[str] | Mapping[str, Any] = (),
    only: _Names = (),
    solver: _Names = (),
    reading: _Names = (),
    trials: int | None = None,
    passes: float | None = None,
    seconds: float | None = None,
    seed: int | None = None,
    profile: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    offline: bool = False,
    fallback: bool = True,
    plot: bool = True,
    force: bool = False,
) -> pd.DataFrame:
    """Do what `adsg-bench run` does, and return the table of curves.parquet.

    Bad input raises a ValueError. A trial that raises is in the table with the status `failed`.

    Args:
        config: A path, the name of a shipped config, or a dict with a config's keys. A dict can
            also hold objects: solvers, losses, penalties and measures as classes, instances or
            functions, and data as `{"A": X, "y": y}`.
        out: The result folder. By default `results/<name>`.
        dataset: Data in the place of the config's: names, files, `OLD=NEW`, or `{"A": X, "y": y}`.
        only: Run only the data sets in these roles.
        solver: Run only the solvers with these labels.
        reading: Run only these readings.
        trials: The number of trials of each solver.
        passes: The passes that each trial may take.
        seconds: The seconds that each trial may take.
        seed: With a trial's number, it fixes the trial's random stream.
        profile: A profile of the config.
        jobs: Run trials in so many processes.
        scheduler: Run trials on the Dask cluster at this address.
        offline: Download nothing.
        fallback: Whether data that cannot be downloaded may be replaced by its fallback.
        plot: Whether to draw figures and tables, and to judge claims.
        force: Run finished trials again, and find F* again.
    """
    flags = {name: value for name, value in locals().items() if name != "config"}
    if isinstance(given := as_files(dataset, "dataset"), Mapping):
        if set(given) != {"path"}:
            raise ConfigError(
                "dataset takes only A, y, target and name; other keys go in the config"
            )
        flags["dataset"] = given["path"]
    options = Options.of(flags)
    (outcome,) = carry_out(load_plans([config], options), options, several=False)
    outcome.conclude()
    return outcome.curves
