"""What solvers, losses, penalties, measures, transforms and file formats have in common.

Each of them is a *part*: a subclass of `Part` in one file. A config names one by a `PartEntry`, and
the `PartKind` of its kind finds it: built in, offered by a package, in a file, or in memory.
"""

import inspect
import pkgutil
import re
import warnings
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from importlib.metadata import entry_points
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Annotated, Any, ClassVar, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    model_serializer,
    model_validator,
)
from pydantic.json_schema import SkipJsonSchema
from pydantic_core import PydanticUndefined

from ..schema.documented import FOR_A_RUN, Documented
from ..schema.names import match_case, nearest
from .code import Code
from .errors import PluginError
from .origins import InCode, Origin
from .stamp import PACKAGE

OBJECT = "<object>"
"""The key of an entry under which a Python program's own class, instance or function is held."""

Name = Annotated[str, Field(min_length=1, max_length=200)]


class Part(Documented):
    """The base of all six kinds of part. Its fields are its parameters.

    It has no public member but `name`, so that a user's part can have a field of any other name.
    """

    model_config = ConfigDict(frozen=True, extra="forbid")

    name: ClassVar[str] = ""
    """What configs and results call it. By default that is the name of its class."""
    _required: ClassVar[tuple[str, ...]] = ()
    """The methods that a subclass must define, as the base of each kind lists them."""

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        # Building a validator for each of our base classes would slow the start of a run.
        is_our_base = cls.__module__.startswith(f"{PACKAGE}.") and "name" not in vars(cls)
        cls.model_config["defer_build"] = is_our_base and FOR_A_RUN.get()

    @classmethod
    def _missing(cls) -> list[str]:
        """Those of the required methods that this class does not define."""
        base = next(parent for parent in cls.__mro__ if "_required" in vars(parent))
        missing = []
        for name in cls._required:
            method = getattr(cls, name, None)
            is_abstract = getattr(method, "__isabstractmethod__", False)
            if method is None or method is vars(base).get(name) or is_abstract:
                missing.append(name)
        return missing


def keep_older_fields(part: Any, names: Collection[str]) -> None:
    """Let the class of a `part` have parameters with these `names`, which its base has since taken.

    Pydantic would warn of them, and would take the attribute of the base for a default.
    """
    for name in names:
        is_inherited = any(name in getattr(base, "model_fields", ()) for base in part.__bases__)
        if is_inherited or name in inspect.get_annotations(part):
            message = f'Field name "{name}" in "{part.__qualname__}"'
            warnings.filterwarnings("ignore", re.escape(message))
            if name not in vars(part):
                setattr(part, name, PydanticUndefined)


def name_of(part: Any, otherwise: str | None = None) -> str:
    """Return what results call a `part`, which is a class or a function.

    A class that does not name itself is not called after its base, but `otherwise`, or by default
    as in its file.
    """
    if inspect.isclass(part) and vars(part).get("name"):
        return vars(part)["name"]
    return otherwise or getattr(part, "__name__", "")


class PartEntry(Documented):
    """A name, a file, or an object of a Python program, with the part's parameters beside it."""

    model_config = ConfigDict(frozen=True, extra="allow")

    forms: ClassVar[str] = "write it as a name, as {name: ...} or as {file: my.py, class: Mine}"
    """How to write one, for a message."""
    bare_name: ClassVar[bool] = True
    """Whether results store an entry that is only a name as that text."""

    name: Name | None = None
    """A built-in one, or one that an installed package offers."""
    file: Path | None = None
    """A Python file of your own. It is run."""
    class_name: Name | None = Field(None, alias="class")
    """The class in that file. Default: its only one of this kind."""
    given_object: SkipJsonSchema[Any] = Field(None, alias=OBJECT)
    """A class, an instance or a function, which a dict gives alone or in the place of a name."""

    @property
    def name_of_code(self) -> str | None:
        """The name under which the code is built in or installed."""
        return self.name

    @property
    def member(self) -> str | None:
        """What the code is called in its file."""
        return self.class_name

    @property
    def title(self) -> str:
        """What a message calls it."""
        return str(self.name or self.member or self.file or _as_text(self.given_object))[:200]

    def resolved(self, folder: Path) -> Self:
        """Return this entry with a relative `file` taken from a `folder`."""
        if self.file is None:
            return self
        return self.model_copy(update={"file": folder / self.file.expanduser()})

    @model_validator(mode="before")
    @classmethod
    def _from_a_short_form(cls, entry: Any) -> Any:
        if isinstance(entry, Path):
            return {"file": entry}
        if isinstance(entry, str):
            if ".py:" in entry:  # `mine.py:Mine` is how many tools name a class.
                file, _, member = entry.rpartition(":")
                return {"file": file, "class": member or None}
            if entry.lower().endswith(".py"):
                return {"file": entry}
            return {"name": entry}
        if isinstance(entry, Mapping):
            entry = dict(entry)
            for key in ("name", "class", "function"):
                if _is_code(entry.get(key)):
                    entry[OBJECT] = entry.pop(key)
                    break
        elif _is_code(entry) and not isinstance(entry, cls):
            return {OBJECT: entry}
        return entry

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        origins = [self.name_of_code, self.file, self.given_object]
        given = [origin for origin in origins if origin is not None]
        if len(given) != 1 or (self.member and not self.file):
            raise ValueError(self.forms)
        return self

    @model_serializer(mode="plain", when_used="json")
    def _as_written(self) -> Any:
        """An object goes by its name, since results are read without the program that had it."""
        keys = {"class_name": "class", "given_object": "object"}
        written = {}
        for key, value in self:
            if key in self.model_fields_set:
                written[keys.get(key, key)] = _as_text(value)
        if written.keys() == {"name"} and self.bare_name:
            return self.name
        return written


