"""Nodes to pydantic models, with one message for the first fault: its line and its cause.

Models are built from the leaves up, so an error never lists every branch of every union above it.
On the way, keys and names are matched in any letter case, and one item stands for a list of one.
"""

import math
import re
from collections.abc import Iterable, Iterator
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, PrivateAttr, ValidationError

from ...schema.documented import Documented
from ...schema.names import match_case, nearest
from ..errors import ConfigError, brief
from .document import Node, Opaque

Model = TypeVar("Model", bound=BaseModel)

_OTHER_WORDS = {
    "stepsize steplength lr learningrate eta gamma alpha": ("step", "step_scale"),
    "batchsize minibatch": ("batch",),
    "epochs maxiter maxepochs iterations": ("passes",),
    "time timeout maxtime": ("seconds",),
    "lambda lam reg alpha": ("l1", "l2"),
    "fitintercept bias": ("intercept",),
    "x0 init": ("start",),
    "metrics measures": ("log",),
}
"""What other programs call our keys. The nearest spelling would often be another key."""


class Section(Documented):
    """A part of a config that remembers where it was written, for faults that show up later."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)
    _node: Node = PrivateAttr(Node({}, "config"))

    @property
    def node(self) -> Node:
        """Where it was written."""
        return self._node

    def given(self) -> dict[str, Any]:
        """Return the values that were written, without the defaults."""
        return {name: getattr(self, name) for name in self.model_fields_set}

    def values_of(self, *keys: str) -> dict[str, Any]:
        """Return the values of these `keys`, or their defaults, without those that are None."""
        return self.model_dump(include=set(keys), exclude_none=True)


def validate(model: type[Model], node: Node, key: str = "the config") -> Model:
    """Make a `model` from a `node`, or raise a ConfigError that calls the node by its `key`."""
    if isinstance(node.value, dict):
        data = _fields(model, node)
    else:
        data = node.plain()
    try:
        instance = model.model_validate(data)
    except ValidationError as error:
        raise _explain(error, model, node, key) from None
    if isinstance(instance, Section):
        instance._node = node
    return instance


def _keys(model: type[BaseModel]) -> dict[str, Any]:
    """The type of each key that a config can write for a model."""
    return {field.alias or name: field.annotation for name, field in model.model_fields.items()}


def _fields(model: type[BaseModel], node: Node) -> dict[str, Any]:
    """The converted value of each key of a mapping, under the model's own spelling."""
    annotations = _keys(model)
    data: dict[str, Any] = {}
    for written, child in node.value.items():
        key = match_case(written, annotations)
        if key in data:
            raise child.error(f"the key {key!r} is repeated, as {written!r}")
        if key not in annotations and model.model_config.get("extra") != "allow":
            hint = advice(key, annotations)
            raise child.error(f"unknown key {brief(written)}; {hint}")
        data[key] = _convert(annotations.get(key, Any), child, key)
    return data


def advice(key: str, known: Iterable[str]) -> str:
    """Say what to write in the place of an unknown `key`, given those that are `known`."""
    if ":" in key:
        return "put a space after the colon"
    if key.count(")") > key.count("("):
        return "inside { }, a formula with a comma needs quotes"
    known = _writable(known)
    plain = re.sub(r"[-_ ]", "", key.lower())
    for words, meanings in _OTHER_WORDS.items():
        meant = [ours for ours in meanings if ours in known]
        if plain in words.split() and meant:
            return f"did you mean {' or '.join(map(repr, meant))}?"
    return nearest(key, known)


def _writable(keys: Iterable[str]) -> list[str]:
    """The keys without the one under which a Python object is held."""
    return [key for key in keys if not key.startswith("<")]


def _branches(annotation: Any) -> Iterator[Any]:
    """The types in a union, without None and without their constraints."""
    if get_origin(annotation) is Annotated:
        yield from _branches(get_args(annotation)[0])
    elif get_origin(annotation) in (Union, UnionType):
        for branch in get_args(annotation):
            yield from _branches(branch)
    elif annotation is not NoneType:
        yield annotation


