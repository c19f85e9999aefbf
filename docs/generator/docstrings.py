"""Finds an object of the product by its dotted path, and turns its docstring into Markdown.

A docstring is Markdown already, except for its sections in Google's style, such as `Args:`.
"""

import ast
import inspect
import itertools
import pkgutil
import re
import textwrap
from typing import Any

_SECTION = re.compile(r"^(Args|Attributes|Returns|Yields|Raises):\n((?: {4}.*\n?)+)", re.MULTILINE)
_ENTRY = re.compile(r"^(\S[^:\n]*):\s*(.*(?:\n .*)*)", re.MULTILINE)
_CODE_OR_TAG = re.compile(
    r"(```.*?```|`[^`]*`|^ {4}[^\n]*)|<(?=[a-zA-Z/])", re.DOTALL | re.MULTILINE
)


def find(path: str) -> Any:
    """Return the object with a `path` such as `runner.config.model.Config`."""
    return pkgutil.resolve_name(f"adsg_bench.{path}")


def text(path: str) -> str:
    """Return the docstring of the module, class, function or constant with this `path`."""
    owner, _, name = path.rpartition(".")
    if owner and name in attribute_docstrings(find(owner)):
        return markdown(attribute_docstrings(find(owner))[name])
    return markdown(docstring_of(find(path)))


def details(path: str) -> str:
    """Return the `text` for this `path` without its first line, for which a heading stands."""
    return text(path).split("\n\n", 1)[1]


def attributes(path: str) -> str:
    """Return a list of the described attributes of the class with this `path`, such as an enum."""
    owner = find(path)
    items = []
    for name, description in attribute_docstrings(owner).items():
        if name.startswith("_"):
            continue
        if name in getattr(owner, "__members__", ()):
            name = owner[name].value
        items.append(item(f"`{name}`", description))
    return "\n".join(items)


def docstring_of(thing: Any) -> str:
    """Return the docstring of a `thing`. It is an error if it has none of its own."""
    if not thing.__doc__:
        raise LookupError(f"{thing} is in the reference, but has no docstring")
    return inspect.cleandoc(thing.__doc__)


def attribute_docstrings(owner: Any) -> dict[str, str]:
    """Return the texts that stand under the assignments of an `owner`, a module or a class."""
    tree = ast.parse(textwrap.dedent(inspect.getsource(owner)))
    body = tree.body
    if inspect.isclass(owner):
        body = body[0].body
    descriptions = {}
    for statement, following in itertools.pairwise(body):
        if isinstance(statement, ast.Assign):
            target = statement.targets[0]
        elif isinstance(statement, ast.AnnAssign):
            target = statement.target
        else:
            continue
        if isinstance(following, ast.Expr) and isinstance(following.value, ast.Constant):
            descriptions[ast.unparse(target)] = inspect.cleandoc(following.value.value)
    return descriptions


def markdown(docstring: str) -> str:
    """Return a `docstring` with its sections as lists, and with no text that passes for HTML."""
    escaped = _CODE_OR_TAG.sub(lambda match: match[1] or r"\<", docstring)
    return _SECTION.sub(_section, escaped).strip()


def item(head: str, description: str) -> str:
    """Return an item of a list, with a `head` and a `description` of any number of lines."""
    return f"- {head}: " + textwrap.indent(markdown(description), "  ").lstrip()


def _section(match: re.Match[str]) -> str:
    title, body = match[1], textwrap.dedent(match[2])
    if title in ("Returns", "Yields"):
        return f"{title}: {body}"
    items = []
    for name, description in _ENTRY.findall(body):
        head = f"`{name}`"
        if title == "Raises":
            head = f"Raises {head}"
        items.append(item(head, " ".join(description.split())))
    return "\n".join(items) + "\n"
