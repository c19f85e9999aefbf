"""Describes pydantic models: the sections of a config, and the built-in parts."""

import json
from collections import Counter
from collections.abc import Iterator
from copy import copy
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo
from pydantic.json_schema import SkipJsonSchema

from .docstrings import docstring_of, find, item, markdown

_LEAST_SHARED = 3
"""A parameter that so many methods describe in the same words is described once for all."""


def keys(path: str, without: str | list[str] | None = None) -> str:
    """Return a list of the keys of the model with a `path`, `without` those of other models."""
    fields = _fields(find(path))
    for other in find("schema.names.as_list")(without or []):
        for key in _fields(find(other)):
            fields.pop(key, None)
    return "\n".join(_described(key, field) for key, field in fields.items())


def parts(path: str, level: int = 3) -> str:
    """Return a section, with a heading of this `level`, for each built-in part of one kind.

    The `path` is that of the `PartKind`.
    """
    paragraphs = []
    for name, part in sorted(find(path).built_in.items()):
        paragraphs += [f"{'#' * level} {name}", markdown(docstring_of(part))]
        paragraphs.append("\n".join(_described(*pair) for pair in _fields(part).items()))
    return "\n\n".join(paragraphs)


def solvers() -> str:
    """Return a section on the parameters that many methods share, and one for each method."""
    kind = find("solvers.base.SOLVER")
    shared = _shared_descriptions(list(kind.built_in.values()))
    paragraphs = ["## Shared parameters"]
    paragraphs.append("\n".join(item(f"`{key}`", words) for key, words in shared.items()))
    for name, solver in sorted(kind.built_in.items()):
        aliases = [alias for alias, meant in kind.aliases.items() if meant == name]
        paragraphs += [f"## {name}", *_solver(solver, aliases, shared)]
    return "\n\n".join(paragraphs)


def _solver(solver: Any, aliases: list[str], shared: dict[str, str]) -> Iterator[str]:
    yield markdown(docstring_of(solver))
    if aliases:
        yield f"It is also called {' and '.join(f'`{alias}`' for alias in aliases)}."
    if solver.cost:
        yield f"The cost of a step: {solver.cost}."
    own, others = [], []
    for key, field in _fields(solver).items():
        if shared.get(key) == field.description:
            others.append(_head(key, field))
        else:
            own.append(_described(key, field))
    if others:
        own.append(f"- [Shared parameters](#shared-parameters): {', '.join(others)}")
    yield "\n".join(own)


def _shared_descriptions(models: list[type[BaseModel]]) -> dict[str, str]:
    counts: Counter[tuple[str, str]] = Counter()
    for model in models:
        counts.update((key, field.description or "") for key, field in _fields(model).items())
    shared: dict[str, str] = {}
    for (key, description), count in counts.most_common():
        if count >= _LEAST_SHARED:
            shared.setdefault(key, description)
    return dict(sorted(shared.items()))


def _fields(model: type[BaseModel]) -> dict[str, FieldInfo]:
    """The fields that a config can give, with their descriptions, by their keys in a config."""
    descriptions = find("schema.documented.descriptions")(model)
    fields = {}
    for name, field in model.model_fields.items():
        if not any(isinstance(note, SkipJsonSchema) for note in field.metadata):
            described = copy(field)
            described.description = descriptions.get(name)
            fields[field.alias or name] = described
    return fields


def _described(key: str, field: FieldInfo) -> str:
    if not field.description:
        raise LookupError(f"the key {key} is in the reference, but has no docstring")
    return item(_head(key, field), field.description)


def _head(key: str, field: FieldInfo) -> str:
    """The key, with its default and with the words that it can be."""
    notes = []
    default = field.get_default(call_default_factory=True)
    if field.is_required():
        notes.append("required")
    elif isinstance(default, str | int | float) and default != "":
        notes.append(f"default {_as_yaml(default)}")
    choices = [_as_yaml(word) for word in _choices(field.annotation) if word != default]
    if choices:
        is_one_of_them = default in _choices(field.annotation)
        notes.append(f"{'or' if is_one_of_them else 'can be'} {', '.join(choices)}")
    if not notes:
        return f"`{key}`"
    return f"`{key}` ({'; '.join(notes)})"


def _choices(annotation: Any) -> list[Any]:
    """The values of every `Literal` in a type."""
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    values = []
    for argument in get_args(annotation):
        values += _choices(argument)
    return list(dict.fromkeys(values))


def _as_yaml(value: Any) -> str:
    if isinstance(value, str):
        return f"`{value}`"
    return f"`{json.dumps(value)}`"