def _convert(annotation: Any, node: Node, key: str) -> Any:
    """The node as the type that its key has, with every model inside it already validated."""
    branches = list(_branches(annotation))
    if node.value is None or Any in branches or isinstance(node.value, Opaque):
        return node.plain()
    models, lists, dicts = [], [], []
    for branch in branches:
        if isinstance(branch, type) and issubclass(branch, BaseModel):
            models.append(branch)
        elif get_origin(branch) is list or get_args(branch)[1:] == (...,):
            lists.append(branch)
        elif get_origin(branch) is dict:
            dicts.append(branch)
    if lists and (isinstance(node.value, list) or lists == branches):
        item_type = get_args(lists[0])[0]
        return [_convert(item_type, item, key) for item in node.as_list()]
    if isinstance(node.value, dict) and dicts:
        value_type = get_args(dicts[0])[1]
        return {name: _convert(value_type, child, name) for name, child in node.value.items()}
    if isinstance(node.value, dict) and models:
        return validate(_likeliest(models, node), node, key)
    if isinstance(node.value, dict | list):
        return node.plain()
    if models and len(models) + len(lists) == len(branches):
        return validate(models[0], node, key)
    return _scalar(branches, node, key)


def _likeliest(models: list[type[BaseModel]], node: Node) -> type[BaseModel]:
    """The model that has the most of a mapping's keys."""
    written = {key.lower() for key in node.value}
    best = max(models, key=lambda model: len(written & set(_keys(model))))
    if len(models) > 1 and written and written.isdisjoint(_keys(best)):
        key, child = next(iter(node.value.items()))
        choices: list[str] = []
        for model in models:
            choices += _keys(model)
        raise child.error(f"unknown key {key!r}; {nearest(key, choices)}")
    return best


def _scalar(branches: list[Any], node: Node, key: str) -> Any:
    value = node.value
    choices: list[Any] = []
    for branch in branches:
        if get_origin(branch) is Literal:
            choices += get_args(branch)
    words = [choice for choice in choices if isinstance(choice, str)]
    if isinstance(value, str):
        return match_case(value, words)
    if not isinstance(value, int | float):
        return value
    if str in branches and not {int, float, bool} & set(branches):
        return node.text or str(value)
    if isinstance(value, bool) and bool not in branches and not choices:
        raise node.error(f"{key} cannot be {str(value).lower()}")
    if isinstance(value, float) and not math.isfinite(value):
        raise node.error(f"{key} must be finite, not {node.text or value}")
    return value


def _explain(error: ValidationError, model: type[BaseModel], node: Node, key: str) -> ConfigError:
    """The first fault that pydantic found, in our words and at its line."""
    faults = error.errors()
    first = faults[0]
    if first["type"] == "model_type" and first["loc"] and first["input"] is None:
        return node.at(*first["loc"]).error(f"{first['loc'][0]} has an empty value")
    if first["type"] == "model_type" and not first["loc"]:
        some = ", ".join(_writable(_keys(model))[:6])
        return node.error(f"{key} must be a mapping, with keys such as {some}")
    if first["type"] == "missing" and len(first["loc"]) == 1:
        return node.error(f"{key} needs the key {first['loc'][0]!r}")
    if first["type"] == "value_error":
        return node.at(*first["loc"]).error(str(first["ctx"]["error"]))

    # A union fails once for each branch; those of another type altogether say the least.
    faults = [fault for fault in faults if fault["loc"][:1] == first["loc"][:1]]
    faults = [fault for fault in faults if not fault["type"].endswith("_type")] or faults[:1]
    wanted = dict.fromkeys(_wanted(fault["msg"]) for fault in faults)
    culprit = node.at(*faults[0]["loc"])
    subject = first["loc"][0] if first["loc"] else key
    cause = f"{subject} {', or '.join(wanted)}"
    if culprit.value is None:
        cause += ", but has no value"
    elif not isinstance(culprit.value, dict | list):
        cause += f", not {brief(culprit.plain())}"
        if re.fullmatch(r"[-+]?\d+,\d+([eE][-+]?\d+)?", str(culprit.value)):
            cause += "; write numbers as 0.5 and 1000, without a comma"
    return culprit.error(cause)


def _wanted(message: str) -> str:
    """Pydantic's "Input should be a number, unable to parse..." as "should be a number"."""
    return re.sub(r"^\w+ (?=should)|, (unable to|got a) .*| after validation.*", "", message)
