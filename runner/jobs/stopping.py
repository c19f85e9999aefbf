"""A trial logs its start, each of its first 500 epochs, then epochs 1% apart, and its end.

`log_every` adds points inside the epochs, and the end of each epoch that has any. The methods that
sample rows or coordinates can do that, and so can `cd`. A warning names those that cannot.

```yaml
log_every: 0.1
solvers:
  - svrg
  - {name: saga, log_every: 100/n}  # every 100 rows
  - {name: sag, log_every: null}  # only the ends of epochs
```

- An inner point is the current iterate, after the first step that reaches a multiple of
  `log_every`. An epoch still ends with the point that the method returns, such as a mean, so a
  curve can jump there. Work that leaves the iterate alone, such as a full gradient, is flat.
- The ends of epochs stay the same to the last bit, and the tuning and `check` read only those. A
  trial stops inside an epoch only if it diverges or has used ten times its budget.
- Tables and claims read all points. A figure draws about 400 of each curve, so it may miss swings.
- The points are off the clock, but a run takes longer: a copy of the method repeats each stretch of
  steps for the log, and `time` is interpolated within the stretch. With `threads` there is no copy.
  The threads instead meet at each point, which is on the clock.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ...problems.reference import AIM
from ...schema import Status
from ...schema.proofs import duality_gap, meets_rule, proven_relative, proven_suboptimality
from ..config.budget import Budget

Point = dict[str, float]
"""A logged point, by the names of its columns."""
# It has the lowest level that is used of each error. An empty one stops nothing.
Bottom = tuple[tuple[str, float], ...]
"""With `stop_at_bottom`, a trial stops once its error is provably half the lowest one that is used.

That is a figure's `ylim` or `level`, a table's `levels`, or a claim's `reach` or `down_to`. The
trial counts as `converged`. The tables and verdicts are those of the whole budget, unless the trial
would have diverged later.

```yaml
stop_at_bottom: true
figures: [{name: error, y: suboptimality, ylim: [1e-8, 1]}]
tables: [{name: work, levels: [1e-4, 1e-6]}]
```

