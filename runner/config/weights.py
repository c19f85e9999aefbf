"""The ways to write l1 and l2, and their values on given data."""

from typing import Annotated

import numpy as np
from pydantic import Field, PositiveFloat

from ...problems import Problem, ProblemError
from .validation import Section

MAX_PATH = 1000


class Fraction(Section):
    fraction: PositiveFloat
    """This times λ_max, the least l1 at which x = 0 is optimal."""


class PerSample(Section):
    per_sample: PositiveFloat
    """This over the number of rows."""


class LambdaPath(Section):
    path: Annotated[int, Field(ge=2, le=MAX_PATH)]
    """The number of values, falling geometrically from λ_max. Each starts where the last ended."""
    to: PositiveFloat | Fraction
    """The last value."""


Weight = float | Fraction | PerSample | LambdaPath


def is_positive(weight: Weight) -> bool:
    return not isinstance(weight, float) or weight > 0


def describe(weight: Weight) -> str:
    match weight:
        case Fraction():
            return f"{describe(weight.fraction)}*lambda_max"
        case PerSample():
            return f"{describe(weight.per_sample)}/n"
        case LambdaPath():
            return f"path to {describe(weight.to)}"
    return f"{weight:.12g}"


def values(weight: Weight, problem: Problem) -> list[float]:
    """One value, unless the weight is a path."""
    match weight:
        case Fraction():
            return [weight.fraction * problem.lambda_max]
        case PerSample():
            return [weight.per_sample / problem.n]
        case LambdaPath():
            first, (last,) = problem.lambda_max, values(weight.to, problem)
            if not 0 < last < first:
                raise ProblemError(f"the path must end below λ_max = {first:g}, not at {last:g}")
            return np.geomspace(first, last, weight.path).tolist()
    return [weight]
