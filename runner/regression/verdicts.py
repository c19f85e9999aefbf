"""Whether one curve has kept up with its baseline."""

from typing import Literal, NamedTuple

import numpy as np
from scipy import special

from .baseline import Expected
from .curves import Curve

TIGHT = 0.01
"""Decades by which a deterministic method may fall behind."""
LEAST = 0.02
"""Decades that a random method gets beyond what its spread explains."""
WITHOUT_SPREAD = 0.5
"""Decades for a random method with a single trial on both sides."""
_MOST_ERRORS = 12
"""Standard errors. With very few trials, Student's quantile would let anything through."""
_NEAR_THE_FLOOR = 0.05
"""In decades. A baseline rounds its floor to two digits."""
_SAME_PASSES = 1e-6


class Judgement(NamedTuple):
    outcome: Literal["ok", "better", "new", "skipped", "FAILED"]
    note: str = ""
    passes: float | None = None
    """Where the curve is worst off against what it is allowed; for a better one, best."""
    behind: float | None = None
    """How far the curve is behind, in decades. It is negative when the curve is ahead."""
    allowed: float | None = None

    @property
    def failed(self) -> bool:
        return self.outcome == "FAILED"


def judge(curve: Curve | None, expected: Expected | None, risk: float) -> Judgement:
    """`risk` is the chance of a false alarm to be run at each point."""
    if curve is None or curve.fault:
        return Judgement("FAILED", (curve and curve.fault) or "missing")
    if expected is None:
        return Judgement("new", "not in the baseline")
    if not expected.points:
        cause = "the baseline has no sound curve" if curve.counts_passes else "it counts no passes"
        return Judgement("skipped", cause)
    if fault := _wrong_charge(curve, expected) or _cut_short(curve, expected):
        return Judgement("FAILED", fault)
    return _compare(curve, expected, risk)


def _wrong_charge(curve: Curve, expected: Expected) -> str | None:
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
    if not (places := np.flatnonzero(reached & moved)).size:
        return None
    now, before = (each[places[-1]] / epochs[places[-1]] for each in (charged, passes))
    return f"an epoch is charged {now:.6g} passes, not {before:.6g}"


def _cut_short(curve: Curve, expected: Expected) -> str | None:
    _, needed, _ = expected.points[-1]
    end = min((trial.passes[-1] for trial in curve.trials if not trial.stopped), default=needed)
    if end >= needed * (1 - _SAME_PASSES):
        return None
    return f"cut short at {end:.6g} of {needed:.6g} passes"


def _compare(curve: Curve, expected: Expected, risk: float) -> Judgement:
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
        note = "one trial shows no spread; use 5 or more" if len(now) == len(before) == 1 else ""
        now, before = now.mean(axis=0, keepdims=True), before.mean(axis=0, keepdims=True)
    # The two optima may differ by the floor, which matters only close to it.
    allowed = room + np.log10(1 + floor / 10 ** np.minimum(now, before))
    behind = now - before

    def at(index: np.intp) -> tuple[float, float, float]:
        return passes[index % len(passes)], behind.flat[index], allowed.flat[index]

    if (behind > allowed).any():
        return Judgement(
            "FAILED", "fell behind", *at(np.where(behind > allowed, behind, 0).argmax())
        )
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
    if (trials := len(now)) == len(before):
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
    """No less than the mean with the neighbouring points', as a few trials can agree by chance."""
    variance = levels.var(axis=0, ddof=min(1, len(levels) - 1))
    return np.maximum(variance, np.convolve(np.pad(variance, 1, "edge"), [1 / 3] * 3, "valid"))
