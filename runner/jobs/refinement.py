"""Goes on with the search for F* until its gap is small beside the errors that a run uses."""

import math
from dataclasses import dataclass
from functools import partial
from time import monotonic
from typing import NamedTuple

from scipy import sparse

from ...datasets import Dataset
from ...problems import reference
from ..files import digest
from .base import Job, Observer
from .optima import Levels, Optima

SHARE = 0.01
"""The gap of F* may be this share of the smallest error in use."""
_ROUNDING = 1e-14
"""No gap need be under this share of F(0)."""


class Use(NamedTuple):
    """The smallest error that one figure, table, claim or stopping rule uses, whatever F* is."""

    reached: float = -math.inf
    """The least F on its curves, or with `dual` their greatest dual objective."""
    bottom: float = 0.0
    """It looks at no error below this."""
    initial: float | None = None
    """F(x₀), if `bottom` is a share of the error there."""
    dual: bool = False

    def error(self, optimum: float) -> float:
        unit = 1.0 if self.initial is None else self.initial - optimum
        distance = optimum - self.reached if self.dual else self.reached - optimum
        return max(distance, self.bottom * unit, 0.0)


class Need(NamedTuple):
    """What a run asks of the optima of one objective."""

    uses: tuple[tuple[Use, ...], ...]
    """For each λ."""
    solution: bool
    """Whether x* is used, which takes a certificate."""

    def gap(self, levels: Levels, index: int, optimum: float) -> float:
        """The largest gap that will do at one λ, if the best F found there is `optimum`."""
        error = min((use.error(optimum) for use in self.uses[index]), default=math.inf)
        certificate = reference.AIM * abs(levels.at_zero) if self.solution else math.inf
        return min(max(SHARE * error, _ROUNDING * abs(levels.at_zero)), certificate)

    def unmet(self, levels: Levels) -> dict[int, float]:
        """The gap that is needed, by each λ where the gap is wider."""
        needed = (self.gap(levels, index, value) for index, value in enumerate(levels.optimum))
        return {index: gap for index, gap in enumerate(needed) if levels.gap[index] > gap}

    def shortfall(self, levels: Levels) -> tuple[float, float]:
        """The gap and the one that is needed, at the λ where they are furthest apart."""
        pairs = ((levels.gap[index], gap) for index, gap in self.unmet(levels).items())
        return max(pairs, key=lambda pair: pair[0] / (pair[1] or 1.0))


@dataclass(frozen=True)
class RefinementJob(Job):
    earlier: Optima
    need: Need
    seconds: float
    """For each λ, the most that this and all earlier refinements may take together."""

    @property
    def key(self) -> str:
        return digest(self.objective.key, self.need)

    @property
    def pending(self) -> list[int]:
        """The λ whose gap is too wide, and where a longer search is allowed and could help."""
        levels = self.earlier.levels
        if levels.ending == reference.Ending.NO_CONJUGATE:
            return []
        return [k for k in self.need.unmet(levels) if self.earlier.extra_at(k) < self.seconds]

    @property
    def announcement(self) -> str:
        gap, needed = self.need.shortfall(self.earlier.levels)
        left = self.seconds - min(map(self.earlier.extra_at, self.pending))
        each = " at each λ" * (len(self.pending) > 1)
        return (
            f"{self.title} goes on for at most {left:,.0f} s{each}, since its gap is {gap:.1e} "
            f"and the run needs {needed:.1e}"
        )

    def run(self, dataset: Dataset, observer: Observer) -> Optima:
        problems, earlier, pending = self.objective.problems(dataset), self.earlier, self.pending
        old = earlier.levels
        values, gaps = list(old.optimum), list(old.gap)
        rows = [earlier.x[[index]] for index in range(len(problems))]
        extra = [earlier.extra_at(index) for index in range(len(problems))]
        for done, index in enumerate(pending, 1):
            began, goal = monotonic(), partial(self.need.gap, old, index)
            left, start = self.seconds - extra[index], earlier.solution(index)
            found = reference.certify(problems[index], left, start, goal, old.lower[index])
            extra[index] += monotonic() - began
            if found.gap < gaps[index]:
                values[index], gaps[index] = float(found.value), float(found.gap)
                rows[index] = sparse.csr_array(found.x[None])
            if found.ending is reference.Ending.OUT_OF_TIME:
                extra[index] = max(extra[index], self.seconds)
            elif gaps[index] > goal(values[index]) and extra[index] < self.seconds:
                extra[index] = math.inf
            observer.progress(done / len(pending))
        levels = self._judged(old._replace(optimum=values, gap=gaps), extra)
        return earlier._replace(levels=levels, x=sparse.vstack(rows, format="csr"), extra=extra)

    def _judged(self, levels: Levels, extra: list[float]) -> Levels:
        """The same levels, with whether they are certified and why the search ended."""
        if levels.certified or max(levels.gap) <= reference.AIM * abs(levels.at_zero):
            return levels._replace(certified=True, ending=str(reference.Ending.CERTIFIED))
        if not (unmet := self.need.unmet(levels)):
            ending = reference.Ending.SUFFICIENT
        elif all(math.isinf(extra[index]) for index in unmet):
            ending = reference.Ending.STALLED
        else:
            ending = reference.Ending.OUT_OF_TIME
        return levels._replace(ending=str(ending))
