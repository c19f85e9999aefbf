"""`stop_at_bottom`: how far down the figures, tables and claims of a config follow each problem."""

from collections.abc import Iterator

from ...plots.spec import Claim, Names, Table, View, listed
from ...schema.derived import grows_with_the_sum
from ..jobs.bottom import PROVEN, Bottom
from .plan import Plan, Task
from .weights import LambdaPath


def bottom_of(plan: Plan, role: str, task: Task, rows: int) -> Bottom:
    """The bottom for a problem on data of so many rows. It is empty if whole curves are used."""
    config = plan.config
    # The default figures have no lower end, and on a path each λ starts where the last ended.
    if not (config.stop_at_bottom and config.figures) or isinstance(task.l1, LambdaPath):
        return ()
    # Our distance from a published curve is taken all along it.
    if any(_covers(each["data"], each["problem"], role, task) for each in plan.published):
        return ()
    lowest: dict[str, float] = {}
    for item, level in _lowest_levels(plan):
        if _covers(item.data, item.problem, role, task) and _names(
            item.readings, task.reading.name
        ):
            if not level or level < 0 or item.y not in PROVEN or item.better == "higher":
                return ()
            level /= rows if item.summed and grows_with_the_sum(item.y) else 1
            lowest[item.y] = min(level, lowest.get(item.y, level))
    return tuple(sorted(lowest.items()))


def _lowest_levels(plan: Plan) -> Iterator[tuple[View | Table | Claim, float | None]]:
    """Everything that reads curves, with the lowest y that it uses, or None if it uses them all."""
    for figure in plan.config.figures:
        for view in figure.panels or [figure]:
            yield view, view.ylim[0] if view.kind == "curves" else view.level
    for table in plan.config.tables:
        if not table.facts:
            yield table, min(table.levels, default=None)
    for claim in plan.config.claims:
        if claim.than or claim.rate_below:
            yield claim, min(claim.levels, default=claim.down_to)


def _covers(data: Names, problem: Names, role: str, task: Task) -> bool:
    return _names(data, role) and _names(problem, task.name, task.shared_name)


def _names(wanted: Names, *names: str) -> bool:
    """Whether one of the names is wanted, as all are by an empty selection."""
    folded = {each.casefold() for each in listed(wanted or [])}
    return not folded or any(name.casefold() in folded for name in names)
