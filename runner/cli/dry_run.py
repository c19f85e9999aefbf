"""`adsg-bench run --dry-run`: the downloads, the memory and a rough time."""

import math
from collections.abc import Iterator, Sequence

from ...datasets import Description
from ..config.budget import Budget
from ..config.options import Options
from ..config.plan import Data, Plan
from ..console import plural, show_table, size
from ..memory import Shape, expected, fitting_workers, machine_memory, needed_memory

# Of a pass with its logging, on one core.
_SECONDS_PER_NONZERO, _SECONDS_PER_DENSE_ENTRY, _SECONDS_PER_COLUMN = 16e-9, 2e-9, 2e-8
_PASSES_TO_CERTIFY = _PASSES_TO_MEET_A_RULE = 200


def show(plans: Sequence[Plan], options: Options) -> None:
    lines, downloads, peak, total = [], {}, 0.0, 0.0
    for plan in plans:
        for data, known in (expected(each, options) for each in plan.data):
            rows, columns = known.rows or known.nonzeros // 20, known.columns or 0
            size_of = Shape(rows, columns, known.nonzeros)
            needed = needed_memory(data, size_of, fitting_workers(data, size_of, options))
            runs = list(_runs(data, known))
            seconds = sum(count * each for count, each in runs) + _certifying(plan, data, known)
            peak, total = max(peak, needed), total + seconds
            if known.download_bytes != 0:
                downloads[known.name] = known.download_bytes
            shape = f"{known.rows:,} x {known.columns:,}" if known.rows else "not read yet"
            trials = f"{sum(count for count, _ in runs):,}"
            figures = shape, _download(known), trials, size(needed), _duration(seconds)
            lines.append([plan.name, _name(data, known), *figures])
    heads = ["config", "data", "shape", "download", "trials", "memory", "rough time"]
    show_table(heads, lines, left=2)
    unknown = sum(each is None for each in downloads.values())
    amounts = [size(sum(filter(None, downloads.values())))] * (unknown < len(downloads))
    amounts += [f"{plural(unknown, 'file')} of unknown size"] * bool(unknown)
    off = " (but the network is off)" if downloads and options.network_is_off else ""
    print(f"Downloads: {' and '.join(amounts) or 'none'}{off}")
    short = ", which is too little" if peak > machine_memory() else ""
    print(f"Memory: about {size(peak)}; this machine has {size(machine_memory())}{short}")
    workers = options.jobs or 1
    print(f"Time: roughly {_duration(total / workers)} on {plural(workers, 'core')}", end=", ")
    print("if no trial is done already")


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


def _pass(known: Description) -> float:
    entries = known.rows * known.columns if known.rows and known.columns else math.inf
    sweep = min(_SECONDS_PER_NONZERO * known.nonzeros, _SECONDS_PER_DENSE_ENTRY * entries)
    return sweep + _SECONDS_PER_COLUMN * (known.columns or 0)


def _runs(data: Data, known: Description) -> Iterator[tuple[int, float]]:
    """Numbers of trials, each with the seconds of one."""

    def seconds(budget: Budget) -> float:
        has_rule = budget.tol or budget.needs()
        passes = min(budget.passes or math.inf, _PASSES_TO_MEET_A_RULE if has_rule else math.inf)
        return min(passes * _pass(known), budget.seconds or math.inf)

    for task in data.tasks:
        legs = getattr(task.l1, "path", 1)
        candidates = sum(len(method.candidates) for method in task.methods if method.tuned)
        yield len(task.methods) * data.trials, legs * seconds(task.budget)
        yield candidates * task.tuning_trials, legs * seconds(task.tuning_budget)


def _certifying(plan: Plan, data: Data, known: Description) -> float:
    instances = data.trials if data.assignment.source.per_trial else 1
    passes = _PASSES_TO_CERTIFY if plan.config.solvers else 1
    return instances * len(data.tasks) * passes * _pass(known)


def _duration(seconds: float) -> str:
    for unit, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{math.ceil(seconds)} s"
