"""The methods that form a whole gradient at every step."""

from hypothesis import strategies as st

from . import EXACT, SMOOTHING, SUBLINEAR, Variant, one_of

CONTRACT = [
    *(Variant(name, {}, EXACT) for name in ["cgd", "pg", "apg", "afg"]),
    Variant("asgcd", {}, SUBLINEAR),
    Variant("asgcd", {"batch": "full"}, SUBLINEAR),
]

PASSES = [
    *((name, {}, 1, 1) for name in ["cgd", "pg", "apg", "afg"]),
    ("asgcd", {}, 2, 2),
    ("asgcd", {"batch": "full"}, 1, 1),
]

CHOICES = [
    ("asgcd", {"batch": st.integers(1, 9) | one_of("full")}),
    ("cgd", {}),
    *(
        (name, SMOOTHING | {"step_rule": one_of("exact", "separable", "separable_by_row")})
        for name in ("pg", "apg", "afg")
    ),
]
