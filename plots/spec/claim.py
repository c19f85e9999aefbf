"""What a config can say under `claims`."""

# ruff: noqa: RUF012 - pydantic copies mutable defaults

from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt, model_validator

from ...schema import MEASURES
from ...schema.names import OneOrMore, as_list
from ...schema.selection import References, Selection, WorkUnit, facts_in

Interval = tuple[NonNegativeFloat, PositiveFloat | None]
"""The lowest and the highest value of a range. None leaves it open above."""

_AT_AND_REACH = "at and reach go with than, and with an error such as gap for y"
_RATE_BELOW = "rate_below needs a y that falls as the run goes on, not {}"


class Claim(Selection):
    """A statement that the run judges, once for each data set, problem and pair of solvers.

    ```yaml
    solvers: [adsg, svrg]
    claims:
      - {says: ADSG needs fewer passes than SVRG, solvers: adsg, than: svrg, reach: 1e-4}
    ```

    If SVRG needs 60 passes to reach 1e-4 and ADSG 24, the ratio is 60/24 = 2.5. This claim holds if
    the trials show that the ratio is above 1. With `between: [2, 3]` it would say that ADSG is two
    to three times as fast.

    A claim has exactly one of `than`, `rate_below`, `printed` and `untestable`. With `than`, the
    ratio is above 1 if the solver beats its rival, and it is one of these:

    - With `reach`, it is the rival's work to a level over the solver's, as above.
    - With `passes`, `time` or a count as `y`, it is the same for the work until the stopping rule.
    - Otherwise it compares y after equal work: an error of 1e-6 against the rival's 1e-4 gives 100,
      and an accuracy of 0.9 against 0.6 gives 1.5. Negative values have no ratio. Prefer `reach`,
      since a ratio of errors can be huge, and can reverse if the run goes on.
    """

    says: str = Field(min_length=1)
    """The statement, in words."""
    than: OneOrMore = []
    """The rivals, by label."""
    x: WorkUnit = "passes"
    """How work is counted: in `passes`, in `time`, or in one of a method's counts."""
    at: PositiveFloat | None = None
    """Compare y after this much work. A run with under 90% of it decides only if one of the two
    solvers has converged, diverged or met the floor. Default: the most work that both have done, or
    that at which one first meets the floor."""
    reach: float | Literal["common", "panel"] | list[float] | None = None
    """Compare the work to this value of y, or to each in a list. `common` is the lowest value that
    every trial reaches. `panel` is three levels that are evenly spread on the y axis, from the
    start down to that value. Each random instance has its own such levels."""
    down_to: PositiveFloat | None = None
    """With `reach: common` or `panel`: take no level below this, such as the end of an axis."""
    rate_below: PositiveFloat | None = None
    """Measure by what factor y falls when the work doubles, once y is below this value. The factor
    is 2 for a rate of 1/k, and 4 for 1/k²."""
    between: Interval = (1, None)
    """The range of the ratio or the factor in which the claim holds. `null` leaves it open above.
    Default: `[1, null]`."""
    undecided: Interval | None = None
    """A range of ratios that decide nothing, such as `[1, 2]` where a pass of the solver may take
    twice the time of one of its rival."""
    printed: dict[str, PositiveFloat | Interval] = {}
    """Facts, or ratios `a/b` of facts, with the value or range that a paper prints, as in
    `{r1: 1.33, omega/omega_bar: [17, null]}`."""
    tolerance: Annotated[float, Field(ge=0, lt=1)] = 0.01
    """How far, as a fraction, a fact may be from its printed value."""
    one_instance: bool = False
    """The printed facts are of one random instance. Each then holds if it lies in the 95%
    prediction interval of our instances."""
    threads: PositiveInt = 1
    """The claim is not testable unless the solver ran on this many threads, each with a core."""
    least_rows: PositiveInt = 1
    """The claim is not testable on data with fewer rows, such as a small stand-in."""
    untestable: str = ""
    """Why no run can test the claim."""

    @property
    def levels(self) -> list[float]:
        """The values of y that `reach` gives as numbers."""
        if isinstance(self.reach, list):
            return self.reach
        if self.reach is None or isinstance(self.reach, str):
            return []
        return [self.reach]

    @property
    def every_solver(self) -> list[str]:
        return [*as_list(self.solvers), *as_list(self.than)]

    @property
    def reads_curves(self) -> bool:
        return bool(self.than or self.rate_below)

    @property
    def lowest_level(self) -> float:
        return min(self.levels, default=self.down_to or 0.0)

    def references(self) -> References:
        return super().references()._replace(facts=facts_in(self.printed))

    def fault_with_y(self, is_work: bool) -> str:
        if is_work and (self.at or self.reach is not None):
            return _AT_AND_REACH
        if is_work and self.rate_below:
            return _RATE_BELOW.format(self.y)
        return ""

    @model_validator(mode="after")
    def _keys_fit(self) -> Self:
        kinds = ("than", "rate_below", "printed", "untestable")
        given = [key for key in kinds if getattr(self, key)]
        if len(given) != 1:
            raise ValueError(f"a claim needs exactly one of {', '.join(kinds)}")
        if self.reads_curves and not self.solvers:
            raise ValueError("name the solvers that the claim is about")
        if (self.at or self.reach is not None) and not self.than:
            raise ValueError(_AT_AND_REACH)
        self._check_y()
        if self.at and self.reach is not None:
            raise ValueError("a claim has at or reach, not both")
        if self.down_to and not isinstance(self.reach, str):
            raise ValueError("down_to goes with reach: common or reach: panel")
        if self.undecided and not self.than:
            raise ValueError("undecided goes with than")
        if self.one_instance and not self.printed:
            raise ValueError("one_instance goes with printed")
        measure = MEASURES.get(self.y)
        if self.rate_below and measure and measure.better != "lower":
            raise ValueError(_RATE_BELOW.format(self.y))
        self._check_levels(self.levels)
        for value in [self.between, self.undecided, *self.printed.values()]:
            if isinstance(value, tuple) and value[1] is not None and value[1] < value[0]:
                raise ValueError("a range is [lowest, highest]")
        return self