class FunctionEntry(PartEntry):
    """The entry of a kind whose parts can also be plain functions."""

    function: Name | None = None
    """The function in that file. Default: its only one."""

    @property
    def member(self) -> str | None:
        return self.function or self.class_name


def _is_code(item: Any) -> bool:
    return callable(item) or isinstance(item, BaseModel)


def _as_text(value: Any) -> Any:
    """A value as JSON can hold it, with a name in the place of each object."""
    if isinstance(value, dict):
        return {key: _as_text(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_as_text(inner) for inner in value]
    if isinstance(value, str | int | float | None):
        return value
    if isinstance(value, Path):
        return str(value)
    if inspect.isclass(value) or inspect.isroutine(value):
        return value.__name__
    return type(value).__name__


@dataclass(frozen=True)
class PartKind:
    """One of the six kinds of part, and the way to find a part of that kind."""

    noun: str
    base: type[Part]
    packages: tuple[str, ...]
    """Where the built-in parts are. The first one's last name is that of their entry points."""
    function_of: str = ""
    """If a plain function can be such a part, its arguments in words."""
    first: tuple[str, ...] = ()
    """The names that a list starts with."""
    reserved: Collection[str] | None = None
    """The built-in names that no installed package can take over. By default all of them."""

    @cached_property
    def built_in(self) -> dict[str, Any]:
        """The built-in classes and functions by name, found by scanning their folders."""
        parts: dict[str, Any] = dict.fromkeys(self.first)
        for package in self.packages:
            scanned = self._scan(package)
            parts.update(sorted(scanned.items()))
        return parts

    @property
    def aliases(self) -> dict[str, str]:
        """The name of a built-in part for each other name that it lists under `aliases`."""
        aliases = {}
        for name, part in self.built_in.items():
            for alias in vars(part).get("aliases", ()):
                aliases[alias] = name
        return aliases

    @property
    def offered(self) -> dict[str, Any]:
        """The entry points through which installed packages offer such parts, by name."""
        group = f"{PACKAGE}.{self.packages[0].rpartition('.')[2]}"
        return {point.name: point for point in entry_points(group=group)}

    def names(self) -> list[str]:
        """Return the names of all parts that an entry can give by name."""
        return list(dict.fromkeys([*self.built_in, *sorted(self.offered)]))

    def accepts(self, item: Any) -> bool:
        """Return whether an `item` is a complete class of this kind, or a function that is one."""
        if inspect.isclass(item):
            return issubclass(item, self.base) and not item._missing()
        return bool(self.function_of) and callable(item) and not isinstance(item, Part)

    def find(self, entry: PartEntry, folder: Path = Path()) -> Origin:
        """Return the origin of the class or function that an `entry` names.

        A relative file is taken from the `folder`. A fault raises a PluginError.
        """
        if entry.file:
            return self._in_file(folder / entry.file.expanduser(), entry.member)
        if entry.given_object is None:
            return self.named(entry.name or "")
        return Origin.of(self.class_or_function(entry.given_object))

    def named(self, name: str) -> Origin:
        """Return the origin of the built-in or installed part whose `name` this is, in any case."""
        identifier = re.sub(r"[- ]", "_", name)
        key = identifier.lower()
        ours = self._in_its_own_file(key)
        if not ours:
            key = match_case(identifier, [*self.built_in, *self.aliases])
            ours = self.built_in.get(self.aliases.get(key, key))
        if ours and (self.reserved is None or key in self.reserved):
            return Origin.of(ours)
        offered = self.offered
        for spelling in (name, identifier):
            point = offered.get(match_case(spelling, offered))
            if point:
                origin = InCode.offered_by(point)
                self.class_or_function(origin.load(), point.value)
                return origin
        if ours:
            return Origin.of(ours)
        hint = nearest(name, self.names())
        raise PluginError(f"unknown {self.noun} {name[:80]!r}; {hint}")

    def class_or_function(self, item: Any, called: str = "") -> Any:
        """Return an `item` that is a part, or its class if it is an instance of one.

        Anything else raises a PluginError, which names it as it is `called`.
        """
        if not inspect.isclass(item) and not self.accepts(item):
            item = type(item)
        if self.accepts(item):
            return item
        called = called or name_of(item)
        if issubclass(item, self.base):
            raise PluginError(
                f"the {self.noun} {called} must define {' and '.join(item._missing())}"
            )
        raise PluginError(f"{called} is not a {self._must_be}")

    def create(self, part: Any, parameters: Mapping[str, Any]) -> Any:
        """Make a new instance of a `part`, a class or an instance, with these `parameters`."""
        if isinstance(part, Part):
            if not parameters:
                return part
            parameters = dict(part) | dict(parameters)
            part = type(part)
        try:
            return part(**parameters)
        except ValidationError as error:
            raise PluginError(f"the {self.noun} {name_of(part)}: {_cause(error, part)}") from None

    @property
    def _must_be(self) -> str:
        words = (
            f"subclass of {self.base.__name__} that defines {' and '.join(self.base._missing())}"
        )
        if self.function_of:
            return f"function of {self.function_of}, or {words}"
        return words

    def _in_its_own_file(self, name: str) -> Any:
        """The built-in class that has the name of its file. Finding it imports no other part."""
        if "built_in" in vars(self) or not name.isidentifier() or name.startswith("_"):
            return None
        module = f"{self.packages[0]}.{name}"
        if name not in self._found_by_file and find_spec(module):
            for part in self._defined_in(import_module(module)).values():
                if vars(part).get("name") == name:
                    self._found_by_file[name] = part
        return self._found_by_file.get(name)

    @cached_property
    def _found_by_file(self) -> dict[str, Any]:
        return {}

    def _scan(self, package: str) -> dict[str, Any]:
        """The parts that the modules of a package define.

        A class that does not name itself is left out if it is only a base of others there. A
        function counts if it has the name of its file.
        """
        candidates = []
        for module in modules_in(package):
            for name, item in self._defined_in(module).items():
                if inspect.isclass(item) or module.__name__.endswith(f".{name}"):
                    candidates.append(item)
        bases: set[type] = set()
        for item in filter(inspect.isclass, candidates):
            bases.update(item.__mro__[1:])
        parts = {}
        for item in candidates:
            names_itself = bool(vars(item).get("name"))
            if names_itself or not (item in bases or item.__name__.startswith("_")):
                parts[name_of(item)] = item
        return parts

    def _defined_in(self, module: ModuleType) -> dict[str, Any]:
        """The parts of this kind that a module defines itself, by their names in it."""
        parts = {}
        for name, item in vars(module).items():
            if getattr(item, "__module__", None) == module.__name__ and self.accepts(item):
                parts[name] = item
        return parts

    def _in_file(self, path: Path, member: str | None) -> Origin:
        code = Code.of_file(path)
        with code.active() as module:
            own = self._defined_in(module)
            members = vars(module)
        if member is None:
            return InCode(code, self._only_one(own, path))
        usable = [name for name, item in members.items() if self._is_usable(item)]
        member = match_case(member, usable)
        if member in usable:
            return InCode(code, member)
        if not own:
            raise PluginError(f"{path} has no {self._must_be}")
        raise PluginError(f"{path} has no {self.noun} {member!r}; {nearest(member, own)}")

    def _is_usable(self, item: Any) -> bool:
        return self.accepts(item) or isinstance(item, self.base)

    def _only_one(self, parts: dict[str, Any], path: Path) -> str:
        """The name of a file's part. Its private names, and the functions beside a class, help."""
        if not parts:
            raise PluginError(f"{path} has no {self._must_be}")
        public = [name for name in parts if not name.startswith("_")] or list(parts)
        classes = [name for name in public if inspect.isclass(parts[name])]
        functions = [name for name in public if inspect.isfunction(parts[name])]
        names = classes or functions or public
        if len(names) > 1:
            key = "class" if classes else "function"
            raise PluginError(f"{path} has more than one {self.noun}; give one as {key}: {names}")
        return names[0]


def modules_in(package: str) -> Iterator[ModuleType]:
    """Import and yield each module, and each package, that lies directly in a `package`."""
    for module in pkgutil.iter_modules(import_module(package).__path__):
        yield import_module(f"{package}.{module.name}")


def _cause(error: ValidationError, part: type[BaseModel]) -> str:
    """The first fault in a part's parameters, in words."""
    fault = error.errors()[0]
    key = str(fault["loc"][0]) if fault["loc"] else ""
    if fault["type"] == "extra_forbidden":
        return f"it has no parameter {key}; it has {', '.join(part.model_fields) or 'none'}"
    if fault["type"] == "missing":
        return f"it needs the parameter {key}"
    message = fault["msg"].removeprefix("Value error, ").removeprefix("Input ")
    return f"{key} {message}".strip()
