"""A whole run: plans are checked, carried out, written and drawn."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from . import output, remarks
from .cases import prepare
from .config.options import Options
from .config.plan import Plan
from .console import notice, plural, warn
from .experiment import Experiment
from .jobs.base import release
from .pools import open_pool
from .provenance import cores
from .store import Store
from .work import Work


class Outcome(NamedTuple):
    experiment: Experiment
    curves: pd.DataFrame
    drawn: list[Path]
    fallbacks: list[str]

    def conclude(self) -> None:
        """Say, last of all, whatever a reader of the results must not miss."""
        for text in remarks.warnings(self.experiment):
            warn(text)
        for text in self.fallbacks:
            notice(text)
        for text in self.experiment.work.errors:
            notice(f"error: {text}")


def carry_out(plans: Sequence[Plan], options: Options, several: bool) -> Iterator[Outcome]:
    stores = [Store(_folder_of(plan, several)) for plan in plans]
    for store in stores:
        store.check()
    prepared = [prepare(plan) for plan in plans]
    if (options.jobs or 1) > cores():
        warn(f"--jobs {options.jobs} on {plural(cores(), 'core')} makes every trial's time longer")
    with closing(open_pool(options.jobs, options.scheduler)) as pool:
        for plan, store, stages in zip(plans, stores, prepared, strict=True):
            experiment = Experiment(plan, Work(store, pool, options.force))
            with store.locked():
                try:
                    for cases in (stage.cases for stage in stages if stage.cases):
                        experiment.carry_out(cases)
                finally:
                    release()
                table = output.curves(experiment)
                curves = table.to_pandas()
                experiment.work.errors += remarks.below_optimum(curves)
                output.write(experiment, table)
                drawn = _draw(store.folder) if options.plot else []
            fallbacks = [stage.fallback_notice for stage in stages if stage.fallback_notice]
            yield Outcome(experiment, curves, drawn, fallbacks)


def _draw(folder: Path) -> list[Path]:
    from ..plots import draw  # matplotlib is slow to import

    return draw(folder)


def _folder_of(plan: Plan, several: bool) -> Path:
    out = plan.options.out
    if out and not several:
        return out.expanduser()
    return (out or Path("results")).expanduser() / plan.name
