"""`tune: auto` searches for the best value of any positive parameter, your own method's too.

```yaml
solvers:
  - {name: svrg, step_scale: {tune: auto}}
  - {name: adam, step_scale: {tune: auto, start: 0.25}}
```

1. The values are powers of 2. Near a bound of the parameter, each halves the distance to it.
2. Probes with an eighth of the budget move outward from the start, until the best has a worse value
   on either side. They go by F, even if the tuning has a `by`.
3. Trials with the whole budget then do the same, one value apart. They begin at or above the best
   probe, because the best step of a method such as SVRG looks worst after a few passes.
4. After half its budget, a trial is given up if twice its recent rate would still leave it behind.
   That does not happen on a path of λ, or with a `by`.

The search assumes that the error has one valley. It ends at an edge only if that is a bound of the
parameter or 12 decades from the start, and the latter gets a warning. A value at which the solver
raises an error loses. Each further `auto` parameter multiplies the work by about four.
"""

import math
from collections.abc import Callable, Generator
from dataclasses import replace
from typing import TypeVar

from ..config.ranges import USUAL_TRIES, SearchRange
from ..jobs.record import TrialRecord
from ..jobs.stopping import Cutoff
from ..jobs.trial import SearchSize, TrialJob
from .candidates import Candidate, Candidates
from .line_search import TIE, LineSearch, Scores, plateau
from .scores import Score, error_scores, origin_and_floor, scores

_PROBE = 1 / 8
"""The share of the budget that a probe gets."""
_NEARLY = 0.9
"""The full trials begin at the largest value whose probe had this share of the best gain."""
USUAL_COST = 4
"""A search for one parameter costs about so many trials with the whole tuning budget."""

Result = TypeVar("Result")
Rounds = Generator[list[TrialJob], list[TrialRecord], Result]
"""It yields the trials that it needs next, and is sent their records."""
Indices = dict[str, int]
"""A setting, as an index into the range of each parameter."""
Visit = Callable[[int, Indices | None], Rounds[Indices]]
"""Given an index on a line and the best setting so far, it tries a setting and returns it."""


class AutoSearch:
    """The search among some `candidates` for the parameters in `ranges`, with all others fixed."""

    def __init__(self, candidates: Candidates, ranges: dict[str, SearchRange]) -> None:
        self._candidates = candidates
        self._ranges = ranges

    def run(self) -> Rounds[Candidate]:
        """Find the winner. The best step depends on the rest, so it is searched anew for each."""
        ranges = self._ranges
        outermost_first = sorted(ranges, key=lambda key: (not ranges[key].whole, "step" in key))
        start = {key: ranges[key].start for key in outermost_first}
        best = yield from self._best(outermost_first, start, probe=True)
        winner = self._at(best)
        assert winner
        winner.edges = [key for key, index in best.items() if ranges[key].is_edge(index)]
        return winner

    def _best(self, keys: list[str], first: Indices, probe: bool) -> Rounds[Indices]:
        """The best setting that differs from `first` in these keys alone."""
        key, *inner_keys = keys
        values = self._ranges[key]
        bounds = tuple(index for index, value in enumerate(values.values) if value in values.bounds)
        line = LineSearch(len(values.values), values.start, first[key], bounds)

        def briefly(index: int, best: Indices | None) -> Rounds[Indices]:
            return self._try(first | {key: index}, _PROBE, best)

        def in_full(index: int, best: Indices | None) -> Rounds[Indices]:
            if inner_keys:
                return self._best(inner_keys, (best or first) | {key: index}, probe and not best)
            return self._try(first | {key: index}, 1, best)

        if probe and not inner_keys:
            coarse = line._replace(spacing=2)
            _, probed = yield from self._along(coarse, briefly, _PROBE)
            line = line._replace(first=_after_probes(coarse, probed))
        best, _ = yield from self._along(line, in_full, 1)
        return best

    def _along(
        self, line: LineSearch, visit: Visit, share: float
    ) -> Rounds[tuple[Indices, Scores]]:
        """The best setting on a line, and the scores of all that were visited."""
        settings: dict[int, Indices] = {}
        their_scores: dict[int, Score | None] = {}
        best = None
        index = line.next(their_scores)
        while index is not None:
            settings[index] = yield from visit(index, best)
            tried = {}
            for visited, setting in settings.items():
                candidate = self._at(setting)
                if candidate:
                    tried[visited] = candidate.trials
            # Probes always go by F: after so little work an accuracy barely depends on the step.
            scoring = scores if share == 1 else error_scores
            their_scores = dict.fromkeys(settings)
            their_scores.update(zip(tried, scoring(list(tried.values()), share), strict=True))
            if tried:
                best = settings[line.best(their_scores)]
            index = line.next(their_scores)
        return best or settings[line.first], their_scores

    def _try(self, setting: Indices, share: float, best: Indices | None) -> Rounds[Indices]:
        """Run a setting's trials. Only the first can be cut off, and then no other runs."""
        candidate = self._at(setting)
        if not candidate:
            return setting
        first, *others = candidate.jobs
        if not candidate.trials or candidate.stopped_early:
            rival = self._at(best) if best else None
            if rival is candidate:
                rival = None
            cutoff = cutoff_for(first, share, rival)
            job = replace(first, cutoff=cutoff, search_size=self._usual_size)
            records = yield [job]
            candidate.trials = []
            candidate.add([job], records)
        _, record = candidate.trials[0]
        has_lost = candidate.stopped_early or not record.status.sound
        if share == 1 and not has_lost and len(candidate.trials) < len(candidate.jobs):
            jobs = [replace(job, cutoff=cutoff_for(job, 1, None)) for job in others]
            records = yield jobs
            candidate.add(jobs, records)
        return setting

    @property
    def _usual_size(self) -> SearchSize:
        trials = self._candidates.case.tuning_trial_count
        depth = len(self._ranges)
        return SearchSize(trials * USUAL_TRIES**depth, trials * USUAL_COST**depth)

    def _at(self, setting: Indices) -> Candidate | None:
        values = {key: self._ranges[key].values[index] for key, index in setting.items()}
        return self._candidates.at(values)


def _after_probes(line: LineSearch, probed: Scores) -> int:
    """Where the full trials begin. A short run favours short steps, so it errs on the long side."""
    gains = {index: score.gain for index, score in probed.items() if score}
    if not gains:
        return line.first
    best = line.best(probed)
    if not math.isfinite(gains[best]):
        return best
    tied = plateau(probed)
    nearly_as_good = [index for index in gains if gains[index] >= _NEARLY * gains[best]]
    return max([best, *(index for index in nearly_as_good if index not in tied)])


def cutoff_for(job: TrialJob, share: float, rival: Candidate | None) -> Cutoff:
    """Return the cutoff that stops a `job` after a `share` of its budget.

    It also stops it once it cannot beat even the worst trial of the `rival`.
    """
    origin, floor = origin_and_floor(job, 0)
    # On a path, to be behind at one λ says nothing of the sum. Nor does F say much of a measure.
    if len(job.objective.l1) > 1 or job.tuned_by or not math.isfinite(origin):
        return Cutoff(share)
    cutoff = Cutoff(share, origin, -math.inf if job.budget.stops_by_a_measure else floor)
    worst = Score(math.inf, math.inf)
    if rival and not rival.stopped_early:
        worst = max(scores([[trial] for trial in rival.trials]))
    if worst.error == -math.inf:
        return cutoff._replace(work=float(worst.work), unit=worst.unit)
    if share == 1:
        return cutoff._replace(error=worst.error + TIE)
    return cutoff
