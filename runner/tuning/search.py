"""`tune: auto`: probes on a part of the budget find the range, and full trials the best in it."""

import math
from collections.abc import Callable, Generator
from dataclasses import fields
from typing import TypeVar

from ..config.ranges import Range
from ..jobs.records import Record
from ..jobs.trials import TrialJob
from .candidates import Candidate, Candidates
from .cutoff import Cutoff, SearchTrial
from .line_search import TIE, LineSearch, Scores, plateau
from .scores import Score, origin_and_floor, scores

_PROBE = 1 / 8
"""The share of the budget that a probe gets."""
_NEARLY = 0.9
"""The full trials begin at the largest value whose probe had this share of the best gain."""

Result = TypeVar("Result")
Rounds = Generator[list[TrialJob], list[Record], Result]
"""It yields the trials that it needs next, and is sent their records."""

Place = dict[str, int]
"""An index into the range of each parameter."""


class Search:
    """The search for the parameters in `ranges`, with all others fixed."""

    def __init__(self, candidates: Candidates, ranges: dict[str, Range]) -> None:
        self._candidates, self._ranges = candidates, ranges

    def run(self) -> Rounds[Candidate]:
        """The winner. The best step depends on the rest, so it is searched for anew for each."""
        ranges = self._ranges
        keys = sorted(ranges, key=lambda key: (not ranges[key].whole, "step" in key))
        place = yield from self._best(keys, {key: ranges[key].start for key in keys}, probe=True)
        winner = self._at(place)
        assert winner
        winner.edges = [key for key, index in place.items() if ranges[key].is_edge(index)]
        return winner

    def _best(self, keys: list[str], first: Place, probe: bool) -> Rounds[Place]:
        """The best place that differs from `first` in these keys alone."""
        key, *inner = keys
        its = self._ranges[key]
        bounds = tuple(index for index, value in enumerate(its.values) if value in its.bounds)
        line = LineSearch(len(its.values), its.start, first[key], bounds)

        def on_the_line(share: float) -> Callable[[int, Place | None], Rounds[Place]]:
            return lambda index, best: self._try(first | {key: index}, share, best)

        def nested(index: int, best: Place | None) -> Rounds[Place]:
            return self._best(inner, (best or first) | {key: index}, probe and not best)

        if probe and not inner:
            probing = line._replace(spacing=2)
            _, probed = yield from self._along(probing, on_the_line(_PROBE), _PROBE)
            line = line._replace(first=_after_probes(probing, probed))
        place, _ = yield from self._along(line, nested if inner else on_the_line(1), 1)
        return place

    def _along(
        self, line: LineSearch, visit: Callable[[int, Place | None], Rounds[Place]], share: float
    ) -> Rounds[tuple[Place, Scores]]:
        """The best place on a line, and the scores of all that were visited."""
        places: dict[int, Place] = {}
        found: Scores = {}
        best = None
        while (index := line.next(found)) is not None:
            places[index] = yield from visit(index, best)
            tried = {k: each.trials for k, place in places.items() if (each := self._at(place))}
            known = dict(zip(tried, scores(list(tried.values()), share), strict=True))
            found = {k: known.get(k) for k in places}
            best = places[line.best(found)] if known else None
        return best or places[line.first], found

    def _try(self, place: Place, share: float, best: Place | None) -> Rounds[Place]:
        """Only the first trial can be cut off. The others are run if it is not."""
        if not (candidate := self._at(place)):
            return place
        first, *others = candidate.jobs
        if not candidate.trials or candidate.stopped_early:
            rival = self._at(best) if best else None
            job = _with_cutoff(first, share, rival if rival is not candidate else None)
            (record,) = yield [job]
            candidate.restart([(job, record)])
        lost = candidate.stopped_early or not candidate.trials[0][1].status.sound
        if share == 1 and not lost and len(candidate.trials) < len(candidate.jobs):
            jobs = [_with_cutoff(job, 1, None) for job in others]
            candidate.add(list(zip(jobs, (yield jobs), strict=True)))
        return place

    def _at(self, place: Place) -> Candidate | None:
        return self._candidates.at({k: self._ranges[k].values[i] for k, i in place.items()})


def _after_probes(line: LineSearch, probed: Scores) -> int:
    """Where the full trials begin. A short run favours short steps, so it errs on the long side."""
    gains = {index: score.gain for index, score in probed.items() if score}
    if not gains:
        return line.first
    best, level = line.best(probed), plateau(probed)
    near = (k for k, gain in gains.items() if k not in level and gain >= _NEARLY * gains[best])
    return max([best, *near]) if math.isfinite(gains[best]) else best


def _with_cutoff(job: TrialJob, share: float, rival: Candidate | None) -> TrialJob:
    """The trial, to be stopped once it cannot beat even the worst of the rival's trials."""
    cutoff, (origin, floor) = Cutoff(share), origin_and_floor(job, 0)
    # On a path, to be behind at one λ says nothing of the sum.
    if len(job.objective.l1) == 1 and math.isfinite(origin):
        cutoff = Cutoff(share, origin, -math.inf if job.budget.needs() else floor)
        worst = Score(math.inf, math.inf)
        if rival and not rival.stopped_early:
            worst = max(scores([[trial] for trial in rival.trials]))
        if worst.error == -math.inf:
            cutoff = cutoff._replace(work=float(worst.work), unit=worst.unit)
        elif share == 1:
            cutoff = cutoff._replace(error=worst.error + TIE)
    return SearchTrial(
        **{each.name: getattr(job, each.name) for each in fields(job)}, cutoff=cutoff
    )
