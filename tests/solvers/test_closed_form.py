"""The closed form of a run of idle steps."""

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adsg_bench.native.lanes import largest, spread
from adsg_bench.solvers.kernels.variance_reduced.closed_form import idle_run, idle_step

from .twins.plain import soft


@numba.njit
def _caught_up(rule, z, g, visits):
    return largest(idle_run(rule, spread(z), spread(g), spread(visits)).z)


def caught_up(z, g, visits, eta, l1=0.0, l2=0.0):
    return _caught_up(idle_step(eta, l1, l2, visits), z, g, float(visits))


def test_a_catch_up_across_zero():
    assert caught_up(1.0, 3.0, 4, eta=0.25, l1=1.0) == -1.5


def test_a_catch_up_under_l2():
    """Each step is x ← x - ½(1 + x), written as a prox."""
    assert caught_up(1.0, 1.0, 3, eta=1.0, l2=1.0) == pytest.approx(-0.75)


@given(
    z=st.sampled_from([0.0, -0.0, 1.0, -1.0]) | st.floats(-5, 5),
    g=st.sampled_from([0.0, 0.5, -0.5]) | st.floats(-2, 2),
    visits=st.integers(0, 300),
    l1=st.sampled_from([0.5, 0.0, 0.01]),
    l2=st.sampled_from([0.0, 1e-14, 1e-6, 0.1, 50.0]),
)
def test_it_equals_the_steps_one_by_one(z, g, visits, l1, l2):
    expected = np.float64(z)
    for _ in range(visits):
        expected = soft(expected - 0.125 * g, 0.125 * l1) / (1 + 0.125 * l2)
    assert caught_up(z, g, visits, 0.125, l1, l2) == pytest.approx(expected, abs=1e-11)
