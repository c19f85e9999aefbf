"""What formats and transforms have in common: how a config names one, and how it is found."""

import inspect
import pkgutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from difflib import get_close_matches
from functools import cache
from importlib import import_module
from importlib.metadata import entry_points
from pathlib import Path
from traceback import extract_tb
from typing import Any, ClassVar, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    field_serializer,
    model_validator,
)
from pydantic.json_schema import SkipJsonSchema

from .errors import DataError, listed, one_line, shown


class DataPart(BaseModel):
    """A format or a transform, with its parameters as fields."""

    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True)

    name: ClassVar[str] = ""
    """What a config calls it."""
    kind: ClassVar[str]
    """`format` or `transform`, whose plural names its folder and its group of entry points."""

    @classmethod
    def registry(cls) -> dict[str, type[Self]]:
        """The built-in parts of this kind by name, found by scanning their folder."""
        return _scan(f"{__package__}.{cls.kind}s")

    @classmethod
    def offered(cls) -> dict[str, Any]:
        """The entry points through which installed packages offer parts of this kind, by name."""
        return _entry_points(f"adsg_bench.{cls.kind}s", *sys.path)

    @classmethod
    def named(cls, name: str) -> Any:
        """The built-in or installed part of this name, in any letter case."""
        key = name.lower().replace("-", "_").replace(" ", "_")
        if key in cls.registry():
            return cls.registry()[key]
        if point := cls.offered().get(key) or cls.offered().get(name.lower()):
            with users_code(point.value):
                return point.load()
        names = [*cls.registry(), *cls.offered()]
        hint = "".join(f" Did you mean {near}?" for near in get_close_matches(key, names, 1))
        raise DataError(
            f"unknown {cls.kind} {shown(name)}; the choices are {', '.join(names)}, "
            f"or your own, as {{file: mine.py}}.{hint}"
        )

    @classmethod
    def of(cls, item: Any, parameters: dict[str, Any]) -> Self:
        """The part for a subclass, or for an instance, with these parameters."""
        if isinstance(item, cls):
            item, parameters = type(item), dict(item) | parameters
        if not (inspect.isclass(item) and issubclass(item, cls)):
            raise DataError(f"{shown(item)} is not a subclass of {cls.__name__}")
        try:
            return item(**parameters)
        except ValidationError as error:
            first = error.errors()[0]
            key, cause = "".join(map(str, first["loc"][:1])), first["msg"]
            if first["type"] == "extra_forbidden":
                cause = f"there is no such key; it has {', '.join(item.model_fields) or 'none'}"
            title = item.name or item.__name__
            raise DataError(f"the {cls.kind} {title}, key {shown(key)}: {cause}") from None

    @property
    def built_in(self) -> bool:
        return self.registry().get(self.name) is type(self)


class PartEntry(BaseModel):
    """A format or a transform. Its parameters go beside these keys."""

    model_config = ConfigDict(
        frozen=True,
        extra="allow",
        use_attribute_docstrings=True,
        populate_by_name=True,
        json_schema_extra={"type": ["object", "string"]},
    )

    name: str | None = None
    """A built-in one, or one that an installed package offers."""
    file: Path | None = None
    """A Python file of your own."""
    function: str | None = None
    """The function in that file."""
    class_name: str | None = Field(None, alias="class")
    """The class in that file. Default: the only one."""
    code: SkipJsonSchema[Any] = None
    """A function, a class or an instance that a Python program gave in place of a name."""

    @model_validator(mode="before")
    @classmethod
    def _short_forms(cls, given: Any) -> Any:
        if isinstance(given, str):
            return {"file": given} if given.endswith(".py") else {"name": given}
        return {"code": given} if callable(given) or isinstance(given, DataPart) else given

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if sum(origin is not None for origin in (self.name, self.file, self.code)) != 1:
            raise ValueError("a format or a transform has either a `name` or a `file`")
        if (self.function or self.class_name) and not self.file:
            raise ValueError("`function` and `class` need the `file` that defines them")
        return self

    @field_serializer("code", when_used="json-unless-none")
    def _code_by_name(self, code: Any) -> str:
        return getattr(code, "__qualname__", None) or repr(code)

    @property
    def title(self) -> str:
        """What a message calls it."""
        origin = self.name or self.function or self.class_name or self.file
        return str(origin or self._code_by_name(self.code))[:200]

    def resolved(self, folder: Path) -> "PartEntry":
        """This entry with a relative `file` taken from `folder`."""
        return self.model_copy(update={"file": self.file and folder / self.file.expanduser()})

    def check(self, base: type[DataPart]) -> None:
        """Refuse an unknown name or parameter. A user's file is not run until its data is."""
        if not self.file:
            with self.opened(base):
                pass

    def is_built_in(self, base: type[DataPart]) -> bool:
        return (self.name or "").lower() in base.registry()

    @contextmanager
    def opened(self, base: Any) -> Iterator[Any]:
        """The part, as a subclass of `base`. The context reports the faults of its code."""
        with ExitStack() as stack:
            item = base.named(self.name) if self.name else self.code
            if not self.is_built_in(base):
                stack.enter_context(users_code(f"the {base.kind} {self.title}"))
            if self.file:
                from ..plugins import Code

                item = self._pick(stack.enter_context(Code.of_file(self.file).active()), base)
            yield base.of(item, self.model_extra or {})

    def _pick(self, module: Any, base: type[DataPart]) -> Any:
        own = {
            name: item
            for name, item in vars(module).items()
            if getattr(item, "__module__", None) == module.__name__ and not name.startswith("_")
        }
        if wanted := self.function or self.class_name:
            if not hasattr(module, wanted):
                raise DataError(f"{self.file} has no {shown(wanted)}; it has {listed(own)}")
            return getattr(module, wanted)
        classes = [
            item for item in own.values() if inspect.isclass(item) and issubclass(item, base)
        ]
        if len(found := classes or list(filter(inspect.isfunction, own.values()))) != 1:
            choices = f"it has {listed(own)}" if own else "it defines neither"
            raise DataError(f"give the `function` or the `class` of {self.file} to use; {choices}")
        return found[0]


@contextmanager
def users_code(what: str) -> Iterator[None]:
    """Report a fault in a user's code with the line at which it left that code."""
    from ..plugins import PluginError

    try:
        yield
    except DataError:
        raise
    except PluginError as error:
        raise DataError(str(error)) from None
    except (Exception, SystemExit) as error:
        ours = str(Path(__file__).parent), inspect.getfile(ExitStack)
        frames = [f for f in extract_tb(error.__traceback__) if not f.filename.startswith(ours)]
        place = "".join(f" at {Path(f.filename).name}, line {f.lineno}" for f in frames[:1])
        cause = f"{type(error).__name__}: {one_line(error)}"
        raise DataError(f"{what} failed{place}: {cause}") from error


@cache
def _entry_points(group: str, *folders: str) -> dict[str, Any]:
    """The search is slow, so it is done once for each list of `folders` to import from."""
    return {point.name.lower(): point for point in entry_points(group=group)}


@cache
def _scan(package: str) -> dict[str, Any]:
    paths = import_module(package).__path__
    modules = [import_module(f"{package}.{found.name}") for found in pkgutil.iter_modules(paths)]
    return {
        item.name: item
        for module in modules
        for item in vars(module).values()
        if inspect.isclass(item)
        and issubclass(item, DataPart)
        and item.__module__ == module.__name__
        if vars(item).get("name")
    }
