"""Solvers, losses, penalties and measures in a form that any process can build."""

import copy
import inspect
import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib import import_module
from typing import Any

import numpy as np
from pydantic import BaseModel, ValidationError

from ...native.edits import discard_stale_code
from ...plugins import Contents, InMemory, Origin, active
from ...problems import Formulation, Problem, ProblemError
from ...problems.formulas import Formula, FormulaError, quantities_of
from ...problems.measures.base import MEASURE, Measure, Setting, StandardMeasure
from ...schema import MEASURES, MeasureInfo
from ...schema.store import key_of
from ...solvers import Solver
from ...solvers.accepts import unaccepted
from ...solvers.libraries.base import Library

_LARGEST_COUNT = 10**12
"""The largest whole number that a formula may give, since no machine could work through more."""


@dataclass(frozen=True)
class FormulaParameter:
    """A parameter that is written as a formula."""

    formula: Formula
    whole: bool
    """Whether the parameter is a whole number."""

    def value(self, quantities: dict[str, float]) -> float:
        """Return the formula's value with these `quantities`, rounded if it must be whole."""
        value = self.formula.value(quantities)
        if not self.whole:
            return value
        if abs(value) > _LARGEST_COUNT:
            subject = self.formula.described(quantities)
            raise FormulaError(f"{subject} gives {value:g}, which is too large for a count")
        return math.floor(value + 0.5)


@dataclass(frozen=True, eq=False)
class Spec:
    """A part's class or function, and the parameters to create or call it with."""

    origin: Origin
    params: dict[str, Any] = field(default_factory=dict)
    formulas: dict[str, FormulaParameter] = field(default_factory=dict)
    """The parameters that are formulas. `params` has their texts, and `on` gives their values."""
    placeholders: dict[str, float] = field(default_factory=dict)
    """Numbers in their place, so that a solver can be asked questions before the data is read."""

    def __post_init__(self) -> None:
        # A file is loaded afresh after an edit, but a notebook keeps its compiled functions.
        if isinstance(self.origin, InMemory):
            discard_stale_code((self.origin.load(), self.params))

    def build(self) -> Any:
        """Return a new instance, which shares no list or array with any other."""
        placeholders = {key: self.placeholders[key] for key in self.formulas}
        with active(self.origin):
            part = self.origin.load()
            if not inspect.isclass(part):
                return part
            return part(**copy.deepcopy(self.params | placeholders))

    @cached_property
    def sample(self) -> Any:
        """An instance to ask questions of. It is never run."""
        return self.build()

    def refusal_of(self, formulation: Formulation) -> str | None:
        """Return why this solver cannot take a problem with this `formulation`, or None."""
        with active(self.origin):
            # A solver's own `refusal_of` may be older than the kinds that it has to opt in to.
            reason = unaccepted(type(self.sample), formulation)
            return reason or self.sample.refusal_of(formulation)

    def on(self, problem: Problem) -> "Spec":
        """Return the same with each formula's value on a `problem`, or raise a ProblemError."""
        names: set[str] = set()
        for parameter in self.formulas.values():
            names |= parameter.formula.names
        return self.with_quantities(quantities_of(problem, names))

    def with_quantities(self, quantities: dict[str, float]) -> "Spec":
        """Return the same with the value of each formula that needs only these `quantities`."""
        values = {}
        unsolved = {}
        for key, parameter in self.formulas.items():
            if not parameter.formula.names <= quantities.keys():
                unsolved[key] = parameter
                continue
            try:
                values[key] = parameter.value(quantities)
            except FormulaError as error:
                raise ProblemError(f"{key}: {error}") from None
        if not values:
            return self
        spec = Spec(self.origin, self.params | values, unsolved, self.placeholders)
        try:
            spec.build()
        except ValidationError as error:
            given = ", ".join(f"{key}: {self.params[key]} gives {values[key]:g}" for key in values)
            fault = error.errors()[0]
            subject = str(fault["loc"][0]) if fault["loc"] else "Input"
            cause = fault["msg"].removeprefix("Value error, ").replace("Input", subject)
            raise ProblemError(f"{given}, but {cause}") from None
        return spec

    def without(self, *keys: str) -> "Spec":
        """Return the same with the parameters that have these `keys` at their defaults."""
        params = {key: value for key, value in self.params.items() if key not in keys}
        formulas = {key: value for key, value in self.formulas.items() if key not in keys}
        return Spec(self.origin, params, formulas, self.placeholders)

    @property
    def formula_texts(self) -> dict[str, str]:
        """The text of each parameter that is a formula."""
        return {key: parameter.formula.text for key, parameter in self.formulas.items()}

    @cached_property
    def code_digest(self) -> str:
        """A hash of its code. A solver's also covers its built-in bases and its library."""
        solver = self.sample
        if not isinstance(solver, Solver):
            return self.origin.digest
        bases = []
        for base in type(solver).__mro__:
            if issubclass(base, Solver) and Origin.is_built_in(base):
                bases.append(Origin.of(base).digest)
        library = ""
        if isinstance(solver, Library):
            library = import_module(solver.module).__version__
        return key_of(self.origin.digest, bases, library)

    @cached_property
    def parameters(self) -> dict[str, Any]:
        """The value of every parameter, so that to write out a default changes nothing."""
        holder = self.sample if isinstance(self.sample, BaseModel) else self.params
        return parameters(holder) | self.formula_texts

    @cached_property
    def digest(self) -> str:
        """A hash that changes with the code, and with the value of any parameter."""
        contents = Contents(self.params)
        if not contents.is_complete:
            return contents.key()
        return key_of(self.code_digest, self.parameters)

    def __getstate__(self) -> dict[str, Any]:
        # The class of a sample may exist in no other process until that has loaded it.
        return {key: value for key, value in vars(self).items() if key != "sample"}


