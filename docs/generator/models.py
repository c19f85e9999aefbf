"""Describes pydantic models: the sections of a config, and the built-in parts."""

import json
from copy import copy
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo
from pydantic.json_schema import SkipJsonSchema

from .docstrings import docstring_of, find, item, markdown


def keys(path: str, without: str | list[str] | None = None) -> str:
    """Return a list of the keys of the model with a `path`, `without` those of other models."""
    fields = fields_of(find(path))
    for other in find("schema.names.as_list")(without or []):
        for key in fields_of(find(other)):
            fields.pop(key, None)
    return "\n".join(key_item(key, field) for key, field in fields.items())


def parts(path: str, level: int = 3) -> str:
    """Return a section, with a heading of this `level`, for each built-in part of one kind.

    The `path` is that of the `PartKind`.
    """
    paragraphs = []
    for name, part in sorted(find(path).built_in.items()):
        paragraphs += [f"{'#' * level} {name}", markdown(docstring_of(part))]
        paragraphs.append("\n".join(key_item(*pair) for pair in fields_of(part).items()))
    return "\n\n".join(paragraphs)


def fields_of(model: type[BaseModel]) -> dict[str, FieldInfo]:
    """Return the fields that a config can give, with their descriptions, by their keys."""
    descriptions = find("schema.documented.descriptions")(model)
    fields = {}
    for name, field in model.model_fields.items():
        if not any(isinstance(note, SkipJsonSchema) for note in field.metadata):
            described = copy(field)
            described.description = descriptions.get(name)
            fields[field.alias or name] = described
    return fields


def key_item(key: str, field: FieldInfo) -> str:
    """Return an item of a list that describes a `key`."""
    if not field.description:
        raise LookupError(f"the key {key} is in the reference, but has no docstring")
    return item(head(key, field), field.description)


def head(key: str, field: FieldInfo) -> str:
    """Return a `key`, with its default and with the words that it can be."""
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
    if isinstance(value, float):
        value = float(f"{value:.4g}")  # A default such as 1/3 has endless digits.
    return f"`{json.dumps(value)}`"
