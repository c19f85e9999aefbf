"""What losses and penalties have in common: a name, parameters, and a registry."""

import inspect
import pkgutil
import re
from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from functools import cache
from importlib import import_module
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from .inputs import ProblemError


def classes_in(package: str, base: type) -> Iterator[Any]:
    """The subclasses of `base` that the modules directly in a package define."""
    for found in pkgutil.iter_modules(import_module(package).__path__):
        if not found.ispkg:
            module = import_module(f"{package}.{found.name}")
            for item in vars(module).values():
                own = inspect.isclass(item) and item.__module__ == module.__name__
                if own and issubclass(item, base):
                    yield item


class Part(BaseModel):
    """A term of the objective, with its parameters as fields."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", use_attribute_docstrings=True, allow_inf_nan=False
    )

    name: ClassVar[str] = ""
    """What configs and results call it. By default the name of the class."""
    kind: ClassVar[str]
    folder: ClassVar[str]
    """The package that is searched for the built-in parts of this kind."""
    required: ClassVar[tuple[str, ...]]
    """The methods that a subclass must define."""

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        # A subclass that does not name itself must not pass for its base.
        cls.name = vars(cls).get("name") or cls.__name__

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        return all(getattr(self, key) == getattr(other, key) for key in type(self).model_fields)

    def __hash__(self) -> int:
        return hash(self.name)

    @model_validator(mode="before")
    @classmethod
    def _arrays_are_lists(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        return {k: v.tolist() if hasattr(v, "tolist") else v for k, v in given.items()}

    @classmethod
    def registry(cls) -> dict[str, type[Self]]:
        """The built-in parts of this kind, by name."""
        return _registry(cls.folder)

    @classmethod
    def is_complete(cls, item: object) -> bool:
        """Whether `item` is a subclass that defines all that it must."""
        return inspect.isclass(item) and issubclass(item, cls) and not item._missing()

    @classmethod
    def of(cls, given: Any) -> Self:
        """The part for a name, a mapping of `name` and parameters, a class or an instance."""
        given, parameters = getattr(given, "_part", given), {}
        if isinstance(given, Mapping):
            parameters = dict(given)
            if (given := parameters.pop("name", None)) is None:
                raise ProblemError(f"the {cls.kind} needs a name: {', '.join(cls.registry())}")
        if isinstance(given, str):
            given = cls._named(given)
        kind = given if inspect.isclass(given) else type(given)
        if not issubclass(kind, cls):
            raise ProblemError(
                f"a {cls.kind} is a name, a mapping with a name, or a {cls.__name__}, "
                f"not of type {kind.__name__}"
            )
        if missing := kind._missing():
            raise ProblemError(f"the {cls.kind} {kind.name} must define {' and '.join(missing)}")
        try:
            return given(**parameters) if given is kind else given
        except ValidationError as error:
            raise ProblemError(f"the {cls.kind} {kind.name}: {kind._explain(error)}") from None

    @property
    def built_in(self) -> bool:
        return self.registry().get(self.name) is type(self)

    @property
    def label(self) -> str:
        """The name, with the parameters that differ from their defaults."""
        given = [(key, value) for key, value in self.spec().items() if key != "name"]
        shown = ", ".join(f"{key}={_brief(value)}" for key, value in given)
        return f"{self.name}({shown})" if shown else self.name

    def spec(self) -> dict[str, Any]:
        """The name and the parameters that differ from their defaults, as JSON holds them."""
        return {"name": self.name, **self.model_dump(mode="json", exclude_defaults=True)}

    def numbers(self) -> dict[str, Any]:
        """The fields that compiled code can read: numbers, and lists of numbers as arrays."""
        values = {name: getattr(self, name) for name in type(self).model_fields}
        arrays = {k: np.array(v) for k, v in values.items() if isinstance(v, tuple | list)}
        numbers = {k: v for k, v in values.items() if isinstance(v, int | float)}
        return numbers | {k: v for k, v in arrays.items() if v.dtype.kind in "bif"}

    @classmethod
    def _missing(cls) -> list[str]:
        methods = {name: getattr(cls, name, None) for name in cls.required}
        return [k for k, v in methods.items() if not v or getattr(v, "__isabstractmethod__", False)]

    @classmethod
    def _named(cls, name: str) -> type[Self]:
        known = cls.registry()
        if (key := re.sub(r"[- ]", "_", name.lower())) in known:
            return known[key]
        hint = "".join(f" Did you mean {near}?" for near in get_close_matches(key, known, 1))
        raise ProblemError(
            f"unknown {cls.kind} {name!r}; the choices are {', '.join(known)}.{hint}"
        )

    @classmethod
    def _explain(cls, error: ValidationError) -> str:
        first = error.errors()[0]
        key, message = "".join(map(str, first["loc"][:1])), first["msg"]
        if first["type"] == "extra_forbidden":
            return f"it has no parameter {key}; it has {', '.join(cls.model_fields) or 'none'}"
        if first["type"] == "missing":
            return f"it needs the parameter {key}"
        return f"{key} {message.removeprefix('Value error, ').removeprefix('Input ')}".strip()


@cache
def _registry(folder: str) -> dict[str, Any]:
    parts = [part for part in classes_in(folder, Part) if not part._missing()]
    return {part.name: part for part in parts}


def _brief(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_brief, value[:4]))}{', …' if len(value) > 4 else ''}]"
    return f"{value:g}" if isinstance(value, float) else str(value)
