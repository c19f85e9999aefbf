"""After a list or a search, the leading candidate runs on further seeds, until it has had three.

The reason is that a step at the edge of stability can be the best on one seed, and among the worst
on most others. A candidate whose trials cannot differ gets no further seeds.

- Another candidate takes the lead, and gets the next trial, if its mean is better or if it is half
  a decade ahead of the leader's worst trial.
- A candidate beats one that has had more seeds only if it is half a decade ahead, or if the other
  has diverged. So the winner need not have the lowest `suboptimality` in the table. Where each
  trial has its own instance of the data, half a decade is not enough either.
- The first further trial is always run. Another is started only if all of them should fit in half
  the passes that the tuning had spent before.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from ..experiment import Case
from ..jobs.trial import TrialJob
from .candidates import Candidate
from .line_search import ties
from .scores import Score, scores
from .search import Rounds, cutoff_for

EXTRA_WORK = 0.5
"""The further trials may take this share of the passes that all candidates have had before."""
_CLEARLY_BEHIND = 0.5
"""A candidate loses its lead to one that is so many decades ahead of its worst trial."""


def compare_leaders(
    case: Case, candidates: Sequence[Candidate], leader: Candidate, searched: bool
) -> Rounds[Candidate]:
    """Give whichever candidate leads its next seed, while the work allows, and return the winner.

    Args:
        case: The case that is tuned.
        candidates: All that were tried.
        leader: The best of them so far.
        searched: Whether they come from `tune: auto`, where a solver that raises only loses.
    """
    if sum(candidate.sound for candidate in candidates) < 2 or not leader.further_jobs:
        return leader
    spent = _passes_spent(candidates)
    cost = leader.passes_of_a_trial
    # The first further trial is always run, however little the candidates have cost.
    most_passes = spent + max(EXTRA_WORK * spent, cost)
    while leader.sound and leader.next_job:
        if _passes_spent(candidates) + max(cost, leader.passes_of_a_trial) > most_passes:
            break
        job = leader.next_job
        if searched:
            job = replace(job, cutoff=cutoff_for(job, 1, None))
        records = yield [job]
        if leader.stopped_early:
            leader.trials = []
        leader.add([job], records)
        leader = _best(candidates, leader)
    return _winner(case, candidates, leader)


def usual_further_jobs(candidate: Candidate, trials_so_far: float) -> list[TrialJob]:
    """For a forecast, return the jobs of a `candidate` that leads after `trials_so_far`."""
    return candidate.further_jobs[: max(1, int(EXTRA_WORK * trials_so_far))]


def _winner(case: Case, candidates: Sequence[Candidate], leader: Candidate) -> Candidate:
    """The last leader, unless it may lead only because it has had fewer seeds than another."""
    sound = [candidate for candidate in candidates if candidate.sound]
    most_trials = max((candidate.whole_trials for candidate in sound), default=0)
    if not leader.sound or leader.whole_trials == most_trials:
        return leader
    most_tried = [candidate for candidate in sound if candidate.whole_trials == most_trials]
    rival = _best(most_tried, most_tried[0])
    # Errors on different instances of the data say nothing about the candidates.
    if case.data.per_trial:
        return rival
    (of_leader, _), (_, worst_of_rival) = _means_and_worsts([leader, rival])
    if worst_of_rival > of_leader.error + _CLEARLY_BEHIND:
        return leader
    return rival


def _best(candidates: Sequence[Candidate], leader: Candidate) -> Candidate:
    """The candidate that does best on its own trials. In a tie the leader stays."""
    their_scores = []
    for mean, worst in _means_and_worsts(candidates):
        # One very good seed must not make up for a bad one.
        their_scores.append(mean._replace(error=max(mean.error, worst - _CLEARLY_BEHIND)))
    best = min(their_scores)
    of_leader = their_scores[candidates.index(leader)]
    if of_leader == best or ties(of_leader, best):
        return leader
    return candidates[their_scores.index(best)]


def _means_and_worsts(candidates: Sequence[Candidate]) -> list[tuple[Score, float]]:
    """Each candidate's score, with the error of its worst trial."""
    groups = [candidate.trials for candidate in candidates]
    for candidate in candidates:
        groups += [[trial] for trial in candidate.trials]
    # They are scored in one call, so that all errors are measured from the same F.
    found = iter(scores(groups))
    means = list(islice(found, len(candidates)))
    worsts = [max(islice(found, len(candidate.trials))).error for candidate in candidates]
    return list(zip(means, worsts, strict=True))


def _passes_spent(candidates: Sequence[Candidate]) -> float:
    return sum(candidate.passes_spent for candidate in candidates)
