"""Pairing a run's curves with a baseline's, and judging each pair."""

from pathlib import Path
from typing import NamedTuple

from ..errors import ConfigError
from .baseline import Baseline, BaselineProblem, Expected
from .curves import Curve, Measured, Subject
from .verdicts import Judgement, judge

FALSE_ALARMS = 0.01
"""The chance of a false alarm in a whole check, were the trials' levels Gaussian."""


class Finding(NamedTuple):
    subject: Subject
    solver: str
    curve: Curve | None
    expected: Expected | None
    verdict: Judgement


def compare(run: list[Measured], baseline: Baseline, origin: Path) -> list[Finding]:
    """A finding for every curve of either. `origin` names the baseline in a refusal."""
    kept = (curve for entry in baseline.problems for curve in entry.solvers.values())
    risk = FALSE_ALARMS / max(1, sum(len(each.points) for each in kept if not each.deterministic))
    findings = []
    for subject, curves, solvers in _pairs(run, baseline, origin):
        for label in solvers | curves:
            curve, expected = curves.get(label), solvers.get(label)
            findings.append(Finding(subject, label, curve, expected, judge(curve, expected, risk)))
    return findings


def _pairs(
    run: list[Measured], baseline: Baseline, origin: Path
) -> list[tuple[Subject, dict[str, Curve], dict[str, Expected]]]:
    """Problems are paired by what they are. Names only choose among equal ones."""
    left = dict(enumerate(run))
    partners: dict[int, Measured] = {}
    for by_name in (True, False):
        for place, entry in enumerate(baseline.problems):
            for index, each in left.items():
                fits = not entry.differences(each.subject) and place not in partners
                if fits and (not by_name or entry.title == each.subject.title):
                    partners[place] = left.pop(index)
                    break
    alone = [entry for place, entry in enumerate(baseline.problems) if place not in partners]
    if alone and left:
        raise _refusal(alone, [each.subject for each in left.values()], origin)
    return [
        *(
            (partners[place].subject, partners[place].curves, entry.solvers)
            if place in partners
            else (entry, {}, entry.solvers)
            for place, entry in enumerate(baseline.problems)
        ),
        *((each.subject, each.curves, {}) for each in left.values()),
    ]


def _refusal(entries: list[BaselineProblem], subjects: list[Subject], origin: Path) -> ConfigError:
    entry, subject = min(
        ((entry, subject) for entry in entries for subject in subjects),
        key=lambda pair: (pair[0].title != pair[1].title, len(pair[0].differences(pair[1]))),
    )
    return ConfigError(
        f"{origin} was made from other data or another problem, so nothing is compared: against "
        f"the run's {subject.title!r}, its {entry.title!r} has "
        + "; ".join(entry.differences(subject))
    )
