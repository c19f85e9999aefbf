"""The ways to write l1 and l2, and their values on given data."""

import re
from typing import Annotated, Any

import numpy as np
from pydantic import Field, PositiveFloat

from ...problems import Problem, ProblemError
from ..errors import brief
from .validation import Section

MAX_PATH = 1000


class Fraction(Section):
    fraction: PositiveFloat
    """This times λ_max, the least l1 at which x = 0 is optimal."""


class PerSample(Section):
    per_sample: PositiveFloat
    """This over the number of rows."""


class OfSmoothness(Section):
    of_smoothness: PositiveFloat
    """This times L, the largest smoothness constant of one sample's loss."""


class LambdaPath(Section):
    path: Annotated[int, Field(ge=2, le=MAX_PATH)]
    """The number of values, falling geometrically from λ_max. Each starts where the last ended."""
    to: PositiveFloat | Fraction
    """The last value."""


Weight = float | Fraction | PerSample | OfSmoothness | LambdaPath

OVER_N = r"^\s*([0-9.]+([eE][-+]?[0-9]+)?)\s*/\s*[nN]\s*$"


def from_text(written: Any) -> Any:
    """A weight, or a list of them, with `1/n` as {per_sample: 1}."""
    if isinstance(written, list):
        return list(map(from_text, written))
    if isinstance(written, str) and (found := re.match(OVER_N, written)):
        return PerSample(per_sample=float(found[1]))
    if isinstance(written, str) and re.search(r"[/*]", written):
        raise ValueError(
            f"a weight is a number, c/n, {{fraction: c}} of λ_max, or {{of_smoothness: c}} of L, "
            f"not {brief(written)}"
        )
    return written


def is_positive(weight: Weight) -> bool:
    return not isinstance(weight, float) or weight > 0


def describe(weight: Weight) -> str:
    match weight:
        case Fraction():
            return f"{describe(weight.fraction)}*lambda_max"
        case PerSample():
            return f"{describe(weight.per_sample)}/n"
        case OfSmoothness():
            return f"{describe(weight.of_smoothness)}*L"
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
        case OfSmoothness():
            if not problem.loss.smooth:
                raise ProblemError(f"of_smoothness needs a smooth loss, and {problem.loss} is not")
            return [weight.of_smoothness * problem.sample_smoothness()]
        case LambdaPath():
            first, (last,) = problem.lambda_max, values(weight.to, problem)
            if not 0 < last < first:
                raise ProblemError(f"the path must end below λ_max = {first:g}, not at {last:g}")
            return np.geomspace(first, last, weight.path).tolist()
    return [weight]
