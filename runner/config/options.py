"""The flags of `adsg-bench run`, which are also the keywords of `run()`."""

# ruff: noqa: RUF012 - pydantic copies mutable defaults

from pathlib import Path
from typing import Any, Self

from pydantic import Field, NonNegativeInt, PositiveFloat, PositiveInt, model_validator

from ... import datasets
from .document import Node
from .validation import Section, validate


class Options(Section):
    out: Path | None = None
    dataset: list[str] = []
    only: list[str] = []
    solver: list[str] = []
    reading: list[str] = []
    trials: PositiveInt | None = None
    passes: PositiveFloat | None = None
    seconds: PositiveFloat | None = None
    seed: NonNegativeInt | None = Field(None, lt=2**63)
    profile: str | None = None
    jobs: PositiveInt | None = Field(None, le=1024)
    scheduler: str | None = None
    offline: bool = False
    fallback: bool = True
    plot: bool = True
    force: bool = False

    @property
    def limits(self) -> dict[str, float]:
        """The part of the budget that flags give."""
        return self.model_dump(include={"passes", "seconds"}, exclude_none=True)

    @property
    def network_is_off(self) -> bool:
        return self.offline or datasets.network_is_off()

    @model_validator(mode="after")
    def _one_pool(self) -> Self:
        if self.jobs and self.scheduler:
            raise ValueError("give --jobs or --scheduler, not both")
        return self

    @classmethod
    def of(cls, flags: dict[str, Any], prefix: str = "") -> "Options":
        nodes = {
            key: Node.of(value, prefix + key) for key, value in flags.items() if value is not None
        }
        return validate(cls, Node(nodes, "flags"))
