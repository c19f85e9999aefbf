"""What a figure, table or claim must know about a quantity that it shows."""

from typing import Literal, NamedTuple


class MeasureInfo(NamedTuple):
    """A value for `y`. The metadata of results has one for each measure that the run logged."""

    name: str
    """What a config calls it."""
    label: str
    """What an axis calls it."""
    better: Literal["lower", "higher"] | None = "lower"
    """Which way is better, or None if neither is."""
    scale: Literal["log", "linear"] = "log"
    """The usual scale of its axis."""
    logged_as: str | None = None
    """What a config's `log` must have for it. None if every run has it."""
    from_optimum: bool = False
    """Whether it rests on F* or x*, and so is in doubt where they are not certified."""
    counted: bool = False
    """Whether it is a unit of work: passes, time, or a method's own count, such as bits."""

    @property
    def is_a_methods_own(self) -> bool:
        """Whether a method reports or counts it, so that another method may lack it."""
        return self.name not in MEASURES and self.logged_as is None


MEASURES = {
    info.name: info
    for info in [
        MeasureInfo("relative_suboptimality", "relative suboptimality", from_optimum=True),
        MeasureInfo("suboptimality", "F(x) − F*", from_optimum=True),
        MeasureInfo("objective", "F(x)", scale="linear"),
        MeasureInfo("gap", "duality gap", logged_as="gap"),
        MeasureInfo("relative_gap", "duality gap / initial gap", logged_as="gap"),
        MeasureInfo("dual_objective", "dual objective", "higher", "linear", logged_as="gap"),
        MeasureInfo(
            "dual_suboptimality", "F* − dual objective", logged_as="gap", from_optimum=True
        ),
        MeasureInfo("kkt", "KKT residual", logged_as="kkt"),
        MeasureInfo("nnz", "nonzeros of x", None, "linear"),
        MeasureInfo("passes", "passes", scale="linear", counted=True),
        MeasureInfo("time", "time (s)", scale="linear", counted=True),
    ]
}
"""The quantities that come from the columns which all results have."""

STATIONARITY = "gradient_mapping"
"""The measure that takes the place of the error where there is no F*, if the loss is smooth."""
