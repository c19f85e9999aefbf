"""Solvers, losses, penalties and measures in a form that any worker can build."""

import copy
import inspect
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from pydantic import BaseModel

from ...plugins import Contents, Origin, active
from ...problems import Problem
from ...problems.measures import Measure, Setting
from ...schema import MeasureInfo
from ..files import digest


@dataclass(frozen=True, eq=False)
class Spec:
    """A class, and the parameters to create it with."""

    origin: Origin
    params: dict[str, Any] = field(default_factory=dict)

    def build(self) -> Any:
        """A new instance, which shares no list or array with any other."""
        with active(self.origin):
            item = self.origin.load()
            return item(**copy.deepcopy(self.params)) if inspect.isclass(item) else item

    @cached_property
    def sample(self) -> Any:
        """An instance to ask questions of. It is never run."""
        return self.build()

    @cached_property
    def digest(self) -> str:
        """It changes with the code, and with the value of any parameter."""
        item = self.sample
        values = parameters(item if isinstance(item, BaseModel) else self.params)
        return digest(self.origin.digest, values)

    def without(self, parameter: str) -> "Spec":
        """The same with this parameter at its default."""
        return Spec(self.origin, {k: v for k, v in self.params.items() if k != parameter})

    def __getstate__(self) -> dict[str, Any]:
        # The class of a sample may exist in no other process until that has loaded it.
        return {key: value for key, value in vars(self).items() if key != "sample"}


def parameters(holder: BaseModel | dict[str, Any]) -> dict[str, Any]:
    """The parameters as JSON holds them. A function or an array goes by its name and a hash."""
    model = holder if isinstance(holder, BaseModel) else _Values(**holder)
    try:
        return model.model_dump(mode="json")
    except ValueError:
        return {key: as_json(model, key, or_else=_by_hash) for key, _ in model}


def as_json(model: BaseModel, key: str, or_else: Any = lambda value: value) -> Any:
    """One field as JSON holds it, or else what `or_else` makes of its value."""
    try:
        return model.model_dump(mode="json", include={key})[key]
    except (ValueError, KeyError):
        return or_else(getattr(model, key))


class _Values(BaseModel, extra="allow"):
    pass


def _by_hash(value: Any) -> str:
    return f"{getattr(value, '__name__', type(value).__name__)} {Contents(value).digest[:12]}"


@dataclass(frozen=True, eq=False)
class MeasureSpec:
    """A measure to log: a subclass of Measure, or a user's function of x and the problem."""

    spec: Spec
    info: MeasureInfo
    needs_test: bool = False

    @property
    def name(self) -> str:
        return self.info.name

    def ask(self, question: str, problem: Problem) -> str | None:
        """The measure's `refusal` or `caveat` for a problem. A function has neither."""
        with active(self.spec.origin):
            item = self.spec.sample
            return getattr(item, question)(problem.copy()) if isinstance(item, Measure) else None

    def value(self, x: np.ndarray, setting: Setting) -> float:
        """A user's code gets copies, so that it cannot change the trial or the other measures."""
        origin, item = self.spec.origin, self.spec.sample
        if origin.built_in:
            return item.value(x, setting)
        problem, test, optimum = setting
        setting = Setting(sealed(problem), test and sealed(test), copy.copy(optimum))
        with active(origin):
            if isinstance(item, Measure):
                value = item.value(x.copy(), setting)
            else:
                value = item(x.copy(), setting.problem, **self.spec.params)
        if np.size(value) != 1 or np.asarray(value).dtype.kind not in "biuf":
            shown = f"shape {np.shape(value)}" if np.ndim(value) else type(value).__name__
            raise TypeError(f"the measure {self.name} must return one number, not {shown}")
        return float(np.asarray(value).item())


def sealed(problem: Problem) -> Problem:
    """A copy for a user's code. Its matrix is shared, and cannot be made writable."""
    other = problem.copy()
    for name in ("data", "indices", "indptr"):
        array = getattr(other.A, name)
        setattr(other.A, name, np.frombuffer(memoryview(array).toreadonly(), array.dtype))
    other.penalty = problem.penalty.model_copy(deep=True)
    return other
