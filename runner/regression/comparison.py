"""Curves are compared in decades of relative suboptimality, at up to 8 numbers of passes.

Solvers are matched by label, whatever their parameters, and each λ of a path is a problem of its
own. A baseline of other data, or with another loss, penalty, weight, intercept, start or F*, is
refused with the exit status 2.

A random method is judged by its mean over the trials, with a t-test on their spread. With equally
many trials on both sides the test is also made in pairs, which is much sharper as long as the seed
and the order of the draws stay the same.

Nothing is compared below the floor, which is the duality gap of F*, or the level at which a
stopping rule ended a trial. Close to the floor the allowance widens by up to 0.3 decades. On a
problem without F*, the error is the gradient mapping over that at the start, with a floor of 1e-11.
If its loss is not smooth, the error is the objective, on a scale that has 0 at the baseline's
lowest value and 1 at its start, with a floor of 1e-3.
"""

from itertools import product
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
from scipy import special

from ..errors import ConfigError
from .baseline import Baseline, BaselineProblem, ExpectedCurve
from .curves import CheckedCurve, CheckedProblem, Subject

FALSE_ALARMS = 0.01
"""The chance of a false alarm that the t-tests of a whole check share, if the logarithms of the
trials' errors are Gaussian."""
TIGHT = 0.01
"""The decades by which a deterministic method may fall behind."""
LEAST = 0.02
"""The decades by which a random method may fall behind, beyond the bound of its t-test."""
WITHOUT_SPREAD = 0.5
"""The decades by which a random method may fall behind if both sides have a single trial."""
_MOST_ERRORS = 12
"""Standard errors. With very few trials, Student's quantile would let anything through."""
_NEAR_THE_FLOOR = 0.05
"""In decades. A baseline rounds its floor to two digits."""
_SAME_PASSES = 1e-6
_SAME_LEVEL = 1e-5
"""In decades. Under one seed, only the same steps lead to errors that are so close."""
_BORDERLINE_WORK = 0.02
"""The share by which the passes of a method with an active set or varying passes may move if it
took the very same steps, since rounding may decide a coordinate at the edge of the set. The steps
count as the same if the first trial has the same seed, and the same error at the baseline's `exact`
point. Renew a baseline that lacks this point."""


class Judgement(NamedTuple):
    """Each solver on each problem gets one of these results.

    - `ok`: The curve is within its allowance at every point.
    - `better`: It is ahead by more than that, and nowhere behind. The baseline can be renewed.
    - `new`: It is not in the baseline.
    - `skipped`: Its library counts no passes, or the baseline has no sound curve of it.
    - `FAILED`: It fell behind, or is charged other passes for an epoch or for the same steps. Or it
      is missing, empty, cut short, NaN, failed, diverged, ended by force, or below the certified
      optimum. It is drawn with its baseline in the result folder's `check/`.
    """

    outcome: Literal["ok", "better", "new", "skipped", "FAILED"]
    note: str = ""
    passes: float | None = None
    """Where the curve is worst off against what it is allowed; for a better one, best."""
    behind: float | None = None
    """How far the curve is behind, in decades. It is negative when the curve is ahead."""
    allowed: float | None = None

    @property
    def failed(self) -> bool:
        """Whether it makes the check fail."""
        return self.outcome == "FAILED"


class CheckFinding(NamedTuple):
    """One solver on one problem: its curve, what was expected of it, and the verdict."""

    subject: Subject
    solver: str
    curve: CheckedCurve | None
    expected: ExpectedCurve | None
    verdict: Judgement


def compare(run: list[CheckedProblem], baseline: Baseline, origin: Path) -> list[CheckFinding]:
    """Judge every curve of a `run` or of a `baseline`, which a refusal calls by its `origin`."""
    random_points = 0
    for entry in baseline.problems:
        for kept in entry.solvers.values():
            if not kept.deterministic:
                random_points += len(kept.points)
    risk = FALSE_ALARMS / max(1, random_points)
    findings = []
    for subject, curves, solvers in _pairs(run, baseline, origin):
        for label in solvers | curves:
            curve = curves.get(label)
            expected = solvers.get(label)
            verdict = judge(curve, expected, risk)
            findings.append(CheckFinding(subject, label, curve, expected, verdict))
    return findings


