"""How a config names code: a solver, a loss, a penalty or a measure, built in or the user's."""

import inspect
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_serializer, model_validator
from pydantic.json_schema import SkipJsonSchema

from .validation import Section

Name = Annotated[str, Field(min_length=1, max_length=200)]


class CodeEntry(Section):
    """A name, a file, or an object of a Python program, with parameters beside it."""

    model_config = ConfigDict(extra="allow")
    forms: ClassVar[str]
    """How to write one, for a message."""
    bare_name: ClassVar[bool] = True
    """Whether results store an entry that is only a name as that text."""

    name: Name | None = None
    """A built-in one, or one that an installed package offers."""
    file: Path | None = None
    """A Python file of your own. It is run."""
    class_name: Name | None = Field(None, alias="class")
    """The class in that file. Default: its only one of this kind."""
    given_object: SkipJsonSchema[Any] = Field(None, alias="<object>")
    """A class, an instance or a function, which a dict gives alone or in the place of a name."""

    @model_validator(mode="before")
    @classmethod
    def _short_forms(cls, entry: Any) -> Any:
        if isinstance(entry, str):
            # `mine.py:Mine` is how many tools name a class.
            file, _, name = entry.rpartition(":") if ".py:" in entry else (entry, "", "")
            if not file.lower().endswith(".py"):
                return {"name": entry}
            return {"file": file} | ({"class": name} if name else {})
        if not isinstance(entry, dict):
            return {"<object>": entry} if _is_code(entry) and not isinstance(entry, cls) else entry
        held = [key for key in ("name", "class", "function") if _is_code(entry.get(key))]
        return {"<object>" if key in held[:1] else key: value for key, value in entry.items()}

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        origins = [self.name_of_code, self.file, self.given_object]
        if sum(each is not None for each in origins) != 1 or (self.member and not self.file):
            raise ValueError(self.forms)
        return self

    @property
    def name_of_code(self) -> str | None:
        """The name under which the code is built in or installed."""
        return self.name

    @property
    def member(self) -> str | None:
        """What it is called in its file."""
        return self.class_name

    @model_serializer(mode="plain")
    def _as_written(self) -> Any:
        """An object goes by its name, since results are read without the program that had it."""
        aliases = {"class_name": "class", "given_object": "object"}
        given = {aliases.get(k, k): _plain(v) for k, v in self if k in self.model_fields_set}
        return self.name if given.keys() == {"name"} and self.bare_name else given


def _is_code(item: Any) -> bool:
    return callable(item) or isinstance(item, BaseModel)


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list):
        return list(map(_plain, value))
    if isinstance(value, str | int | float | None):
        return value
    if isinstance(value, Path):
        return str(value)
    named = value if inspect.isclass(value) or inspect.isroutine(value) else type(value)
    return named.__name__


class SolverEntry(CodeEntry):
    """A method. Its parameters go beside these keys."""

    forms = "write a solver as {name: svrg, batch: 8} or {file: my.py, class: Mine}"
    bare_name = False

    name: Name | None = None
    """One of `adsg-bench solvers`."""
    label: Name | None = None
    """What results, figures and claims call it. Default: the name."""


class LossEntry(CodeEntry):
    """The loss of one sample. Its parameters go beside these keys."""

    forms = "write a loss as logistic, {name: huber, delta: 2} or {file: my.py, class: Mine}"


class PenaltyEntry(CodeEntry):
    """The penalty that l1 weighs. Its parameters go beside these keys."""

    forms = "write a penalty as {name: l1, lower: 0} or {file: my.py, class: Mine}"

    @model_validator(mode="before")
    @classmethod
    def _l1_by_default(cls, entry: Any) -> Any:
        origins = {"name", "file", "class", "<object>"}
        return (
            {"name": "l1"} | entry
            if isinstance(entry, dict) and not origins & set(entry)
            else entry
        )


class MeasureEntry(CodeEntry):
    """Something to log at each point. Any further keys are its parameters."""

    forms = "write a measure as test_loss or {file: my.py, function: support}"

    name: Name | None = None
    """A built-in or installed measure. With `file`, the column's name. Default: the function's."""
    function: Name | None = None
    """The function of x and the problem in that file. Default: its only one."""
    label: Name | None = None
    """What an axis calls it."""
    better: Literal["lower", "higher"] | None = None
    """Which way is better. Default for a function: lower."""
    scale: Literal["log", "linear"] | None = None
    """The scale of its axis. Default for a function: linear."""

    @property
    def name_of_code(self) -> str | None:
        return None if self.file or self.given_object is not None else self.name

    @property
    def member(self) -> str | None:
        return self.function or self.class_name
