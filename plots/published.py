"""Reference curves that a config names, as the results keep them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..schema.derived import grows_with_the_sum


@dataclass(frozen=True)
class Published:
    """One solver's curve against passes, from a paper or from another program."""

    solver: str
    y: str
    passes: NDArray[np.float64]
    values: NDArray[np.float64]
    source: str
    summed: bool = False
    """Whether the values are those of the loss summed over the rows."""
    within: float = 0.5
    """The distance in decades up to which a curve lies on this one."""

    def errors(self, rows: int, summed: bool) -> NDArray[np.float64]:
        """The values for a loss that is `summed` over this many rows, or else for their mean."""
        if not grows_with_the_sum(self.y):
            return self.values
        return self.values * float(rows) ** (summed - self.summed)


def published_for(case: dict[str, Any], metadata: dict[str, Any]) -> list[Published]:
    """The curves that belong to one entry of the metadata's `cases`."""
    settings = {k: v for k, v in (metadata["config"].get("published") or {}).items() if k != "path"}
    role, problem = case["role"], case["shared_problem"]
    return [
        Published(
            curve["solver"],
            curve["y"],
            np.array(curve["passes"], dtype=float),
            np.array(curve["values"], dtype=float),
            **settings,
        )
        for curve in metadata.get("published", [])
        if curve["data"].casefold() in ("", role.casefold())
        and curve["problem"].casefold() in ("", problem.casefold())
    ]
