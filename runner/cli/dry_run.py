"""`adsg-bench run --dry-run`: the downloads, the memory and a rough time."""

import math
from collections.abc import Sequence

from ...datasets import Description
from ..config.options import Options
from ..config.plan import Data, Plan
from ..console import plural, show_table, size
from ..costs import reading_seconds
from ..forecast import forecast
from ..memory import Shape, expected, fitting_workers, lowered_jobs, machine_memory, needed_memory


def show(plans: Sequence[Plan], options: Options) -> None:
    lines, downloads, read, lowered, peak, total = [], {}, set(), [], 0.0, 0.0
    for plan in plans:
        for data, known in (expected(each, options) for each in plan.data):
            shape = Shape(known.rows or known.nonzeros // 20, known.columns or 0, known.nonzeros)
            workers = fitting_workers(data, shape, options)
            needed = needed_memory(data, shape, workers)
            trials, seconds = forecast(plan, data, shape, workers)
            if not (known.cached or known in read):
                seconds += reading_seconds(shape)
                read.add(known)
            peak, total = max(peak, needed), total + seconds
            lowered.append(lowered_jobs(data, shape, options))
            if known.download_bytes != 0:
                downloads[known.name] = known.download_bytes
            sides = f"{known.rows:,} x {known.columns:,}" if known.rows else "not read yet"
            figures = sides, _download(known), f"{trials:,}", size(needed), _duration(seconds)
            lines.append([plan.name, _name(data, known) + data.tasks[0].reading.of_data, *figures])
    heads = ["config", "data", "shape", "download", "trials", "memory", "rough time"]
    show_table(heads, lines, left=2)
    print(f"Downloads: {_downloads(list(downloads.values()), options)}")
    short = ", which is too little" if peak > machine_memory() else ""
    print(f"Memory: about {size(peak)}; this machine has {size(machine_memory())}{short}")
    for text in dict.fromkeys(filter(None, lowered)):
        print(text)
    print(f"Time: roughly {_duration(total)} on {plural(options.jobs or 1, 'core')}", end=", ")
    print("if no trial is done already")


def _downloads(sizes: list[int | None], options: Options) -> str:
    unknown = sizes.count(None)
    amounts = [size(sum(filter(None, sizes)))] * (unknown < len(sizes))
    amounts += [f"{plural(unknown, 'file')} of unknown size"] * bool(unknown)
    off = " (but the network is off)" if sizes and options.network_is_off else ""
    return f"{' and '.join(amounts) or 'none'}{off}"


def _name(data: Data, known: Description) -> str:
    return (
        known.name
        if known.name == data.assignment.role
        else f"{known.name} for {data.assignment.role}"
    )


def _download(known: Description) -> str:
    if known.download_bytes is None:
        return "size unknown"
    return size(known.download_bytes) if known.download_bytes else "none"


def _duration(seconds: float) -> str:
    if seconds >= 2 * 86400:
        return f"{seconds / 86400:,.1f} days"
    if seconds >= 2 * 3600:
        return f"{seconds / 3600:.1f} h"
    return f"{seconds / 60:.0f} min" if seconds >= 120 else f"{math.ceil(seconds)} s"
