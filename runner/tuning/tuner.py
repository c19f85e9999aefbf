"""Runs all tunings side by side, and reports on each: its rows in the table, and its warnings."""

import json
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ...problems.formulas import is_schedule
from ..console import settings_in_words
from ..experiment import Case, Curve, FinishedTrial
from ..jobs.record import TrialRecord
from ..jobs.trial import TrialJob
from .candidates import Candidate, Candidates, MakeJob
from .carry_over import shortfall
from .leaders import compare_leaders, usual_further_jobs
from .scores import error_scores, scores
from .search import USUAL_COST, AutoSearch, Rounds

Obtain = Callable[[str, Mapping[tuple[int, int], TrialJob]], Mapping[tuple[int, int], TrialRecord]]
"""It gets the records of some jobs, under their keys, while a title is shown."""


class Tuner:
    """The tuning of one `curve` of one `case`. `make_job` makes its trials."""

    def __init__(self, case: Case, curve: Curve, make_job: MakeJob) -> None:
        self.case = case
        self.curve = curve
        combinations = range(len(curve.candidates))
        self._groups = [Candidates(case, curve, index, make_job) for index in combinations]
        self._winners: dict[int, Candidate] = {}
        self._winner: Candidate | None = None

    def searches(self) -> list[Rounds[None]]:
        """Return an independent search for each combination of the listed values."""
        return [self._find_the_winner(group) for group in self._groups]

    def comparison(self) -> Rounds[None]:
        """Compare the leaders on further seeds, after the searches, and so choose the winner."""
        if len(self._winners) < len(self._groups):
            yield self._jobs_to_come()
            return
        winners = [self._winners[index] for index in sorted(self._winners)]
        their_scores = scores([candidate.trials for candidate in winners])
        leader = winners[their_scores.index(min(their_scores))]
        searched = bool(self.curve.auto)
        self._winner = yield from compare_leaders(self.case, self.candidates, leader, searched)

    @property
    def finished(self) -> bool:
        """Whether it has had all its trials."""
        return self._winner is not None

    @property
    def candidates(self) -> list[Candidate]:
        """All that were tried."""
        candidates = []
        for group in self._groups:
            candidates += group.in_order()
        return candidates

    @property
    def winner(self) -> Candidate:
        """The best candidate of a finished tuning. Of equal ones it is the first."""
        assert self._winner
        return self._winner

    @property
    def trials(self) -> list[FinishedTrial]:
        """The trials that the scores rest on."""
        trials = []
        for candidate in self.candidates:
            for job, record in candidate.trials:
                place = self.case, self.curve, job.number
                trials.append(FinishedTrial(*place, job, record, candidate.params))
        return trials

    def rows(self) -> list[dict[str, Any]]:
        """Return its rows of tables/tuning.parquet."""
        candidates = self.candidates
        their_trials = [candidate.trials for candidate in candidates]
        by_error = error_scores(their_trials)
        deciding_scores = scores(their_trials) if self.case.tuned_by else by_error
        edges = ", ".join([*self._at_the_end_of_their_list(), *self.winner.edges])
        rows = []
        for candidate, score, deciding in zip(candidates, by_error, deciding_scores, strict=True):
            row = {
                "solver": self.curve.label,
                "params": candidate.params,
                "trials": len(candidate.trials),
                "suboptimality": 10**score.error if score.proven else math.nan,
                "work": score.work,
                "work_unit": score.unit,
                "chosen": candidate is self.winner,
                "at_edge": edges if candidate is self.winner else "",
                "stopped_early": candidate.stopped_early,
                "passes_spent": candidate.passes_spent,
            }
            if self.case.tuned_by:
                row["tuned_by"] = self.case.tuned_by.name
                row["score"] = deciding.measured if math.isfinite(deciding.error) else math.nan
                row["holdout"] = self.case.holdout.share if self.case.holdout else None
            rows.append(self.case.columns | row)
        return rows

    def warnings(self, reported: Sequence[FinishedTrial] = ()) -> Iterator[str]:
        """Yield the reasons for which its choice may not be the best.

        Those of the run's `reported` trials that are of its curve are held against the tuning's.
        """
        subject = f"{self.case}: {self.curve.label}"
        winner = self.winner
        if not winner.sound:
            yield f"{subject} diverged or failed with every value tried"
            return
        if self.case.tuned_by and math.isinf(scores([winner.trials])[0].error):
            yield f"{subject} has no finite {self.case.tuned_by.name} with any value tried"
            return
        own = [trial for trial in reported if trial.case is self.case and trial.curve is self.curve]
        how = shortfall(winner.trials, [(trial.job, trial.record) for trial in own])
        if how:
            values = _in_words(winner.params, self.curve.tuned)
            yield (
                f"{subject} is tuned to {values}, which does not carry over to the reported "
                f"trials: {how}; give `tuning` more `trials` or a longer `budget`"
            )
        keys = self._at_the_end_of_their_list()
        if keys:
            values = _in_words(winner.params, keys)
            yield f"{subject} is best at the edge of its grid ({values}); widen the grid"
        if winner.edges:
            values = _in_words(winner.params, winner.edges)
            yield (
                f"{subject} still gains where the search ends ({values}); "
                "give it a `start` beside `tune: auto`"
            )
        for trial in self.trials:
            if trial.record.raised:
                values = _in_words(trial.candidate, self.curve.tuned)
                yield (
                    f"{subject} raised an error at {values}, so the search passed that value "
                    f"over: {trial.record.raised}"
                )
                return

    def _find_the_winner(self, group: Candidates) -> Rounds[None]:
        if self.curve.auto:
            rows, columns, *_ = self.case.data.shape
            ranges = {}
            for key, values in self.curve.auto.items():
                ranges[key] = values.on_data(key, rows, columns)
            self._winners[group.combination] = yield from AutoSearch(group, ranges).run()
            return
        candidate = group.at({})
        assert candidate
        records = yield candidate.jobs
        candidate.add(candidate.jobs, records)
        self._winners[group.combination] = candidate

    def _jobs_to_come(self) -> list[TrialJob]:
        """For a forecast, the further trials. The first candidate stands for the leader."""
        candidates = self.candidates
        count = len(self._groups) * USUAL_COST ** len(self.curve.auto)
        if count == 1:
            return []
        tuning = repr([candidate.jobs[0].key for candidate in candidates])
        jobs = usual_further_jobs(candidates[0], count * self.case.tuning_trial_count)
        return [replace(job, winner_of=tuning) for job in jobs]

    def _at_the_end_of_their_list(self) -> list[str]:
        """The listed parameters whose chosen value is the least or the greatest tried."""
        keys = [key for key in self.curve.tuned if key not in self.curve.auto]
        return [key for key in keys if self._is_at_an_end(key)]

    def _is_at_an_end(self, key: str) -> bool:
        chosen = self.winner.spec.params[key]
        listed = [spec.params[key] for spec in self.curve.candidates]
        has_schedules = key == "step" and any(map(is_schedule, listed))
        if has_schedules or any(key in spec.formulas for spec in self.curve.candidates):
            # Formulas are taken to be listed in the order of their values.
            listed = list(dict.fromkeys(listed))
            return len(listed) > 1 and chosen in (listed[0], listed[-1])
        numbers = {value for value in listed if type(value) in (int, float)}
        if len(numbers) < 2:
            return False
        could_be_less = not (isinstance(chosen, int) and chosen <= 1)
        return chosen == max(numbers) or (chosen == min(numbers) and could_be_less)


