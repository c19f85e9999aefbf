"""The base of the models whose fields are described by the docstring below each."""

import ast
import inspect
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from itertools import pairwise
from pathlib import Path
from tokenize import TokenError
from typing import Any

from pydantic import BaseModel, GetJsonSchemaHandler

_OURS = __name__.partition(".")[0] + "."

FOR_A_RUN = ContextVar("for_a_run", default=False)
"""Whether the models that are made now serve the command `run` alone, which never inspects them."""


class Documented(BaseModel):
    """A model whose fields and JSON Schema have those docstrings.

    Pydantic reads the source of a user's class. It would parse a file once for each class, so ours
    are read by `descriptions`.
    """

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        is_users = not cls.__module__.startswith(_OURS)
        cls.model_config["use_attribute_docstrings"] = is_users and not _lacks_its_source(cls)

    @classmethod
    def __pydantic_init_subclass__(cls, **keywords: Any) -> None:
        super().__pydantic_init_subclass__(**keywords)
        if cls.__module__.startswith(_OURS) and not FOR_A_RUN.get():
            for name, text in descriptions(cls).items():
                cls.model_fields[name].description = text

    @classmethod
    def __get_pydantic_json_schema__(cls, core_schema: Any, handler: GetJsonSchemaHandler) -> Any:
        schema = handler(core_schema)
        properties = handler.resolve_ref_schema(schema).get("properties", {})
        for name, text in descriptions(cls).items():
            key = cls.model_fields[name].alias or name
            if key in properties:
                properties[key]["description"] = text
        return schema


@contextmanager
def models_for_a_run() -> Iterator[None]:
    """Parse no source for the models of ours that are made in this block.

    Their fields then have no `description`, but `descriptions` and the JSON Schema still give it.
    """
    token = FOR_A_RUN.set(True)
    try:
        yield
    finally:
        FOR_A_RUN.reset(token)


def descriptions(model: type[BaseModel]) -> dict[str, str]:
    """Return the description of each field of a `model` that has one, by the field's name."""
    texts = {}
    for name, field in model.model_fields.items():
        text = field.description
        for base in model.__mro__:
            if name in inspect.get_annotations(base):
                text = text or _docstrings(base).get(name)
                break
        if text:
            texts[name] = text
    return texts


def _lacks_its_source(model: type) -> bool:
    """Whether pydantic would read some other code as that of a class, and perhaps fail on it.

    From Python 3.13 on it trusts a line number in the module's file. That is another file if the
    class comes from `exec` or from an editor's console.
    """
    if sys.version_info < (3, 13):
        return False
    try:
        source = inspect.getsource(model)
    except (OSError, TypeError, SyntaxError, TokenError):
        return True
    return not re.match(rf"(?s)\s*(@.*?\n\s*)?class {re.escape(model.__name__)}\b", source)


@cache
def _docstrings(owner: type) -> dict[str, str]:
    """The docstring of each attribute that a class of ours annotates itself."""
    docstrings = {}
    if owner.__module__.startswith(_OURS):
        for first, second in pairwise(_classes_in(inspect.getfile(owner)).get(owner.__name__, [])):
            match first, second:
                case ast.AnnAssign(target=ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                    docstrings[name] = inspect.cleandoc(text)
    return docstrings


@cache
def _classes_in(file: str) -> dict[str, list[ast.stmt]]:
    """The statements of each class at the top level of a file."""
    tree = ast.parse(Path(file).read_bytes())
    return {node.name: node.body for node in tree.body if isinstance(node, ast.ClassDef)}
