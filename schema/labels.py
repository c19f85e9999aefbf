"""The values of the columns `status` and `data_kind`."""

from enum import StrEnum
from typing import NamedTuple, Self


class Status(StrEnum):
    """How a trial ended."""

    CONVERGED = "converged"
    """It met a limit on its accuracy (on a path, at every λ), was ended by `stop_at_bottom`, or
    stopped by itself at the certified optimum."""
    BUDGET = "budget"
    """It used up its passes, seconds or count, or stopped by itself short of the optimum."""
    TIMEOUT = "timeout"
    """It was ended by force, far past its seconds. It keeps the points that it had logged."""
    DIVERGED = "diverged"
    """F became NaN or rose above 10¹⁰·F(0), or a primal method ended above 10·F(0). F at the start
    takes the place of F(0) if it is greater."""
    FAILED = "failed"
    """It raised an error, or its worker died. Only its start is logged."""

    @property
    def sound(self) -> bool:
        """Whether its points make a curve that can be compared with others."""
        return self not in (Status.DIVERGED, Status.FAILED)


class DataKind(NamedTuple):
    """What a reader must know about where the data came from."""

    synthetic: bool = False
    """Whether it was generated, and not observed."""
    stand_in: bool = False
    """Whether it takes the place of other data, which the config names."""

    def __str__(self) -> str:
        origin = "synthetic" if self.synthetic else "real"
        if self.stand_in:
            return f"{origin} stand-in"
        return origin

    @classmethod
    def parse(cls, text: str) -> Self:
        """Return the kind that this `text`, a value of the column `data_kind`, stands for."""
        return cls(synthetic=text.startswith("synthetic"), stand_in=text.endswith(" stand-in"))
