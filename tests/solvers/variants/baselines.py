"""The field's usual rivals."""

from hypothesis import strategies as st

from . import EXACT, SHORT, SMOOTHING, SUBLINEAR, Variant, one_of
from .stochastic import ROWS, SNAPSHOT, UNIT

CONTRACT = [
    *(Variant(name, {}, EXACT) for name in ["cd", "lbfgs", "newton", "sag", "sarah", "lsvrg"]),
    *(Variant(name, {}, SUBLINEAR) for name in ["lkatyusha", "varag"]),
    Variant("adagrad", {}, SHORT, noisy=True),
    # A batch keeps the noise of SGD's first epochs within what the test at λ_max allows.
    Variant("sgd", {"batch": 4}, SHORT, noisy=True),
    # Adam's theory has a decaying step. On one row, 5,000 steps of 0.001 would not get there.
    Variant("adam", {"step": 0.1, "beta2": 0.99, "schedule": "inverse_sqrt"}, SHORT, noisy=True),
    Variant("sgd", {"momentum": 0.5, "order": "reshuffled", "batch": 4}, SHORT, noisy=True),
    # Where the rows disagree, SPS ends as SGD does with the constant step η_max.
    Variant("sps", {"step": 0.08, "c": 8, "batch": 8, "order": "reshuffled"}, SHORT, noisy=True),
    Variant("cd", {"anderson": 5}, EXACT),
    Variant("newton", {"hessian": "products"}, EXACT),
    Variant("sarah", {"plus": True, "kernel": "lazy"}, EXACT),
    Variant("svrg", {"step_rule": "barzilai_borwein"}, EXACT),
]

PASSES = [
    *((name, {}, 1, 1) for name in ["sgd", "adagrad", "adam", "sps", "sag", "cd"]),
    ("sgd", {"batch": "full"}, 1, 1),
    ("sgd", {"batch": 7, "order": "reshuffled"}, 1, 1),
    ("sgd", {"batch": 7}, 42 / 40, 42 / 40),
    ("sarah", {}, 3, 3),
    ("sarah", {"batch": 8}, 3, 3),
    *((name, {"batch": 40}, 2, 2) for name in ["lsvrg", "lkatyusha", "varag"]),
    ("lsvrg", {"probability": 1e-9}, 2, 1),
]

NO_TWIN = ["lbfgs", "newton"]
"""test_second_order.py compares them with theirs before the optimum, where rounding decides the
number of evaluations."""

ORDER = {"order": one_of("replacement", "reshuffled", "shuffled_once", "stored")}
BATCHES = ORDER | {"batch": one_of(*range(1, 10), "full")}
DECAY = "constant", "inverse", "inverse_sqrt"
COIN = {"probability": one_of(None, 0.1, 1)}
SCHEDULE = {"schedule": one_of("auto", "convex")}
MOMENTUM = {"momentum": one_of(0.5, 0.9), "nesterov": st.booleans()}
EPSILON = {"epsilon": one_of(1e-8, 0.1)}

ON_BOTH_KERNELS = [
    ("sgd", BATCHES | {"schedule": one_of(*DECAY, "strongly_convex")}),
    ("adagrad", BATCHES | EPSILON),
    ("sag", ROWS | UNIT),
    ("sarah", ROWS | UNIT | {"plus": st.booleans(), "gamma": one_of(1 / 8, 0.7)}),
    ("lsvrg", ROWS | UNIT | COIN),
    ("lkatyusha", ROWS | COIN | SCHEDULE),
    # Short epochs, so that the doubling ends within those that are compared.
    ("varag", ROWS | SCHEDULE | {"steps": st.integers(1, 9)}),
]
CHOICES = [
    *(
        (name, choices | {"kernel": one_of(kernel)})
        for name, choices in ON_BOTH_KERNELS
        for kernel in ("dense", "lazy")
    ),
    ("svrg", ROWS | SNAPSHOT | {"step_rule": one_of("barzilai_borwein")}),
    ("sgd", BATCHES | MOMENTUM | {"schedule": one_of(*DECAY)}),
    ("sps", BATCHES | {"c": one_of(0.5, 2)}),
    (
        "adam",
        BATCHES
        | EPSILON
        | {"schedule": one_of(*DECAY), "beta1": one_of(0.9, 0), "beta2": one_of(0.999, 0.5)},
    ),
    ("cd", ORDER | SMOOTHING),
    ("cd", SMOOTHING | {"anderson": one_of(2, 3)}),
]
