"""The closed form of a run of idle steps."""

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adsg_bench.native.lanes import largest, spread
from adsg_bench.solvers.kernels.idle import idle_run, shrinkage

from .twins.plain import soft


@numba.njit
def _caught_up(rule, z, g, hits):
    return largest(idle_run(rule, spread(z), spread(g), spread(hits)).z)


def caught_up(z, g, hits, eta, l1=0.0, l2=0.0):
    return _caught_up(shrinkage(eta, l1, l2, hits), z, g, float(hits))


def test_a_catch_up_across_zero():
    assert caught_up(1.0, 3.0, 4, eta=0.25, l1=1.0) == -1.5


def test_a_catch_up_under_l2():
    """Each step is x ← x - ½(1 + x), written as a prox."""
    assert caught_up(1.0, 1.0, 3, eta=1.0, l2=1.0) == pytest.approx(-0.75)


@given(
    z=st.sampled_from([0.0, -0.0, 1.0, -1.0]) | st.floats(-5, 5),
    g=st.sampled_from([0.0, 0.5, -0.5]) | st.floats(-2, 2),
    hits=st.integers(0, 300),
    l1=st.sampled_from([0.5, 0.0, 0.01]),
    l2=st.sampled_from([0.0, 1e-14, 1e-6, 0.1, 50.0]),
)
def test_it_equals_the_steps_one_by_one(z, g, hits, l1, l2):
    expected = np.float64(z)
    for _ in range(hits):
        expected = soft(expected - 0.125 * g, 0.125 * l1) / (1 + 0.125 * l2)
    assert caught_up(z, g, hits, 0.125, l1, l2) == pytest.approx(expected, abs=1e-11)
