"""How a config names its data."""

import re
from collections.abc import Collection
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, NonNegativeInt, field_validator, model_validator

from . import digits, instances, standins
from .catalogue import CATALOGUE
from .rows import LIMIT

Count = Annotated[int, Field(ge=1, le=LIMIT)]


def names() -> list[str]:
    """Every data set that needs no path."""
    return [*CATALOGUE, digits.NAME, *instances.MODELS, *standins.ORIGINALS]


def suggestion(word: str) -> str:
    """Advice for a name that is not known."""
    files = {entry.file.partition(".")[0]: name for name, entry in CATALOGUE.items()}
    meanings = files | {name: name for name in names()}
    if close := get_close_matches(word.lower(), meanings, n=1):
        return f"did you mean {meanings[close[0]]!r}?"
    return "`adsg-bench data list` shows the names"


class Source(BaseModel):
    """A data set: a name or a file, and how to prepare it."""

    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)

    name: str | None = None
    """One of `adsg-bench data list`."""
    path: Path | None = None
    """A LIBSVM file: plain, bz2, gz or xz."""
    normalize: Literal["rows", "columns", "max"] | None = None
    """Scale rows or columns to unit length, or divide all by the largest entry."""
    columns: Count | None = None
    """The width of a file or a stand-in. Default: up to the largest index, or the original's."""
    index_base: Literal[0, 1] | None = None
    """For a file: the index of the first column. Default: 1, unless a 0 occurs."""
    rows: Count | Literal["full"] | None = None
    """Take only the first so many rows. A stand-in draws so many; `full` is its original's."""
    shrink: Annotated[float, Field(ge=1, allow_inf_nan=False)] | None = None
    """For a stand-in: divide the original's rows and columns both by this."""
    seed: NonNegativeInt = 0
    """For synthetic data: which random draw."""

    @classmethod
    def parse(cls, text: str) -> "Source":
        """A known name, or else a path. `./rcv1` is a path."""
        return Source(name=text) if text.lower() in names() else Source(path=Path(text))

    @field_validator("name")
    @classmethod
    def _known(cls, name: str | None) -> str | None:
        if name is None or name.lower() in names():
            return name and name.lower()
        advice = "a file goes under `path`" if re.search(r"[./\\]", name) else suggestion(name)
        raise ValueError(f"unknown data set {name!r}; {advice}")

    @model_validator(mode="after")
    def _keys_apply(self) -> Self:
        if (self.name is None) == (self.path is None):
            raise ValueError("a data set has either a name or a path")
        if self.name and self.index_base is not None:
            raise ValueError(f"`index_base` is for files, not for {self.name}")
        if self.columns and self.name and self.name not in standins.ORIGINALS:
            raise ValueError(f"`columns` is for files and stand-ins, not for {self.name}")
        if self.shrink and self.name not in standins.ORIGINALS:
            raise ValueError(f"`shrink` is for synthetic stand-ins; `rows` shortens {self.label}")
        if self.seed and not (self.per_trial or self.name in standins.ORIGINALS):
            raise ValueError(f"`seed` is for synthetic data, not for {self.label}")
        return self

    def resolved(self, folder: Path) -> "Source":
        """A plain Source with these keys, whose relative paths start from `folder`."""
        values = {key: getattr(self, key) for key in Source.model_fields}
        if self.path:
            values["path"] = folder / self.path.expanduser()
        return Source(**values)

    def prepared_like(self, other: "Source", given: Collection[str] = ()) -> "Source":
        """This data in the place of `other`, and prepared as that is, except for keys `given`."""
        inherited = {"normalize": other.normalize}
        return self.model_copy(update={k: v for k, v in inherited.items() if k not in given})

    @property
    def first_rows(self) -> int | None:
        """How many rows to take from the start of the data, if not all."""
        return None if self.rows == "full" or self.name in standins.ORIGINALS else self.rows

    @property
    def label(self) -> str:
        """What results call it: the name, or the file's name without its format's suffixes."""
        if self.path is None:
            return str(self.name)
        suffixes = r"(?i)(?<=.)(\.(txt|svm|libsvm|svmlight))?(\.(bz2|gz|xz))?$"
        return re.sub(suffixes, "", self.path.name, count=1) or str(self.path)

    @property
    def per_trial(self) -> bool:
        """Whether each trial has a random instance of its own."""
        return self.name in instances.MODELS
