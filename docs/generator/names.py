"""Describes the public names of the Python interface."""

import inspect
import sys
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from .docstrings import attribute_docstrings, docstring_of, find, item, markdown


def package(path: str, listed: dict[str, str] | None = None) -> str:
    """Return a section on each name in the __all__ of the package or module with a `path`.

    A class comes with its described attributes, or with the members that are `listed` for it. The
    names in `listed` come first.
    """
    module = find(path)
    listed = listed or {}
    paragraphs = []
    for name in dict.fromkeys([*listed, *module.__all__]):
        if not inspect.ismodule(getattr(module, name)):
            paragraphs += [f"### {path}.{name}", *_description(module, name, listed.get(name))]
    return "\n\n".join(paragraphs)


def members(path: str, names: str) -> str:
    """Return a list of some members of the class with a `path`. Spaces part their `names`."""
    owner = find(path)
    return "\n".join(_member(owner, name) for name in names.split())


def _description(module: Any, name: str, listed: str | None) -> Iterator[str]:
    thing = getattr(module, name)
    thing = getattr(thing, "py_func", thing)
    if inspect.isclass(thing):
        yield markdown(docstring_of(thing))
        if "Args:" in docstring_of(thing) and listed:
            yield "It also has these members:"
        if listed is None:
            listed = " ".join(key for key in attribute_docstrings(thing) if not key.startswith("_"))
        yield "\n".join(_member(thing, key) for key in listed.split())
    elif callable(thing):
        yield f"`{_call(name, thing)}`"
        yield markdown(docstring_of(thing))
    else:
        own = attribute_docstrings(module).get(name)
        yield markdown(own or _description_of_a_constant(name, thing))


def _description_of_a_constant(name: str, value: Any) -> str:
    """The text under its assignment, which may be in another module than the one that offers it."""
    for module_name, module in sorted(sys.modules.items()):
        is_ours = module_name.startswith("adsg_bench.") and getattr(module, "__file__", None)
        if is_ours and vars(module).get(name) is value and name in attribute_docstrings(module):
            return attribute_docstrings(module)[name]
    raise LookupError(f"{name} is in the reference, but has no docstring")


def _member(owner: type, name: str) -> str:
    """An item on a member, in the words of the nearest class that describes it."""
    for base in owner.__mro__:
        if not base.__module__.startswith("adsg_bench."):
            continue
        if name in attribute_docstrings(base):
            return item(f"`{name}`", attribute_docstrings(base)[name])
        member = vars(base).get(name)
        if isinstance(member, classmethod | staticmethod):
            member = member.__func__
        if isinstance(member, property | cached_property) and member.__doc__:
            return item(f"`{name}`", docstring_of(member))
        if inspect.isfunction(member) and member.__doc__:
            return item(f"`{_call(name, member)}`", docstring_of(member))
    raise LookupError(f"{owner.__name__}.{name} is in the reference, but has no docstring")


def _call(name: str, function: Any) -> str:
    """The signature with its defaults, and without its types."""
    parameters = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.name not in ("self", "cls"):
            parameters.append(parameter.replace(annotation=parameter.empty))
    return f"{name}{inspect.Signature(parameters)}"
