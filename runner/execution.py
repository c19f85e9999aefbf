"""A whole run: plans are checked, carried out, written and drawn."""

import json
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from pathlib import Path
from time import monotonic
from typing import NamedTuple

import pandas as pd

from . import output, warnings
from .bound_problems import Stage, prepare
from .config.options import Options
from .config.plan import Plan
from .console import notice, plural, waiting, warn
from .job_cache import JobCache
from .jobs.objective import release
from .phases import Phases
from .pools import Pool, open_pool
from .provenance import cores
from .store import Store

SECONDS_BETWEEN_SAVES = 10.0
"""A run that is killed can be plotted up to its last save, which takes at most 2% of its time."""


class Outcome(NamedTuple):
    """A config that has been run."""

    phases: Phases
    folder: Path
    curves: pd.DataFrame
    drawn: list[Path]
    fallbacks: list[str]

    def conclude(self, brief: bool = False) -> None:
        """Say, last of all, whatever a reader of the results must not miss."""
        for text in warnings.after_the_run(self.phases, brief):
            warn(text)
        for text in self.fallbacks:
            notice(text)
        for text in self.phases.cache.errors:
            notice(f"error: {text}")


def carry_out(plans: Sequence[Plan], options: Options, several: bool) -> Iterator[Outcome]:
    """Run the plans in turn, after all of them have been checked against their data."""
    stores = [Store(plan.folder(several)) for plan in plans]
    for store in stores:
        store.check()
    try:
        prepared = [prepare(plan) for plan in plans]
    except KeyboardInterrupt:
        for store in stores:
            store.mark_unfinished()
        raise
    if (options.jobs or 1) > cores():
        warn(f"--jobs {options.jobs} on {plural(cores(), 'core')} makes every trial's time longer")
    with closing(open_pool(options.jobs, options.scheduler)) as pool:
        for plan, store, stages in zip(plans, stores, prepared, strict=True):
            with store.locked():
                outcome = _Run(plan, stages, store, pool).finish()
            yield outcome


class _Run:
    """One config, while it has its folder."""

    def __init__(self, plan: Plan, stages: list[Stage], store: Store, pool: Pool) -> None:
        self._plan, self._stages, self._store = plan, stages, store
        self._cache = JobCache(store, pool, plan.options.force, after_trial=self._save_if_due)
        self._due = monotonic() + SECONDS_BETWEEN_SAVES

    def finish(self) -> Outcome:
        folder = self._store.folder
        for text in warnings.before_the_run(self._plan, self._stages, folder):
            warn(text)
        self._store.mark_unfinished()
        try:
            phases = self._go_through(self._cache)
        except BaseException:
            with suppress(OSError):
                self._save_what_is_done()
            raise
        finally:
            release()
        curves = (table := output.curves(phases)).to_pandas()
        self._cache.errors += warnings.below_optimum(curves)
        metadata = output.write(phases, table)
        self._store.mark_finished()
        curves.attrs |= {"folder": str(folder.absolute()), "metadata": json.dumps(metadata)}
        fallbacks = list(dict.fromkeys(filter(None, (s.fallback_notice for s in self._stages))))
        drawn = _draw(folder) if self._plan.options.plot else []
        return Outcome(phases, folder, curves, drawn, fallbacks)

    def _go_through(self, cache: JobCache) -> Phases:
        phases = Phases(self._plan, cache)
        for stage in (stage for stage in self._stages if stage.problems):
            if cache.pool:
                cache.pool.limit_to(stage.workers)
            phases.carry_out(stage.problems)
        return phases

    def _save_if_due(self) -> None:
        if (began := monotonic()) > self._due:
            self._save_what_is_done()
            self._due = monotonic() + max(SECONDS_BETWEEN_SAVES, 50 * (monotonic() - began))

    def _save_what_is_done(self) -> None:
        """Until a trial is finished, the results of the run before are worth more than none."""
        if (phases := self._go_through(self._cache.without_pool())).trials:
            output.write(phases, output.curves(phases), complete=False)


def _draw(folder: Path) -> list[Path]:
    with waiting("Drawing"):
        from ..plots import draw  # matplotlib is slow to import

        return draw(folder)
