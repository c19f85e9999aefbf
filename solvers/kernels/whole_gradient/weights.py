"""The weight of |xⱼ| in the objective, for the steps that are made for the l1 penalty."""

from typing import NamedTuple

import numpy as np

from ....native.jit import inline
from ....native.lanes import Lanes, spread
from ....native.loads import load
from ....problems import Problem


class Lambda(NamedTuple):
    """The λ of all coordinates, or of each."""

    common: float
    each: np.ndarray | None
    """None if all coordinates have the common one, which the compiler then knows."""


def lambdas(problem: Problem) -> Lambda:
    """l1 times each column's weight, and 0 for the intercept."""
    alike = problem.penalty.plain and not problem.intercept
    return Lambda(problem.l1, None if alike else problem.l1_weights())


@inline
def eight_lambdas(lam: Lambda, i: int) -> Lanes:
    """Those of the coordinates from i on."""
    return _eight(lam.common, lam.each, i)


@inline
def _eight(common: float, each: np.ndarray | None, i: int) -> Lanes:
    # numba drops the branch that does not apply only if the test is on an argument.
    if each is None:
        return spread(common)
    return load(each, i, len(each), 0.0)
