"""YAML text as a tree in which every value knows its file and line."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import yaml

from ...datasets.streams import BYTE_ORDER_MARKS
from ...schema.names import match_case
from ..errors import ConfigError

MAX_BYTES = 1 << 18
"""The most bytes in a config file."""
MAX_VALUES = 100_000
"""The most values in a config, once its aliases are expanded."""
MAX_DEPTH = 32
"""The deepest that its lists and mappings may be nested."""

_TAG = "tag:yaml.org,2002:"
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_INTEGER = re.compile(r"[-+]?[0-9]{1,100}")
_FLOAT = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_DECIMAL_COMMA = re.compile(r"[0-9]+([eE][-+]?[0-9]+)?")


@dataclass(frozen=True)
class Opaque:
    """A value of a Python program that is to reach its field as it is."""

    held: Any


@dataclass(frozen=True)
class Node:
    """A value of a config, with the place where it was written."""

    value: Any
    """A scalar, a list of nodes or a dict of nodes."""
    place: str
    text: str | None = None
    """A scalar as it was typed, so that the label 1.10 does not become 1.1."""

    @classmethod
    def of(cls, data: Any, place: str) -> Node:
        """Return the tree of some plain Python `data`, which messages call by its `place`."""
        if isinstance(data, Mapping):
            children = {}
            for key, value in data.items():
                children[str(key)] = cls.of(value, f"{place}[{key!r}]")
            return cls(children, place)
        if getattr(data, "ndim", 0) == 2 and min(data.shape) > 2:
            return cls(data, place)  # No key takes a matrix, so a message will name it.
        if hasattr(data, "tolist") and not isinstance(data, type):  # NumPy's arrays and scalars
            data = data.tolist()
        if isinstance(data, list | tuple | range):
            return cls([cls.of(item, f"{place}[{i}]") for i, item in enumerate(data)], place)
        if isinstance(data, os.PathLike):
            data = os.fspath(data)
        return cls(data, place)

    def at(self, *path: str | int) -> Node:
        """Return the node at a `path` of keys in any letter case, or the last one on the way."""
        node = self
        for step in path:
            if isinstance(node.value, dict):
                node = node.value.get(match_case(str(step), node.value), node)
            elif isinstance(node.value, list) and isinstance(step, int) and step < len(node.value):
                node = node.value[step]
        return node

    def as_list(self) -> list[Node]:
        """Return its items. Any node that is no list stands for a list of one."""
        if isinstance(self.value, list):
            return self.value
        return [self]

    def plain(self) -> Any:
        """Return it as plain Python data."""
        if isinstance(self.value, dict):
            return {key: child.plain() for key, child in self.value.items()}
        if isinstance(self.value, list):
            return [child.plain() for child in self.value]
        if isinstance(self.value, Opaque):
            return self.value.held
        return self.value

    def error(self, cause: str) -> ConfigError:
        """Return the error that names its place and this `cause`."""
        return ConfigError(cause, self.place)


def read_document(path: Path) -> Node:
    """Read the YAML file at a `path`."""
    text = read_text(path, "a config")
    # PyYAML refuses even the tabs that YAML allows, which are those that do not indent.
    text = re.sub(r"(?m)(?<![ \t])[ \t]+$", "", text)
    text = re.sub(r"(?<=\S)[ \t]+", lambda gap: gap[0].replace("\t", " "), text)
    return _TreeBuilder(path).read(text)


def read_argument(text: str, place: str) -> Node:
    """Read a value that was typed on the command line as YAML. Messages call it by its `place`."""
    if not text.strip():
        raise ConfigError("it is empty", place)
    if text.lower().endswith(".py") or (".py:" in text and "{" not in text):
        return Node(text, place)  # A path may hold characters that mean something in YAML.
    return _ArgumentBuilder(Path(place)).read(text)


def read_text(path: Path, kind: str) -> str:
    """Read a small text file at a `path`, in any Unicode encoding. Messages name its `kind`."""
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise ConfigError(f"{path}: {error.strerror}") from None
    if len(content) > MAX_BYTES:
        size = max(path.stat().st_size, len(content))
        raise ConfigError(f"{path}: {size:,} bytes is over {kind}'s limit of {MAX_BYTES:,}")
    return _decode(content, path)


def _decode(content: bytes, path: Path) -> str:
    encoding = "utf-8"
    for mark, name in BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            encoding = name
            break
    if encoding == "utf-8" and b"\0" in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise ConfigError(
            f"{path}, line {line}: the byte 0x{content[error.start]:02x} is not "
            f"{encoding.upper()} text; save the file as UTF-8"
        ) from None
    text = re.sub(r"\r\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a"))
    # Text pasted from a web page has no-break spaces.
    return text.replace("\xa0", " ")


class _TreeBuilder:
    """Builds nodes with YAML 1.2's scalars: in PyYAML's 1.1, `1e-5` is text and `no` is false."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.values = 0

    def read(self, text: str) -> Node:
        try:
            root = yaml.compose(text, yaml.BaseLoader)
        except yaml.MarkedYAMLError as error:
            raise self._syntax_error(error) from None
        except yaml.reader.ReaderError as error:
            line = text.count("\n", 0, error.position)
            raise self._error(line, "a control character; is this a text file?") from None
        except RecursionError:
            raise self._error(0, f"nested deeper than the limit of {MAX_DEPTH}") from None
        if root is None:
            raise self._error(0, "the config is empty")
        return self._node(root, depth=0)

    def _node(self, source: yaml.Node, depth: int) -> Node:
        line = source.start_mark.line
        self.values += 1
        if self.values > MAX_VALUES:
            raise self._error(line, f"aliases expand past the limit of {MAX_VALUES:,} values")
        if depth > MAX_DEPTH:
            raise self._error(line, f"nested deeper than the limit of {MAX_DEPTH}")
        if source.tag.removeprefix(_TAG) not in ("str", "seq", "map", "int", "float", "bool"):
            raise self._error(line, f"the tag {source.tag} has no meaning in a config")
        if isinstance(source, yaml.ScalarNode):
            value = source.value if source.style else _scalar(source.value)
            return Node(value, self._place(line), source.value)
        if isinstance(source, yaml.SequenceNode):
            return Node([self._node(item, depth + 1) for item in source.value], self._place(line))
        return Node(self._mapping(source, depth), self._place(line))

    def _mapping(self, source: yaml.Node, depth: int) -> dict[str, Node]:
        own: dict[str, Node] = {}
        merged: dict[str, Node] = {}
        for key, value in source.value:
            line = key.start_mark.line
            if not isinstance(key, yaml.ScalarNode):
                raise self._error(line, "a key must be a word, not a list or a mapping")
            # A value is reported at its key, which is where a reader looks.
            child = replace(self._node(value, depth + 1), place=self._place(line))
            if key.value == "<<":
                for base in child.as_list():
                    if not isinstance(base.value, dict):
                        raise child.error("only mappings can be merged with <<")
                    merged = base.value | merged
            elif key.value in own:
                first = own[key.value].place.rpartition(", ")[2]
                raise child.error(f"the key {key.value!r} is repeated (first on {first})")
            elif child.text == "" and _DECIMAL_COMMA.fullmatch(key.value):
                raise child.error(f"a comma before {key.value}; write numbers as 0.5 and 1000")
            else:
                own[key.value] = child
        return merged | own

    def _syntax_error(self, error: yaml.MarkedYAMLError) -> ConfigError:
        cause = error.problem or "not YAML"
        if "'\\t'" in cause:
            cause = "indented with a tab; YAML needs spaces"
        elif error.context and error.context_mark:
            cause = f"{error.context} from line {error.context_mark.line + 1}, {cause}"
        return self._error(error.problem_mark.line if error.problem_mark else 0, cause)

    def _place(self, line: int) -> str:
        return f"{self.path}, line {line + 1}"

    def _error(self, line: int, cause: str) -> ConfigError:
        return ConfigError(cause, self._place(line))


class _ArgumentBuilder(_TreeBuilder):
    """Builds the nodes of an argument, which has no lines."""

    def _place(self, line: int) -> str:
        return str(self.path)


def _scalar(text: str) -> Any:
    number = text.replace("\N{MINUS SIGN}", "-")
    if _INTEGER.fullmatch(number):
        return int(number)
    if _FLOAT.fullmatch(number):
        return float(number)
    return _WORDS.get(text.lower(), text)
