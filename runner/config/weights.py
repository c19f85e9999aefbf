"""A weight, l1 or l2, is a number, a formula such as `1/n`, or a mapping with these keys."""

import re
from typing import Annotated, Any

import numpy as np
from pydantic import Field, PositiveFloat, field_validator

from ...problems import Problem, ProblemError
from ...problems.formulas import OF_THE_DATA, Formula, FormulaError, quantities_of
from .formulas import looks_like_a_formula
from .validation import Section

MAX_PATH = 1000
"""The most values on a path of λ."""


class Fraction(Section):
    """A weight that is a fraction of λ_max."""

    fraction: PositiveFloat
    """For l1: this times λ_max, the least l1 at which x = 0 is optimal."""


class PerSample(Section):
    """A weight that falls with the number of rows."""

    per_sample: PositiveFloat
    """This divided by the number of rows."""


class OfSmoothness(Section):
    """A weight that is a multiple of L."""

    of_smoothness: PositiveFloat
    """This times L, the largest smoothness constant of one sample's loss."""


class OfFormula(Section):
    """A weight that a formula gives."""

    formula: str
    """The value of this formula. It can also stand alone, as in `l2: L_F/sqrt(n)`."""

    @field_validator("formula")
    @classmethod
    def _readable(cls, text: str) -> str:
        return Formula.parse(text, OF_THE_DATA).text


class LambdaPath(Section):
    """A path of values of l1."""

    path: Annotated[int, Field(ge=2, le=MAX_PATH)]
    """For l1: a path of so many values, which fall geometrically from λ_max. Each gets the whole
    budget, and starts from the x at which the one before it ended."""
    to: PositiveFloat | Fraction | PerSample | OfFormula
    """The last value of the path: a number, a formula, `fraction` or `per_sample`."""

    @field_validator("to", mode="before")
    @classmethod
    def _from_text(cls, written: Any) -> Any:
        return from_text(written)


Weight = float | Fraction | PerSample | OfSmoothness | OfFormula | LambdaPath

_OVER_N = r"^\s*([0-9.]+([eE][-+]?[0-9]+)?)\s*/\s*[nN]\s*$"


def from_text(written: Any) -> Any:
    """Read each formula in a `written` weight, or in a list of them. `1/n` is {per_sample: 1}."""
    if isinstance(written, list):
        return list(map(from_text, written))
    if not isinstance(written, str) or not looks_like_a_formula(written):
        return written
    over_n = re.match(_OVER_N, written)
    if over_n:
        return PerSample(per_sample=float(over_n[1]))
    formula = Formula.parse(written, OF_THE_DATA)
    if formula.names:
        return OfFormula(formula=formula.text)
    return formula.value({})


def is_positive(weight: Weight) -> bool:
    """Return whether a `weight` is above 0, as one that depends on the data is taken to be."""
    return not isinstance(weight, float) or weight > 0


def values_without_data(weight: Weight) -> list[float]:
    """Return the values of a `weight`, with 1 in the place of each that depends on the data."""
    if isinstance(weight, float):
        return [weight]
    if isinstance(weight, LambdaPath):
        return [1.0] * weight.path
    return [1.0]


def describe(weight: Weight) -> str:
    """Write a `weight` as the name of a problem has it."""
    match weight:
        case Fraction():
            return f"{describe(weight.fraction)}*lambda_max"
        case PerSample():
            return f"{describe(weight.per_sample)}/n"
        case OfSmoothness():
            return f"{describe(weight.of_smoothness)}*L"
        case OfFormula():
            return weight.formula
        case LambdaPath():
            return f"path to {describe(weight.to)}"
    return f"{weight:.12g}"


def values(weight: Weight, problem: Problem) -> list[float]:
    """Return the value of a `weight` on a `problem`, or all its values if it is a path."""
    match weight:
        case Fraction():
            return [weight.fraction * problem.lambda_max]
        case PerSample():
            return [weight.per_sample / problem.n]
        case OfSmoothness():
            if not problem.loss.smooth:
                raise ProblemError(f"of_smoothness needs a smooth loss, and {problem.loss} is not")
            return [weight.of_smoothness * problem.sample_smoothness()]
        case OfFormula():
            return [_value_of(Formula.parse(weight.formula, OF_THE_DATA), problem)]
        case LambdaPath():
            first = problem.lambda_max
            (last,) = values(weight.to, problem)
            if not 0 < last < first:
                raise ProblemError(f"the path must end below λ_max = {first:g}, not at {last:g}")
            return np.geomspace(first, last, weight.path).tolist()
    return [weight]


def _value_of(formula: Formula, problem: Problem) -> float:
    quantities = quantities_of(problem, formula.names)
    try:
        value = formula.value(quantities)
    except FormulaError as error:
        raise ProblemError(str(error)) from None
    if value < 0:
        subject = formula.described(quantities)
        raise ProblemError(f"{subject} gives {value:g}, but a weight cannot be negative")
    return value
