"""The settings in which each method is tested. Every module of this folder is read, for its lists:

CONTRACT   a Variant for each setting that is held to test_contract.py
CHOICES    (name, a strategy for each parameter), for the comparison with the method's twin
PASSES     (name, parameters, the passes of the first epoch, those of later ones)
NO_TWIN    the names of the methods that have none, being checked in another way
"""

from typing import NamedTuple

from hypothesis import strategies as st

EXACT, SUBLINEAR, SHORT = 1e-9, 1e-5, 1e-2
"""Shares of F(0) - F*: for a linear rate, for the 1/k² of a momentum that never restarts, and for
a method whose noise, smoothing or perturbation stops it short."""


class Variant(NamedTuple):
    name: str
    params: dict
    accuracy: float
    noisy: bool = False
    """Whether its steps move x even at the optimum."""


def one_of(*values):
    return st.sampled_from(values)


SMOOTHING = {"smoothing": one_of(0.05, 1)}
