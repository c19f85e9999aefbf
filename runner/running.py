"""A whole run: experiments are bound to their data, carried out, written and drawn."""

import json
import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, suppress
from itertools import chain
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from ..datasets.source import TABLE_KEYS
from . import messages, results
from .binding import load_data
from .config.data import as_files
from .config.model import Options
from .console import notice, plural, waiting, warn
from .errors import ConfigError
from .experiment import Experiment
from .folder import ResultFolder
from .memory import fitting_workers, lowered_jobs
from .planning import ConfigLike, load_experiments
from .pools import Pool, open_pool
from .provenance import cores
from .schedule import Schedule

if TYPE_CHECKING:
    from distributed import Client

SECONDS_BETWEEN_SAVES = 10.0
"""The least time between two saves of a run that has not ended."""

_Names = str | Sequence[str]


def run(
    config: ConfigLike,
    *,
    out: str | os.PathLike[str] | None = None,
    dataset: _Names | os.PathLike[str] | Mapping[str, Any] = (),
    target: int | str | None = None,
    ignore: int | str | Sequence[int | str] = (),
    missing: str | None = None,
    matrix: str | None = None,
    labels: str | os.PathLike[str] | None = None,
    only: _Names = (),
    solver: _Names = (),
    reading: _Names = (),
    trials: int | None = None,
    passes: float | None = None,
    seconds: float | None = None,
    seed: int | None = None,
    profile: str | None = None,
    jobs: int | None = None,
    scheduler: "str | Client | None" = None,
    offline: bool = False,
    fallback: bool = True,
    plot: bool = True,
    force: bool = False,
) -> pd.DataFrame:
    """Do what `adsg-bench run` does, and return the table of curves.parquet.

    A trial that raises an error is in the table with the status `failed`.

    Paths in a dict start at the current folder. A dict can also hold what a script or a notebook
    has in memory, which works with `jobs` and on a cluster too:

    - A solver, a loss or a penalty can be a class, an instance, or `{"class": Mine, "step": 2}`.
      Its trials run again after an edit to it, or to a function or a value that it uses.
    - A measure or a transform can be a function, and a measure `{"function": f, "name": "mine"}`.
    - A data set or its `test` can be `{"A": X, "y": y}`, with any arrays or frames, or
      `{"A": frame, "target": "column"}`. The other keys of a data set apply, and `name` is what
      results call it. The data is copied once to the cache.

    The arguments are:

    Args:
        config: A path, the name of a shipped config, or a dict with a config's keys.
        out: The result folder. By default `results/<name>`.
        dataset: Data in the place of the config's: names, files, `OLD=NEW`, or `{"A": X, "y": y}`.
        target: The column of labels, for the files of `dataset`, or else for those of the config.
        ignore: The columns to leave out, likewise.
        missing: `drop` leaves out the rows with a missing value, likewise.
        matrix: The name of the matrix in an .npz or a .mat file, likewise.
        labels: A second file that holds the labels, likewise.
        only: Run only the data sets in these roles.
        solver: Run only the solvers with these labels.
        reading: Run only these readings.
        trials: The number of trials of each solver.
        passes: The passes that each trial may take.
        seconds: The seconds that each trial may take.
        seed: With a trial's number, it fixes the trial's random stream.
        profile: A profile of the config.
        jobs: Run trials in so many processes.
        scheduler: Run trials on the Dask cluster at this address, or on that of this
            `distributed.Client`, which stays open.
        offline: Download nothing.
        fallback: Whether data that cannot be downloaded may be replaced by its fallback.
        plot: Whether to draw figures and tables, and to judge claims.
        force: Run finished trials again, and find F* again.
    """
    flags = {name: value for name, value in locals().items() if name != "config"}
    if isinstance(dataset, Mapping):
        given = {key: flags[key] for key in TABLE_KEYS if flags[key] not in (None, (), [])}
        data = as_files(given | dict(dataset), "dataset")
        flags["dataset"] = data.pop("path", None)
        if flags["dataset"] is None or not set(data) <= set(TABLE_KEYS):
            raise ConfigError(
                f"dataset takes only A, y, name, path, {', '.join(TABLE_KEYS)}; other keys go in "
                "the config"
            )
        flags |= data
    else:
        as_files(dataset, "dataset")  # It refuses an array without its labels.
    client: Any = None
    if "distributed" in sys.modules and isinstance(scheduler, sys.modules["distributed"].Client):
        from .pools.cluster import address_of  # Dask is optional.

        client = scheduler
        flags["scheduler"] = address_of(client)
    options = Options.of(flags)
    experiments = load_experiments([config], options)
    (finished,) = carry_out(experiments, options, several=False, client=client)
    finished.conclude()
    return finished.curves


