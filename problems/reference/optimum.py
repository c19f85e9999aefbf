"""What the search for F* returns."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np

AIM = 1e-10
"""A duality gap of at most this share of F(0) counts as a certificate."""


class Ending(StrEnum):
    """Why the search for F* ended. Its `reason` says so in words."""

    CERTIFIED = "certified"
    OUT_OF_TIME = "out of time"
    STALLED = "stalled"
    SUFFICIENT = "sufficient"
    NO_CONJUGATE = "no conjugate"
    NOT_CONVEX = "not convex"

    @property
    def reason(self) -> str:
        """The same as a clause, for a message."""
        return {
            Ending.CERTIFIED: "the duality gap certifies it",
            Ending.OUT_OF_TIME: "the search ran out of time",
            Ending.STALLED: "the duality gap stopped falling, so more time would not help",
            Ending.SUFFICIENT: "the search stopped once the gap was as small as was needed",
            Ending.NO_CONJUGATE: "the loss or the penalty has no conjugate, so there is no "
            "duality gap to certify it",
            Ending.NOT_CONVEX: "the loss or the penalty is not convex, or its prox or conjugate "
            "does not fit its value",
        }[self]


@dataclass(frozen=True)
class Optimum:
    """The best point that the search found: `x`, with `value`, `gap`, `certified` and `ending`.

    F* lies between `value - gap` and `value`, which is F(x).
    """

    x: np.ndarray
    value: float
    gap: float
    certified: bool
    ending: Ending = Ending.CERTIFIED
    extra_seconds: float = 0.0
    """The time that the search took from its reserve."""

    def __post_init__(self) -> None:
        if not self.certified and self.ending is Ending.CERTIFIED:
            object.__setattr__(self, "ending", Ending.STALLED)

    def __iter__(self) -> Iterator[Any]:
        """Unpacks as x, value, gap and certified."""
        return iter((self.x, self.value, self.gap, self.certified))
