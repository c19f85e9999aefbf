"""When a trial stops."""

from collections.abc import Iterator
from typing import Any

from pydantic import PositiveFloat

from .validation import Section

DEFAULT_PASSES = 50
PASSES_TO_CONVERGE = 10_000


class Budget(Section):
    """When a trial stops: at the first of these to be met. On a path, for each λ."""

    passes: PositiveFloat | None = None
    """Passes over the data."""
    seconds: PositiveFloat | None = None
    """Seconds in the solver."""
    tol: PositiveFloat | None = None
    """The relative suboptimality to reach."""
    kkt: PositiveFloat | None = None
    """The KKT residual to reach."""
    gap: PositiveFloat | None = None
    """The duality gap to reach."""

    def needs(self) -> set[str]:
        """The optional columns that the rules read."""
        return {name for name in ("gap", "kkt") if getattr(self, name)}

    def doubts(self, loss: Any) -> Iterator[str]:
        """Warnings about rules that cannot work as they were probably meant, with this loss."""
        if self.tol and self.tol >= 1:
            yield (
                f"tol is {self.tol:g}, and the start already has a relative suboptimality of 1, "
                "so no step is taken; a small number is written as 1e-6"
            )
        if self.kkt and not loss.smooth:
            yield (
                f"the {loss.name} loss is not smooth, so kkt stays empty and cannot stop the run; "
                "use gap or tol"
            )
        if self.gap and loss.conjugate is None:
            yield f"the loss {loss.name} has no conjugate, so gap cannot stop the run"


def bounded(limits: dict[str, Any]) -> Budget:
    """A budget with these limits, which also ends a method that stalls short of a tolerance."""
    limits = {key: value for key, value in limits.items() if value is not None}
    if not {"passes", "seconds"} & set(limits):
        limits["passes"] = PASSES_TO_CONVERGE if limits else DEFAULT_PASSES
    return Budget(**limits)
