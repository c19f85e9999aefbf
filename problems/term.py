"""What losses and penalties have in common, as the terms of an objective."""

import inspect
from collections.abc import Mapping
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import ConfigDict, ValidationError, model_validator

from ..plugins import Part, PartEntry, PartKind, PluginError
from ..plugins.part import keep_older_fields
from .errors import ProblemError


class Term(Part):
    """A loss or a penalty, with its parameters as fields."""

    model_config = ConfigDict(allow_inf_nan=False)

    _kind: ClassVar[PartKind]

    convex: ClassVar[Any] = True
    """Write `convex = False`, with no annotation, if it is not convex. No F* is then sought."""

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        # A subclass that does not name itself must not pass for its base.
        cls.name = vars(cls).get("name") or cls.__name__
        keep_older_fields(cls, ("convex",))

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
        parameters = dict(given)
        for key, value in given.items():
            if hasattr(value, "tolist"):
                parameters[key] = value.tolist()
        return parameters

    @classmethod
    def of(cls, given: Any) -> Self:
        """Return the loss or penalty that is `given` in any form that a config's entry can have."""
        given = getattr(given, "_part", given)  # A problem's `loss` is its name, and holds it.
        if isinstance(given, cls):
            return given
        kind = cls._kind
        try:
            entry = PartEntry.model_validate(given)
        except ValidationError:
            raise ProblemError(
                f"a {kind.noun} is a name ({', '.join(kind.built_in)}), a mapping with a name or a "
                f"file, or a {kind.base.__name__}, not {repr(given)[:80]}"
            ) from None
        try:
            part = entry.given_object
            if part is None:
                part = kind.find(entry).load()
            kind.class_or_function(part)
            return kind.create(part, entry.model_extra or {})
        except PluginError as error:
            raise ProblemError(str(error)) from None

    @property
    def built_in(self) -> bool:
        """Whether it is one of ours, and not a user's that may have the same name."""
        return self._kind.built_in.get(self.name) is type(self)

    @property
    def label(self) -> str:
        """Its name, with the parameters that differ from their defaults."""
        parameters = self.spec()
        del parameters["name"]
        if not parameters:
            return self.name
        shown = ", ".join(f"{key}={_brief(value)}" for key, value in parameters.items())
        return f"{self.name}({shown})"

    def spec(self) -> dict[str, Any]:
        """Return its name and the parameters that differ from their defaults, as plain data."""
        return {"name": self.name, **self.model_dump(mode="json", exclude_defaults=True)}

    def redundant_parameters(self) -> list[str]:
        """Return the parameters whose values, though not their defaults, change nothing."""
        return []

    def numbers(self) -> dict[str, Any]:
        """Return the fields that compiled code can read: numbers, and lists of them as arrays."""
        numbers = {}
        arrays = {}
        for name in type(self).model_fields:
            value = getattr(self, name)
            if isinstance(value, int | float):
                numbers[name] = value
            elif isinstance(value, tuple | list) and np.array(value).dtype.kind in "bif":
                arrays[name] = np.array(value)
        return numbers | arrays


def is_convex(term: Term) -> bool:
    """Return whether a loss or a penalty counts as convex, as all do but for `convex = False`.

    An older part could have an attribute of that name only as a method or with an annotation. It
    keeps its own meaning.
    """
    term_class = type(getattr(term, "_part", term))
    for base in term_class.__mro__:
        if base is not Term and "convex" in inspect.get_annotations(base):
            return True
    return term_class.convex is not False


def _brief(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:g}"
    if not isinstance(value, list):
        return str(value)
    shown = [_brief(entry) for entry in value[:4]]
    if len(value) > 4:
        shown.append("…")
    return f"[{', '.join(shown)}]"
