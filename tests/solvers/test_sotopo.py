"""SOTOPO against a general convex solver."""

import numba
import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import optimize

from adsg_bench.solvers.kernels.whole_gradient.sotopo import sotopo
from adsg_bench.solvers.kernels.whole_gradient.weights import Lambda

from .twins import full

# Few values, so that ties and zeros are common.
ROUND = st.sampled_from([0.0, 0.0, 0.1, -0.1, 0.5, -0.5, 1.0, -1.0, 2.0])
NUMBERS = ROUND | st.integers(-3000, 3000).map(lambda k: k / 1000)


@numba.njit
def compiled(gradient, x, lam, eta):
    x = x.copy()
    sotopo(gradient, x, Lambda(0.0, lam), eta, np.empty(len(x)), np.empty(len(x) + 1, np.int64))
    return x


def value(h, gradient, x, lam, eta):
    return gradient @ h + np.abs(h).sum() ** 2 / (2 * eta) + lam @ np.abs(x + h)


def lower_bound(gradient, x, lam, eta, s):
    """The minimum, by HiGHS, with ‖h‖₁²/2η replaced by its tangent at ‖h‖₁ = ηs.

    It is below the true minimum for every s, and meets it at the right one.
    """
    eye, zero = np.eye(len(x)), np.zeros(len(x))
    costs = np.concatenate([s + gradient, s - gradient, lam + zero, lam + zero])
    result = optimize.linprog(costs, A_eq=np.hstack([eye, -eye, -eye, eye]), b_eq=-x)
    return result.fun - eta * s**2 / 2 if result.success else -np.inf


@settings(max_examples=200)
@given(
    st.integers(1, 20).flatmap(
        lambda d: arrays(float, (3, d), elements=NUMBERS, fill=st.nothing())
    ),
    st.sampled_from([0.5, 0.0, 0.1, 1.0, 3.0]),
    st.sampled_from([1.0, 0.05, 0.5, 10.0]),
    st.booleans(),
)
def test_sotopo_finds_the_minimum(vectors, lam, eta, weighted):
    gradient, x, weights = vectors
    lam = lam * np.where(weighted, np.abs(weights), 1)
    h = compiled(gradient, x, lam, eta) - x
    bound = lower_bound(gradient, x, lam, eta, np.abs(h).sum() / eta + 1e-12)
    assert value(h, gradient, x, lam, eta) - bound <= 1e-9
    printed = full.sotopo(gradient, x, lam, eta) - x
    assert value(printed, gradient, x, lam, eta) - bound <= 1e-9
