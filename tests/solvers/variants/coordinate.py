"""The methods that sample coordinates."""

from hypothesis import strategies as st

from . import EXACT, SMOOTHING, SUBLINEAR, Variant, one_of

CONTRACT = [
    *(Variant(name, {}, EXACT) for name in ["sdca", "rbcd", "pcdm"]),
    *(Variant(name, {}, SUBLINEAR) for name in ["approx", "apcg"]),
    Variant("approx", {"tau": 4, "restart": 5}, EXACT),
    Variant("approx", {"polish": 1}, SUBLINEAR),
    Variant("approx", {"threads": 2}, 1e-4),
    Variant("pcdm", {"threads": 2}, EXACT),
    Variant("rbcd", {"blocks": 3, "active_set": True}, EXACT),
]

PASSES = [
    *((name, {}, 1, 1) for name in ["approx", "pcdm", "rbcd", "apcg"]),
    ("approx", {"tau": 4, "polish": 2}, 3, 3),
]

EPOCH = {"epoch": one_of(1, 0.3, 2.5)}
PARALLEL = EPOCH | SMOOTHING | {"tau": st.integers(1, 9), "eso": one_of("fr", "rt", "nc")}
PARALLEL |= {"sampling": one_of("nice", "independent")}

CHOICES = [
    ("approx", PARALLEL),
    ("approx", PARALLEL | {"restart": one_of(None, 1), "polish": one_of(0, 2)}),
    ("approx", PARALLEL | {"move_to_z": one_of(True)}),
    ("pcdm", PARALLEL),
    ("sdca", EPOCH),
    ("apcg", EPOCH | {"blocks": st.none() | st.integers(1, 7)}),
    (
        "rbcd",
        EPOCH
        | {"blocks": st.none() | st.integers(1, 7), "constants": one_of("own", "largest")}
        | {"active_set": st.booleans(), "charge_stopping_test": st.booleans()},
    ),
    (
        "rbcd",
        {"blocks": st.integers(1, 7), "constants": one_of("column"), "step_scale": one_of(0.02)},
    ),
]