def _pairs(
    run: list[CheckedProblem], baseline: Baseline, origin: Path
) -> list[tuple[Subject, dict[str, CheckedCurve], dict[str, ExpectedCurve]]]:
    """Pair the problems by what they are. Names only choose among equal ones."""
    unpaired = dict(enumerate(run))
    partners: dict[int, CheckedProblem] = {}
    for by_name in (True, False):
        for place, entry in enumerate(baseline.problems):
            for index, problem in unpaired.items():
                fits = place not in partners and not entry.differences(problem)
                if fits and (not by_name or entry.title == problem.subject.title):
                    partners[place] = unpaired.pop(index)
                    break
    alone = [entry for place, entry in enumerate(baseline.problems) if place not in partners]
    if alone and unpaired:
        raise _refusal(alone, list(unpaired.values()), origin)
    pairs: list[tuple[Subject, dict[str, CheckedCurve], dict[str, ExpectedCurve]]] = []
    for place, entry in enumerate(baseline.problems):
        if place in partners:
            partner = partners[place]
            pairs.append((partner.subject, partner.curves_in_units_of(entry), entry.solvers))
        else:
            pairs.append((entry, {}, entry.solvers))
    for problem in unpaired.values():
        pairs.append((problem.subject, problem.curves, {}))
    return pairs


def _refusal(
    entries: list[BaselineProblem], run: list[CheckedProblem], origin: Path
) -> ConfigError:
    """The error that names the differences of the two problems which are most alike."""

    def distance(pair: tuple[BaselineProblem, CheckedProblem]) -> tuple[bool, int]:
        entry, problem = pair
        return entry.title != problem.subject.title, len(entry.differences(problem))

    entry, problem = min(product(entries, run), key=distance)
    return ConfigError(
        f"{origin} was made from other data or another problem, so nothing is compared: against "
        f"the run's {problem.subject.title!r}, its {entry.title!r} has "
        + "; ".join(entry.differences(problem))
    )


def judge(curve: CheckedCurve | None, expected: ExpectedCurve | None, risk: float) -> Judgement:
    """Judge a `curve` against the `expected` one, with this `risk` of a false alarm at a point."""
    if curve is None:
        return Judgement("FAILED", "missing")
    if curve.fault:
        return Judgement("FAILED", curve.fault)
    if expected is None:
        return Judgement("new", "not in the baseline")
    if not expected.points:
        cause = "the baseline has no sound curve" if curve.counts_passes else "it counts no passes"
        return Judgement("skipped", cause)
    fault = _wrong_charge(curve, expected) or _same_steps_at_other_passes(curve, expected)
    fault = fault or _cut_short(curve, expected)
    if fault:
        return Judgement("FAILED", fault)
    return _compare(curve, expected, risk)


def _wrong_charge(curve: CheckedCurve, expected: ExpectedCurve) -> str | None:
    if not curve.counts_passes:
        return "it no longer counts passes"
    epochs, passes, _ = expected.arrays()
    reached = epochs <= min(trial.epochs[-1] for trial in curve.trials)
    if expected.passes_tolerance:
        # At the floor rounding decides an adaptive method's work, and that differs by processor.
        highest = np.array([max(levels) for _, _, levels in expected.points])
        reached[1:] &= highest[1:] > np.log10(expected.floor) + _NEAR_THE_FLOOR
    charged = np.mean([trial.passes_after(epochs) for trial in curve.trials], axis=0)
    moved = np.abs(charged - passes) > (expected.passes_tolerance + _SAME_PASSES) * passes
    places = np.flatnonzero(reached & moved)
    if not places.size:
        return None
    last = places[-1]
    now = charged[last] / epochs[last]
    before = passes[last] / epochs[last]
    return f"an epoch is charged {now:.6g} passes, not {before:.6g}"