class FinishedRun(NamedTuple):
    """An experiment that has been run."""

    schedule: Schedule
    folder: Path
    curves: pd.DataFrame
    drawn: list[Path]

    def conclude(self, brief: bool = False) -> None:
        """Say, last of all, what a reader must not miss. With `brief`, say one of each kind."""
        for text in messages.after_the_run(self.schedule, brief):
            warn(text)
        for text in self.schedule.experiment.fallback_notices:
            notice(text)
        for text in self.schedule.errors:
            notice(f"error: {text}")


def carry_out(
    experiments: Sequence[Experiment],
    options: Options,
    several: bool,
    client: "Client | None" = None,
) -> Iterator[FinishedRun]:
    """Run `experiments` in turn under the `options`, once all are checked against their data.

    With `several`, each gets a folder of its own under --out. A `client` is used in the place of
    a new connection to the scheduler.
    """
    folders = [ResultFolder(experiment.folder(several)) for experiment in experiments]
    for folder in folders:
        folder.check()
    try:
        for experiment in experiments:
            load_data(experiment)
    except KeyboardInterrupt:
        for folder in folders:
            folder.mark_unfinished()
        raise
    if (options.jobs or 1) > cores():
        warn(f"--jobs {options.jobs} on {plural(cores(), 'core')} makes every trial's time longer")
    with closing(open_pool(options.jobs, client or options.scheduler)) as pool:
        for experiment, folder in zip(experiments, folders, strict=True):
            with folder.locked():
                finished = _run_one(experiment, folder, pool)
            yield finished


def _run_one(experiment: Experiment, folder: ResultFolder, pool: Pool) -> FinishedRun:
    """Run one experiment. The caller holds the lock on its result folder."""
    for text in messages.before_the_run(experiment, folder.path):
        warn(text)
    folder.mark_unfinished()
    schedule = Schedule(experiment, folder.store)
    # What is stored comes first, so that it is in the results even if the run is cut short.
    jobs_left = [(group, schedule.recall(group)) for group in experiment.groups]
    unfinished = [(group, phases) for group, phases in jobs_left if phases]
    saver = _PartialSaver(schedule, folder.path)
    try:
        for group, phases in unfinished:
            shape = group.cases[0].data.shape
            lowered = lowered_jobs(group, shape, experiment.options)
            if lowered:
                notice(lowered)
            pool.limit_to(fitting_workers(group, shape, experiment.options))
            on_all_cores = experiment.options.model_copy(update={"jobs": cores()})
            room = fitting_workers(group, shape, on_all_cores).optima
            pool.expect(chain.from_iterable(phases), room)
            schedule.run(group, pool, after_trial=saver.save_if_due)
    except BaseException:
        with suppress(OSError):
            saver.save()
        raise

    table = results.curves(schedule)
    curves = table.to_pandas()
    schedule.errors += messages.below_optimum(curves)
    metadata = results.write(schedule, table, folder.path)
    folder.mark_finished()
    curves.attrs |= {"folder": str(folder.path.absolute()), "metadata": json.dumps(metadata)}
    drawn = []
    if experiment.options.plot:
        with waiting("Drawing"):
            from ..plots import draw  # matplotlib is slow to import.

            drawn = draw(folder.path)
    return FinishedRun(schedule, folder.path, curves, drawn)


class _PartialSaver:
    """A run that is cut short can be plotted, and its figures say that it was.

    It writes its finished trials at Ctrl-C, and on the way about every 10 seconds, or less often if
    that would take over 2% of its time. Until it has a finished trial, the results of the run
    before stay, and `plot` says whose they are. `check` and `baseline` refuse the folder until the
    run has ended.
    """

    def __init__(self, schedule: Schedule, folder: Path) -> None:
        self._schedule = schedule
        self._folder = folder
        self._due = monotonic() + SECONDS_BETWEEN_SAVES

    def save_if_due(self) -> None:
        began = monotonic()
        if began > self._due:
            with suppress(PermissionError):  # Windows cannot replace a file that is being read.
                self.save()
            self._due = monotonic() + max(SECONDS_BETWEEN_SAVES, 50 * (monotonic() - began))

    def save(self) -> None:
        # Until a trial is finished, the results of the run before are worth more than none.
        if self._schedule.trials:
            results.write(self._schedule, results.curves(self._schedule), self._folder, False)