def run_in_rounds(title: str, tuners: Sequence[Tuner], obtain: Obtain) -> None:
    """Run these `tuners` under a `title`. In each round, every search gets its next trials.

    What is tried depends only on earlier records, so a second run finds every trial stored. If
    `obtain` leaves out a record, its tuner stays unfinished.
    """
    searches = []
    for tuner in tuners:
        searches += tuner.searches()
    has_several_rounds = any(tuner.curve.auto for tuner in tuners)
    _run_side_by_side(title, searches, obtain, has_several_rounds)
    comparisons = [tuner.comparison() for tuner in tuners]
    _run_side_by_side(f"{title} on further seeds", comparisons, obtain, has_several_rounds=True)


def _run_side_by_side(
    title: str, searches: Sequence[Rounds[None]], obtain: Obtain, has_several_rounds: bool
) -> None:
    wanted = {}
    for index, search in enumerate(searches):
        with suppress(StopIteration):
            wanted[index] = next(search)
    round_number = 0
    while wanted:
        round_number += 1
        jobs = {}
        for index, search_jobs in wanted.items():
            for position, job in enumerate(search_jobs):
                jobs[index, position] = job
        records = obtain(f"{title}, round {round_number}" if has_several_rounds else title, jobs)
        asked = wanted
        wanted = {}
        for index, search_jobs in asked.items():
            places = [(index, position) for position in range(len(search_jobs))]
            if all(place in records for place in places):
                with suppress(StopIteration):
                    wanted[index] = searches[index].send([records[place] for place in places])


def _in_words(params: str, keys: list[str]) -> str:
    """Words such as "step_scale=0.5, batch=8" for these keys of a candidate's parameters."""
    values = json.loads(params)
    return settings_in_words({key: values[key] for key in keys})
