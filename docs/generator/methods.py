"""Describes the built-in methods, family by family, and finds out which problems each takes."""

from collections.abc import Iterator
from typing import Any

from .docstrings import docstring_of, find, markdown
from .models import fields_of, head, key_item

_Parameter = tuple[str, str | None]
"""A parameter's name with its default, and its description."""


def methods(shared: list[str], families: dict[str, str | None]) -> str:
    """Return a section for each family of methods. A parameter is described where it first comes.

    Args:
        shared: The paths of the classes whose parameters the outline has described before.
        families: The path of each family's base class, by its heading. None is all other methods.
    """
    places: dict[_Parameter, str] = {}
    for shared_path in shared:
        for key, field in fields_of(find(shared_path)).items():
            places[_identity(key, field)] = "[above](#shared-parameters)"
    paragraphs = []
    for heading, path in families.items():
        paragraphs.append(f"## {heading}")
        inherited: list[_Parameter] = []
        if path:
            base = find(path)
            link = f"under [{heading}](#{heading.lower().replace(' ', '-')})"
            paragraphs += [markdown(docstring_of(base)), _parameters(base, link, places, [])]
            inherited = [_identity(*pair) for pair in fields_of(base).items()]
        for name, solver in find("solvers.SOLVERS").items():
            if _family_of(solver, families) == path:
                paragraphs += [f"### {name}", markdown(docstring_of(solver))]
                paragraphs.append(_parameters(solver, f"for [{name}](#{name})", places, inherited))
    return "\n\n".join(paragraphs)


def takers(**terms: Any) -> str:
    """Return which of our own methods take a problem with these `terms` of a `Formulation`.

    By default the loss is the squared one, and any of l1 alone, l2 alone or both will do. The
    libraries are left out, since their answer depends on what is installed.
    """
    taking, refusing = [], []
    for name, solver in find("solvers.SOLVERS").items():
        if solver in find("solvers.LIBRARIES"):
            continue
        if any(solver().refusal_of(asked) is None for asked in _formulations(terms)):
            taking.append(f"`{name}`")
        else:
            refusing.append(f"`{name}`")
    if not refusing:
        return "All"
    if len(refusing) < len(taking):
        return f"All but {', '.join(refusing)}"
    return ", ".join(taking)


def _family_of(solver: Any, families: dict[str, str | None]) -> str | None:
    for path in families.values():
        if path and issubclass(solver, find(path)):
            return path
    return None


def _formulations(terms: dict[str, Any]) -> Iterator[Any]:
    for l1, l2 in (0.1, 0.0), (0.0, 0.1), (0.1, 0.1):
        yield find("problems.Formulation")(**{"loss": "squared", "l1": l1, "l2": l2} | terms)


def _identity(key: str, field: Any) -> _Parameter:
    return head(key, field), field.description


def _parameters(
    model: Any, link: str, places: dict[_Parameter, str], inherited: list[_Parameter]
) -> str:
    """A list of a model's parameters but the `inherited`. New ones get its `link` in `places`."""
    items = []
    known: dict[str, list[str]] = {}
    for key, field in fields_of(model).items():
        parameter = _identity(key, field)
        if parameter in inherited:
            continue
        if parameter in places:
            known.setdefault(places[parameter], []).append(f"`{key}`")
        else:
            items.append(key_item(key, field))
            places[parameter] = link
    for place, keys in known.items():
        items.append(f"- {', '.join(keys)}: As {place}.")
    return "\n".join(items)
