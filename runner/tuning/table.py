"""What the results and the warnings say of a tuning."""

import json
import math
from collections.abc import Iterator
from typing import Any

from .candidates import Candidate
from .rounds import Tuner
from .scores import scores


def rows(tuner: Tuner) -> list[dict[str, Any]]:
    """The rows of tables/tuning.parquet."""
    candidates, winner = tuner.candidates, tuner.winner()
    edges = ", ".join([*_ends_of_lists(tuner, winner), *winner.edges])
    return [
        tuner.bound.names
        | {
            "solver": tuner.method.label,
            "params": each.params,
            "trials": len(each.trials),
            "suboptimality": 10**score.error if score.proven else math.nan,
            "work": score.work,
            "work_unit": score.unit,
            "chosen": each is winner,
            "at_edge": edges if each is winner else "",
            "stopped_early": each.stopped_early,
            "passes_spent": each.passes_spent,
        }
        for each, score in zip(candidates, scores([c.trials for c in candidates]), strict=True)
    ]


def doubts(tuner: Tuner) -> Iterator[str]:
    """Warnings about a choice that may not be the best."""
    where, winner = f"{tuner.bound}: {tuner.method.label}", tuner.winner()
    if not all(record.status.sound for _, record in winner.trials):
        yield f"{where} diverged or failed with every value tried"
        return
    if keys := list(_ends_of_lists(tuner, winner)):
        yield f"{where} is best at the edge of its grid ({_settings(winner, keys)}); widen the grid"
    if winner.edges:
        yield (
            f"{where} still gains where the search ends ({_settings(winner, winner.edges)}); "
            "give it a `start` beside `tune: auto`"
        )
    errors = ((c, record.about.get("raised")) for c in tuner.candidates for _, record in c.trials)
    for candidate, error in [pair for pair in errors if pair[1]][:1]:
        values = _settings(candidate, tuner.method.tuned)
        yield f"{where} raised an error at {values}, so the search passed that value over: {error}"


def _ends_of_lists(tuner: Tuner, winner: Candidate) -> Iterator[str]:
    """The listed parameters whose chosen value is the least or the greatest tried."""
    method = tuner.method
    for key in (key for key in method.tuned if key not in method.auto):
        value = winner.spec.params[key]
        if any(key in each.computed for each in method.candidates):
            # Formulas are taken to be listed in the order of their values.
            listed = list(dict.fromkeys(each.params[key] for each in method.candidates))
            if len(listed) > 1 and value in (listed[0], listed[-1]):
                yield key
            continue
        tried = {v for each in method.candidates if type(v := each.params[key]) in (int, float)}
        could_be_less = not (isinstance(value, int) and value <= 1)
        if len(tried) > 1 and (value == max(tried) or (value == min(tried) and could_be_less)):
            yield key


def _settings(candidate: Candidate, keys: list[str]) -> str:
    values = {key: json.loads(candidate.params)[key] for key in keys}
    return ", ".join(
        f"{k}={v:g}" if isinstance(v, float) else f"{k}={v}" for k, v in values.items()
    )