def _same_steps_at_other_passes(curve: CheckedCurve, expected: ExpectedCurve) -> str | None:
    """Epochs of random length hide a wrong charge in their spread, but not under the same seed."""
    point = expected.exact
    trial = curve.trials[0]
    if point is None or (trial.seed != point.seed and not curve.deterministic):
        return None
    places = np.flatnonzero((trial.epochs == point.epoch) & (trial.errors > 0))
    if not places.size or abs(np.log10(trial.errors[places[0]]) - point.level) > _SAME_LEVEL:
        return None
    passes = trial.passes[places[0]]
    if abs(passes - point.passes) <= _BORDERLINE_WORK * point.passes:
        return None
    return f"the same steps are charged {passes:.6g} passes, not {point.passes:.6g}"


def _cut_short(curve: CheckedCurve, expected: ExpectedCurve) -> str | None:
    _, needed, _ = expected.points[-1]
    end = min((trial.passes[-1] for trial in curve.trials if not trial.stopped), default=needed)
    if end >= needed * (1 - _SAME_PASSES):
        return None
    return f"cut short at {end:.6g} of {needed:.6g} passes"


def _compare(curve: CheckedCurve, expected: ExpectedCurve, risk: float) -> Judgement:
    _, passes, before = expected.arrays()
    floor = max(curve.floor, expected.floor)
    before = np.maximum(before, np.log10(floor))
    now = np.array([trial.levels(passes, floor) for trial in curve.trials])
    note = ""
    room: np.ndarray | float
    if curve.deterministic and expected.deterministic:
        # Such trials differ only if each has its own instance, and then they come in pairs.
        now, before = now[: len(before)], before[: len(now)]
        room = TIGHT
    else:
        room = _room_for_chance(now, before, risk)
        if len(now) == len(before) == 1:
            note = "one trial shows no spread; use 5 or more"
        now, before = now.mean(axis=0, keepdims=True), before.mean(axis=0, keepdims=True)
    # The two optima may differ by the floor, which matters only close to it.
    allowed = room + np.log10(1 + floor / 10 ** np.minimum(now, before))
    behind = now - before

    def at(index: np.intp) -> tuple[float, float, float]:
        return passes[index % len(passes)], behind.flat[index], allowed.flat[index]

    if (behind > allowed).any():
        worst = np.where(behind > allowed, behind, 0).argmax()
        return Judgement("FAILED", "fell behind", *at(worst))
    if (-behind > allowed).any():
        best = np.where(-behind > allowed, behind, 0).argmin()
        return Judgement("better", "the baseline can be renewed", *at(best))
    if (before <= np.log10(2 * floor)).all():
        note = "at the floor throughout"
    return Judgement("ok", note, *at((behind / allowed).argmax()))


def _room_for_chance(now: np.ndarray, before: np.ndarray, risk: float) -> np.ndarray | float:
    """The difference in the mean level that chance explains, at each point."""
    if len(now) == len(before) == 1:
        return WITHOUT_SPREAD
    room = _two_sample_bound(now, before, risk / 2)
    trials = len(now)
    if trials == len(before):
        # Valid for any random streams, and far sharper while trial k still draws what it drew.
        paired = -special.stdtrit(trials - 1, risk / 2) * np.sqrt(_variance(now - before) / trials)
        room = np.minimum(room, paired)
    return LEAST + room


def _two_sample_bound(now: np.ndarray, before: np.ndarray, risk: float) -> np.ndarray:
    freedom = len(now) + len(before) - 2
    own, old = _variance(now), _variance(before)
    if len(before) > 1:
        # A fault that makes trials erratic must not widen its own tolerance.
        own = np.minimum(own, 9 * old)
    pooled = ((len(now) - 1) * own + (len(before) - 1) * old) / freedom
    errors = min(-special.stdtrit(freedom, risk), _MOST_ERRORS)
    return errors * np.sqrt(pooled * (1 / len(now) + 1 / len(before)))


def _variance(levels: np.ndarray) -> np.ndarray:
    """The variance at each point, or its local mean if greater. Trials can agree by chance."""
    variance = levels.var(axis=0, ddof=min(1, len(levels) - 1))
    return np.maximum(variance, np.convolve(np.pad(variance, 1, "edge"), [1 / 3] * 3, "valid"))
