"""What a figure, table or claim must know about a quantity that it shows."""

from typing import Literal, NamedTuple


class MeasureInfo(NamedTuple):
    """A value for `y`. The metadata of results has one for each measure that the run logged."""

    name: str
    label: str
    """What an axis calls it."""
    better: Literal["lower", "higher"] | None = "lower"
    scale: Literal["log", "linear"] = "log"
    logged_as: str | None = None
    """What a config's `log` must have for it. None if every run has it."""


MEASURES = {
    info.name: info
    for info in [
        MeasureInfo("relative_suboptimality", "relative suboptimality"),
        MeasureInfo("suboptimality", "suboptimality"),
        MeasureInfo("objective", "objective", scale="linear"),
        MeasureInfo("gap", "duality gap", logged_as="gap"),
        MeasureInfo("relative_gap", "relative duality gap", logged_as="gap"),
        MeasureInfo("dual_objective", "dual objective", "higher", "linear", logged_as="gap"),
        MeasureInfo("dual_suboptimality", "dual suboptimality", logged_as="gap"),
        MeasureInfo("kkt", "KKT residual", logged_as="kkt"),
        MeasureInfo("nnz", "nonzeros", None, "linear"),
        MeasureInfo("passes", "passes", scale="linear"),
        MeasureInfo("time", "seconds", scale="linear"),
    ]
}
"""The quantities that come from the columns which all results have."""
