"""Which value of one parameter to try next, given the scores of those tried so far.

Values go by their index in a rising list. The search assumes that the score has one valley, which
may lie beyond a plateau or beyond values that diverge.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

from .scores import Score

TIE = 0.01
"""Errors tie within so many decades and this share of the gain, and work within this share."""
_ROUNDING = 1e-9

Scores = Mapping[int, Score | None]
"""None stands for a value that the method refuses."""


class LineSearch(NamedTuple):
    size: int
    """The number of values."""
    default: int
    """Of values that tie, the one nearest to this wins."""
    first: int
    bounds: tuple[int, ...] = ()
    """The ends that the parameter cannot pass. One that has the least score wins its ties."""
    spacing: int = 1
    """The search ends when the best has a worse value within this distance on either side."""

    def next(self, scores: Scores) -> int | None:
        """The value to try now, or None if the best is enclosed by worse values or by the ends."""
        if not scores:
            return self.first
        level, outward, inward = plateau(scores), [], []
        for side, end, limit in (1, level[-1], self.size - 1), (-1, level[0], 0):
            if beyond := [abs(index - end) for index in scores if side * (index - end) > 0]:
                inward += [end + side * (min(beyond) // 2)] * (min(beyond) > self.spacing)
            elif end != limit:
                # The jumps grow, and faster on a plateau, so that a far value takes few trials.
                distance = abs(end - self.first)
                jump = max(self.spacing, 2 * distance if len(level) > 2 else distance // 2)
                outward.append(end + side * min(jump, abs(limit - end)))
        if len(level) == 2 and level[1] - level[0] > self.spacing:
            inward.insert(0, sum(level) // 2)  # they may stand on the two sides of the valley
        if not any(map(_gains, scores.values())):
            # Nothing says which way to go, so the two sides take turns.
            outward.sort(key=lambda index: (abs(index - self.first), index))
        return next(iter(outward + inward), None)

    def best(self, scores: Scores) -> int:
        """The winner so far. If no value gains on the start, it is the least bad."""
        known = ((score, abs(k - self.default), k) for k, score in scores.items() if score)
        least = min(known)[-1]
        if not any(map(_gains, scores.values())) or least in self.bounds:
            return least
        return min(plateau(scores), key=lambda index: abs(index - self.default))


def plateau(scores: Scores) -> list[int]:
    """The best value and the neighbours that tie with it, in order. All tie if none gains."""
    tried = sorted(scores)
    gaining = [(score, index) for index, score in scores.items() if score and _gains(score)]
    if not gaining:
        return tried
    best, index = min(gaining)
    low = high = tried.index(index)
    while low > 0 and _ties(scores[tried[low - 1]], best):
        low -= 1
    while high < len(tried) - 1 and _ties(scores[tried[high + 1]], best):
        high += 1
    return tried[low : high + 1]


def _gains(score: Score | None) -> bool:
    """Errors above that of the start are too erratic to show the way."""
    return score is not None and score.gain > 0


def _ties(score: Score | None, best: Score) -> bool:
    if score is None or not _gains(score):
        return False
    if best.error == -math.inf:
        return score.error == best.error and score.work <= (1 + TIE) * best.work
    # A step that is far too short gains little, but twice that step gains twice as much.
    return score.error - best.error <= max(TIE * min(best.gain, 1), _ROUNDING)