A problem's trials run on if anything uses their whole curve: the default figures, a published
curve, an item with no lowest value, or one whose `y` is not `suboptimality`,
`relative_suboptimality` or `gap`. Tuning trials and paths of λ always run on.
"""

PROVEN: dict[str, Callable[[Mapping[str, float]], Any]] = {
    "suboptimality": proven_suboptimality,
    "relative_suboptimality": proven_relative,
    "gap": duality_gap,
}
"""The errors that can have a bottom, each with the most that it can be at a logged point."""
EVERY_EPOCH_UNTIL = 500
"""From here on points are 1% apart, or logging would outweigh very cheap epochs."""

_BLOWN_UP = 1e10
"""A trial is stopped when F is above this times its value at 0 and at the start."""
_ENDED_HIGH = 10
"""A trial that ends above this times that value has diverged, even if its loss cannot blow up."""
_MOST_OVERRUN = 10
"""After so many budgets a trial stops even inside an epoch, since that may never end."""
_EARLIEST_CUTOFF = 0.5
"""The share of the budget before which no trial is given up: the longest good step starts worst."""
_OPTIMISM = 2
"""A trial is given up only if so many times its recent rate would still leave it behind."""


class Cutoff(NamedTuple):
    """When a trial of `tune: auto` stops early, since the rest of it would decide nothing."""

    share: float = 1.0
    """After this share of the budget."""
    origin: float = 0.0
    """The F from which errors are measured."""
    floor: float = -math.inf
    """At this error, where it counts as converged."""
    error: float = math.inf
    """When it cannot hope to end under this log₁₀ of the error."""
    work: float = math.inf
    """After this much work, in which another candidate got all the way."""
    unit: str = "passes"


@dataclass
class StoppingRule:
    """Follows the points of one trial at one λ, and says when it logs, when it stops, and how.

    A running trial asks it at each point. So does the cutting of a stored trial to a smaller
    budget, which therefore gives what a fresh run would.
    """

    budget: Budget
    at_origin: float
    """F(0), or F at the nearest point to 0 within the bounds."""
    initial: float
    """F at the config's start, which a relative error is a share of."""
    optimum: dict[str, float] | None
    """`optimum`, `optimum_gap` and `certified`. Without them the iterate's own gap has to serve."""
    bottom: Bottom = ()
    cutoff: Cutoff | None = None
    stopped_early: bool = False
    """Whether the cutoff has given the trial up."""
    _shares: list[float] = field(default_factory=list)
    _least_errors: list[float] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._limits = self.budget.model_dump()
        self._most_counts = self.budget.counts
        self._scale = max(abs(self.at_origin), abs(self.initial))

    def share_spent(
        self, epoch: float, passes: float, seconds: float, counts: Mapping[str, float]
    ) -> float:
        """Return the share of the budget that is spent by this `epoch`, `passes` and `seconds`.

        `counts` has the solver's own. A limit on one that it lacks does not apply to it.
        """
        # A library that cannot count its passes gets one run for each.
        work = epoch if math.isnan(passes) else passes * (1 + 1e-9)
        share = 0.0
        if self.budget.passes:
            share = work / self.budget.passes
        if self.budget.seconds:
            share = max(share, seconds / self.budget.seconds)
        for name, most in self._most_counts.items():
            if not math.isnan(counts.get(name, math.nan)):
                share = max(share, counts[name] * (1 + 1e-12) / most)
        return share

    @staticmethod
    def is_due(epoch: float, last_logged: float) -> bool:
        """Return whether an `epoch` is logged whatever the budget, after the `last_logged` one.

        An epoch with inner points always has its end logged, which is thus its last point.
        """
        return epoch <= EVERY_EPOCH_UNTIL or epoch >= 1.01 * last_logged or epoch == last_logged

    def has_blown_up(self, objective: float) -> bool:
        """Return whether a trial with this `objective` has diverged, and is to be stopped."""
        return not objective <= _BLOWN_UP * (self._scale or 1.0)

    def status_at(self, point: Point, inner: bool = False) -> Status | None:
        """Return how the trial ends at a logged `point`, or None if it goes on.

        From an `inner` point it goes on to the epoch's end, so that logging changes no result.
        """
        if self.has_blown_up(point["objective"]):
            return Status.DIVERGED
        share = self.share_spent(point["epoch"], point["passes"], point["time"], point)
        if inner:
            return Status.BUDGET if share >= _MOST_OVERRUN else None
        known = point | (self.optimum or self._own_bounds(point))
        if meets_rule(self._limits, known) or self._is_below_the_bottom(known):
            return Status.CONVERGED
        if share >= 1:
            return Status.BUDGET
        if self.cutoff and point["epoch"] > 0:
            return self._status_by_cutoff(self.cutoff, point, share)
        return None

    def final_status(self, status: Status | None, objective: float, has_dual: bool) -> Status:
        """Return the status of a trial whose solver has run.

        Args:
            status: That of its last point, or None if the solver stopped by itself.
            objective: F at its last point.
            has_dual: Whether its last step had a dual point. A dual method promises nothing of its
                primal point on the way.
        """
        if not has_dual and objective > _ENDED_HIGH * self._scale > 0:
            return Status.DIVERGED
        if status:
            return status
        if self.optimum and self.optimum["certified"]:
            error = objective - self.optimum["optimum"]
            if error <= AIM * abs(self.at_origin):
                return Status.CONVERGED
        return Status.BUDGET

    def _own_bounds(self, point: Point) -> dict[str, float]:
        """What the point's own duality gap says of F*."""
        best = min(point["objective"], self.initial)
        gap = best - point["dual_objective"]
        return {"optimum": best, "optimum_gap": gap, "certified": gap <= AIM * abs(best)}

    def _is_below_the_bottom(self, point: Point) -> bool:
        """Whether every error is provably at half its lowest level.

        The judge adds the gap of F* to a level that it reads off a curve. The half allows for that.
        """
        if not self.bottom:
            return False
        return all(PROVEN[name](point) <= level / 2 for name, level in self.bottom)

    def _status_by_cutoff(self, cutoff: Cutoff, point: Point, share: float) -> Status | None:
        error = point["objective"] - cutoff.origin
        if error <= cutoff.floor:
            return Status.CONVERGED
        least = math.log10(max(error, np.finfo(float).tiny))
        if self._least_errors:
            least = min(least, self._least_errors[-1])
        self._shares.append(share)
        self._least_errors.append(least)
        is_spent = share >= cutoff.share or point[cutoff.unit] >= cutoff.work
        if is_spent or self._best_case_error() > cutoff.error:
            self.stopped_early = True
            return Status.BUDGET
        return None

    def _best_case_error(self) -> float:
        """The least log₁₀ of the error that the trial may have at the end of its budget."""
        now = self._shares[-1]
        if now < _EARLIEST_CUTOFF or self._shares[0] > now / 2:
            return -math.inf
        error = self._least_errors[-1]
        rate = (np.interp(now / 2, self._shares, self._least_errors) - error) / (now / 2)
        return float(error - _OPTIMISM * rate * (1 - now))
