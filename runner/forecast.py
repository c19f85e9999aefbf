"""The dry run: what is left to do, with its downloads, its memory and a rough time."""

import heapq
import json
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..datasets import Description, load
from ..datasets.progress import in_units
from ..schema.store import Store
from .binding import assume_data, bind_group, check_test_data
from .config.document import Node
from .config.model import Options
from .console import plural, show_table
from .costs import job_seconds, reading_seconds
from .experiment import CaseGroup, DataShape, Experiment
from .folder import ResultFolder
from .jobs.job import Job
from .jobs.trial import TrialJob
from .memory import expected, fitting_workers, lowered_jobs, machine_memory, needed_memory
from .pools import WorkerCounts
from .schedule import Schedule


class Work(NamedTuple):
    """What one job takes."""

    seconds: float
    cores: int = 1


class Forecast(NamedTuple):
    """What is left to do for one group of cases."""

    group: CaseGroup
    data: Description
    shape: DataShape
    phases: list[list[Job]]
    """The jobs. Each phase waits for the last job of the one before."""

    @property
    def trials(self) -> int:
        """The trials to run, tuning included. One that several readings share counts once."""
        count = 0
        for jobs in self.phases:
            count += sum(job.search_size.trials for job in jobs if isinstance(job, TrialJob))
        return count

    def seconds(self, workers: WorkerCounts) -> float:
        """Return the time on the wall clock with so many `workers`."""
        seconds = 0.0
        for jobs in self.phases:
            work = [Work(job_seconds(job, self.shape), job.cores) for job in jobs]
            seconds += wall_seconds(work, workers.for_jobs(jobs))
        return seconds


def forecasts(experiment: Experiment, store: Store) -> list[Forecast]:
    """Return what is left of each group of an `experiment`, whose finished trials a `store` has.

    Nothing is downloaded or parsed. Stored trials are found by their data's checksum, so all those
    on data that is not cached count as left. The experiment's groups are replaced by the fallbacks
    that its run would take.
    """
    has_results = any(store.folder.glob("*.parquet")) or any(store.folder.glob("*.json"))
    descriptions = {}
    for wanted in experiment.groups:
        group, description = expected(wanted, experiment.options)
        check_test_data(experiment, group.data)
        # Only the labels say how many margins a row has.
        needs_the_data = has_results or group.multiclass
        if needs_the_data and (description.cached or group.data.source.per_trial):
            bind_group(experiment, group, load(group.data.source, offline=True))
        else:
            assume_data(group, description)
        if group.cases:
            descriptions[group] = description
    experiment.groups = list(descriptions)
    schedule = Schedule(experiment, store, is_a_forecast=True)
    return [
        Forecast(group, description, group.cases[0].data.shape, schedule.recall(group))
        for group, description in descriptions.items()
    ]


def wall_seconds(jobs: Iterable[Work], workers: int) -> float:
    """Return when so many `workers` have done these `jobs`.

    A job starts, in its turn, when as many workers are idle as it has threads, or all are.
    """
    idle_from = [0.0] * workers
    for job in jobs:
        taken = [heapq.heappop(idle_from) for _ in range(min(job.cores, workers))]
        for _ in taken:
            heapq.heappush(idle_from, max(taken) + job.seconds)
    return max(idle_from)


def show_forecast(experiments: Sequence[Experiment], options: Options, several: bool) -> None:
    """Print the dry run of `experiments` under the `options`. `several` decides their folders."""
    lines = []
    downloads = {}
    to_be_read = set()
    of_unknown_shape = []
    lowered = []
    peak = 0.0
    total = 0.0
    for experiment in experiments:
        for forecast in forecasts(experiment, ResultFolder(experiment.folder(several)).store):
            group, data, shape, _ = forecast
            workers = fitting_workers(group, shape, options)
            memory = needed_memory(group, shape, workers)
            seconds = forecast.seconds(workers)
            if not data.cached and data not in to_be_read:
                seconds += reading_seconds(shape)
                to_be_read.add(data)
            peak = max(peak, memory)
            total += seconds
            lowered.append(lowered_jobs(group, shape, options))
            if data.download_bytes != 0:
                downloads[data.name] = data.download_bytes
            if data.rows:
                sides = f"{data.rows:,} x {data.columns:,}"
            else:
                sides = "not read yet"
                of_unknown_shape.append(data.name)
            figures = _download(data), f"{forecast.trials:,}", in_units(memory), _duration(seconds)
            lines.append([experiment.name, _name(group, data), sides, *figures])
    heads = ["config", "data", "shape", "download", "trials left", "memory", "rough time"]
    show_table(heads, lines, left=2)
    print(f"Downloads: {_all_downloads(list(downloads.values()), options)}")
    too_little = ", which is too little" if peak > machine_memory() else ""
    print(
        f"Memory: about {in_units(peak)}; this machine has {in_units(machine_memory())}{too_little}"
    )
    for text in dict.fromkeys(filter(None, lowered)):
        print(text)
    print(f"Time: roughly {_duration(total)} on {plural(options.jobs or 1, 'core')}")
    if of_unknown_shape:
        names = ", ".join(dict.fromkeys(of_unknown_shape))
        print(
            f"These figures can be far too low, since the shape of {names} is not known yet. "
            "Read the data once with `adsg-bench data info`, or start the run, and ask again."
        )


def show_settings(experiments: Sequence[Experiment]) -> None:
    """Print each case of these `experiments`, with the final parameters of its curves."""
    for experiment in experiments:
        for case in experiment.cases:
            limits = case.budget.model_dump(exclude_none=True)
            budget = ", ".join(f"{key}: {value:g}" for key, value in limits.items())
            print(f"{case}: {plural(case.trial_count, 'trial')}, budget {{{budget}}}")
            rows = []
            for curve in case.curves:
                for key, node in curve.settings.items():
                    rows.append([curve.label, f"{key}: {_as_written(node)}", node.place])
                if not curve.settings:
                    rows.append([curve.label, "all at their defaults", ""])
            show_table(["solver", "parameter", "set at"], rows, left=3)


def _as_written(node: Node) -> str:
    return node.text or json.dumps(node.plain(), default=str)


def _name(group: CaseGroup, data: Description) -> str:
    """The data's name, with its role if that is another, and with the reading that prepares it."""
    name = data.name
    if name != group.data.role:
        name += f" for {group.data.role}"
    reading = group.cases[0].reading
    if reading.data:
        name += reading.suffix
    return name


def _download(data: Description) -> str:
    if data.download_bytes is None:
        return "size unknown"
    return in_units(data.download_bytes) if data.download_bytes else "none"


def _all_downloads(sizes: list[int | None], options: Options) -> str:
    if not sizes:
        return "none"
    amounts = []
    known = [count for count in sizes if count is not None]
    if known:
        amounts.append(in_units(sum(known)))
    if None in sizes:
        amounts.append(f"{plural(sizes.count(None), 'file')} of unknown size")
    text = " and ".join(amounts)
    if options.network_is_off:
        text += " (but the network is off)"
    return text


def _duration(seconds: float) -> str:
    if seconds >= 2 * 86400:
        return f"{seconds / 86400:,.1f} days"
    if seconds >= 2 * 3600:
        return f"{seconds / 3600:.1f} h"
    if seconds >= 120:
        return f"{seconds / 60:.0f} min"
    return f"{math.ceil(seconds)} s"
