"""Runs all tunings side by side: in each round, every search that goes on gets its next trials."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import count

from ..bound_problems import BoundProblem
from ..config.methods import Method
from ..job_cache import JobCache
from .candidates import Candidate, Candidates, MakeJob
from .scores import scores
from .search import Rounds, Search


class Tuner:
    """The tuning of one method on one problem."""

    def __init__(self, bound: BoundProblem, method: Method, make_job: MakeJob) -> None:
        self.bound, self.method = bound, method
        combinations = range(len(method.candidates))
        self._groups = [Candidates(bound, method, index, make_job) for index in combinations]
        self._winners: dict[int, Candidate] = {}

    def parts(self) -> list[Rounds[None]]:
        """One for each combination of the listed values. None of them waits for another."""
        return [self._settle(group) for group in self._groups]

    @property
    def finished(self) -> bool:
        return len(self._winners) == len(self._groups)

    @property
    def candidates(self) -> list[Candidate]:
        return [candidate for group in self._groups for candidate in group.in_order()]

    def winner(self) -> Candidate:
        winners = [self._winners[index] for index in sorted(self._winners)]
        found = scores([each.trials for each in winners])
        return winners[found.index(min(found))]

    def _settle(self, group: Candidates) -> Rounds[None]:
        if auto := self.method.auto:
            rows, columns, _ = self.bound.shape
            ranges = {key: each.on_data(key, rows, columns) for key, each in auto.items()}
            self._winners[group.combination] = yield from Search(group, ranges).run()
        elif listed := group.at({}):
            listed.add(list(zip(listed.jobs, (yield listed.jobs), strict=True)))
            self._winners[group.combination] = listed


def run_in_rounds(what: str, tuners: Sequence[Tuner], cache: JobCache) -> None:
    """What is tried depends only on earlier records, so a second run finds every trial stored.

    A cache without a pool leaves unfinished the tuners whose trials are not all done.
    """
    searching = any(tuner.method.auto for tuner in tuners)
    parts = [part for tuner in tuners for part in tuner.parts()]
    wanted, numbers = dict(enumerate(map(next, parts))), count(1)
    while wanted:
        jobs = {(part, k): job for part, its in wanted.items() for k, job in enumerate(its)}
        records = cache.trials(f"{what}, round {next(numbers)}" if searching else what, jobs)
        asked, wanted = wanted, {}
        for part, its in asked.items():
            if all((part, k) in records for k in range(len(its))):
                with suppress(StopIteration):
                    wanted[part] = parts[part].send([records[part, k] for k in range(len(its))])
