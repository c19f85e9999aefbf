"""What a trial leaves, and how its logged points become that."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ...schema import Status


class Record(NamedTuple):
    """A finished trial."""

    points: dict[str, np.ndarray]
    """The columns, each with a value for every logged point."""
    about: dict[str, Any]
    """The columns that are the same for every point."""
    x: sparse.csr_array | None = None
    """The final point for each λ, if it was asked for."""
    ran: dict[str, dict[str, str]] | None = None
    """By the hash of each piece of users' code, the files that it ran without naming them."""

    @property
    def status(self) -> Status:
        return Status(self.about["status"])

    def leg(self, index: int) -> dict[str, np.ndarray]:
        """The points of one λ."""
        chosen = self.points["path_index"] == index
        return {name: values[chosen] for name, values in self.points.items()}


@dataclass
class Journal:
    """A trial as far as it has come. A worker and whoever waits for it each keep one."""

    points: list[dict[str, float]] = field(default_factory=list)
    about: dict[str, Any] = field(default_factory=dict)
    ran: dict[str, dict[str, str]] = field(default_factory=dict)
    ends: dict[int, np.ndarray] = field(default_factory=dict)
    """The last logged x of each λ, if that is to be kept."""

    def add(self, entry: "Journal") -> None:
        self.points += entry.points
        self.about |= entry.about
        self.ran |= entry.ran
        self.ends |= entry.ends

    def record(self, status: Status) -> Record:
        """The trial as it ends here. A measure that a point lacks is NaN."""
        names = dict.fromkeys(name for point in self.points for name in point)
        points = {
            name: np.array([each.get(name, np.nan) for each in self.points]) for name in names
        }
        # For a library that counts no passes, not even the start has any.
        if np.isnan(points["passes"]).any():
            points["passes"][points["epoch"] == 0] = np.nan
        rows = [sparse.csr_array(x[None]) for x in self.ends.values()]
        x = sparse.vstack(rows, format="csr") if rows else None
        return Record(points, self.about | {"status": str(status)}, x, self.ran)