def parameters(holder: BaseModel | dict[str, Any]) -> dict[str, Any]:
    """Return the values in a `holder` for JSON. A function or an array goes by its hash."""
    model = holder if isinstance(holder, BaseModel) else _AnyFields(**holder)
    try:
        return model.model_dump(mode="json")
    except ValueError:
        return {key: as_json(model, key, or_else=_name_and_hash) for key, _ in model}


def as_json(model: BaseModel, key: str, or_else: Any = lambda value: value) -> Any:
    """Return the field `key` of a `model` for JSON, or what `or_else` makes of its value."""
    try:
        return model.model_dump(mode="json", include={key})[key]
    except (ValueError, KeyError):
        return or_else(getattr(model, key))


class _AnyFields(BaseModel, extra="allow"):
    pass


def _name_and_hash(value: Any) -> str:
    return f"{getattr(value, '__name__', type(value).__name__)} {Contents(value).digest[:12]}"


def is_compiled(solver: Solver) -> bool:
    """Return whether a `solver`'s loops run in machine code. Its `compiled` can say so."""
    stated = getattr(solver, "compiled", None)
    if isinstance(stated, bool):
        return stated
    solver_class = type(solver)
    if Origin.is_built_in(solver_class.iterate):
        return True
    # Its own `iterate` may hand the work to that of a built-in method.
    extends_ours = any(
        Origin.is_built_in(base) and issubclass(base, Solver) and base is not Solver
        for base in solver_class.__mro__
    )
    code = getattr(solver_class.iterate, "__code__", None)
    if extends_ours and code and "super" in code.co_names:
        return True
    return Contents(solver_class, follow_imports=True).compiled


@dataclass(frozen=True, eq=False)
class MeasureSpec:
    """A measure to log: a subclass of Measure, or a user's function of x and the problem."""

    spec: Spec
    info: MeasureInfo
    needs_test: bool = False

    @property
    def name(self) -> str:
        """The name of its column."""
        return self.info.name

    @property
    def is_standard(self) -> bool:
        """Whether all results have its column."""
        return self.name in MEASURES

    def ask(self, question: str, problem: Problem) -> str | None:
        """Return the answer to a `question`, such as `refusal`, about a `problem`, if any."""
        if not isinstance(self.spec.sample, Measure):
            return None
        with active(self.spec.origin):
            return getattr(self.spec.sample, question)(problem.copy())

    def value(self, x: np.ndarray, setting: Setting) -> float:
        """Measure `x` in a `setting`. A user's code gets copies, and so can change nothing."""
        measure = self.spec.sample
        if self.spec.origin.built_in and isinstance(measure, Measure):
            return measure.value(x, setting)
        problem, test, optimum = setting
        setting = Setting(sealed(problem), test and sealed(test), copy.copy(optimum))
        with active(self.spec.origin):
            if isinstance(measure, Measure):
                value = measure.value(x.copy(), setting)
            else:
                value = measure(x.copy(), setting.problem, **self.spec.params)
        if np.size(value) != 1 or np.asarray(value).dtype.kind not in "biuf":
            shown = f"shape {np.shape(value)}" if np.ndim(value) else type(value).__name__
            raise TypeError(f"the measure {self.name} must return one number, not {shown}")
        return float(np.asarray(value).item())


@cache
def standard_measures() -> dict[str, MeasureSpec]:
    """Return the measures whose columns all results have, by name."""
    measures = {}
    for name, measure in MEASURE.built_in.items():
        if inspect.isclass(measure) and issubclass(measure, StandardMeasure):
            measures[name] = MeasureSpec(Spec(Origin.of(measure)), MEASURES[name])
    return measures


def beyond_the_standard(measures: Iterable[MeasureSpec]) -> list[MeasureSpec]:
    """Return those of the `measures` that add a column to the results."""
    return [measure for measure in measures if not measure.is_standard]


def sealed(problem: Problem) -> Problem:
    """Copy a `problem` for a user's code. Its matrix is shared, and cannot be made writable."""
    other = problem.copy()
    for name in ("data", "indices", "indptr"):
        array = getattr(other.A, name)
        setattr(other.A, name, np.frombuffer(memoryview(array).toreadonly(), array.dtype))
    other.penalty = problem.penalty.model_copy(deep=True)
    return other
