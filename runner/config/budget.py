"""When a trial stops."""

from collections.abc import Mapping
from typing import Any

from pydantic import ConfigDict, PositiveFloat, PrivateAttr

from ...schema.proofs import has_a_rule
from .validation import Section

DEFAULT_PASSES = 50
PASSES_TO_CONVERGE = 10_000
_ON_A_MEASURE = ("gap", "kkt")
"""The limits that are named after the measure which they bound, if all results have it."""


class Budget(Section):
    """A trial stops at the end of the first epoch that meets one of these limits.

    A limit on work ends it with the status `budget`, and one on accuracy with `converged`. With
    neither `passes` nor `seconds`, a trial stops after 10,000 passes at the latest. A limit on
    accuracy is tested only at logged points, which after 500 epochs are 1% apart.

    Any further key limits one of the methods' own counts, as in `iterations: 5000`. A solver that
    lacks the count stops by the other keys, so the budget must then have another.
    """

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, PositiveFloat | None]
    _has_only_counts: bool = PrivateAttr(False)

    passes: PositiveFloat | None = None
    """Passes over the data. A library that cannot count them is run at most so many times."""
    seconds: PositiveFloat | None = None
    """Seconds in the solver."""
    tol: PositiveFloat | None = None
    """The relative suboptimality to reach, whatever F* is within its duality gap."""
    kkt: PositiveFloat | None = None
    """The length of the shortest subgradient to reach. It needs a smooth loss."""
    gap: PositiveFloat | None = None
    """The duality gap to reach."""
    gradient_mapping: PositiveFloat | None = None
    """The value of the measure `gradient_mapping` to reach. It needs a smooth loss."""
    objective: float | None = None
    """The value of F to reach."""

    @property
    def counts(self) -> dict[str, float]:
        """Its limits on the methods' own counts, by name."""
        return {name: most for name, most in (self.model_extra or {}).items() if most is not None}

    @property
    def has_only_counts(self) -> bool:
        """Whether nothing but counts was written, so that its passes are only a safeguard."""
        return self._has_only_counts

    def given(self) -> dict[str, Any]:
        # A count may have the name of one of this class's attributes.
        return self.model_dump(exclude_unset=True)

    @property
    def measures(self) -> list[str]:
        """The names of the standard measures that must be logged for its rules."""
        return [name for name in _ON_A_MEASURE if getattr(self, name)]

    @property
    def has_a_rule(self) -> bool:
        """Whether a trial can stop because it is accurate enough."""
        return has_a_rule(self.model_dump())

    @property
    def stops_by_a_measure(self) -> bool:
        """Whether it has a rule that a trial may yet have to meet when F is as low as it gets."""
        return bool(self.measures or self.gradient_mapping)


def bounded(limits: Mapping[str, Any]) -> Budget:
    """Return a budget with these `limits`, which also ends a method that never meets its rule."""
    given = {key: value for key, value in limits.items() if value is not None}
    has_only_counts = bool(given) and given.keys().isdisjoint(Budget.model_fields)
    if "passes" not in given and "seconds" not in given:
        given["passes"] = PASSES_TO_CONVERGE if given else DEFAULT_PASSES
    budget = Budget.model_validate(given)
    budget._has_only_counts = has_only_counts
    return budget
