"""The methods that sample rows."""

from hypothesis import strategies as st

from . import EXACT, SHORT, SUBLINEAR, Variant, one_of

CONTRACT = [
    *(Variant(name, {}, EXACT) for name in ["svrg", "saga", "asbcd", "mrbcd"]),
    *(
        Variant("adsg_plus", {"inner": inner}, EXACT)
        for inner in ["auto", "adsg", "gram", "cg", "cd"]
    ),
    *(Variant(name, {}, SUBLINEAR) for name in ["adsg", "katyusha", "avrbcd"]),
    Variant("svrg", {"kernel": "lazy", "snapshot": "last"}, EXACT),
    Variant("adsg", {"kernel": "lazy", "blocks": 3, "batch": 4}, SUBLINEAR),
    Variant("adsg", {"perturbation": 1e-3}, SHORT),
    Variant("katyusha", {"option": 1}, SUBLINEAR),
    Variant("avrbcd", {"schedule": "fixed", "blocks": 2}, SUBLINEAR),
    Variant("avrbcd", {"active_set": True}, SUBLINEAR),
    Variant("mrbcd", {"active_set": True}, EXACT),
    Variant("mrbcd", {"perturbation": 1e-3}, SHORT),
    Variant(
        "mrbcd", {"variance_reduction": False, "batch": 4, "blocks": 2, "decay": 500}, SHORT, True
    ),
]

PASSES = [
    *((name, {}, 2, 2) for name in ["svrg", "mrbcd", "adsg", "avrbcd"]),
    ("adsg", {"blocks": 5, "batch": 8}, 2, 2),
    ("svrg", {"steps": "2n"}, 3, 3),
    ("katyusha", {}, 3, 3),
    ("katyusha", {"batch": 8}, 2, 2),
    ("saga", {}, 2, 1),
    ("asbcd", {}, 2, 1),
    ("mrbcd", {"variance_reduction": False}, 0.25, 0.25),
]

NO_TWIN = ["adsg_plus"]

ROWS = {"batch": st.integers(1, 9), "steps": st.none() | st.integers(1, 60)}
UNIT = {"step_unit": one_of("sample", "block", "full"), "step_scale": one_of(0.1, 0.3)}
BLOCKS = {"blocks": st.integers(1, 7)}
SNAPSHOT = {"snapshot": one_of("average", "last")}
ENLARGED = {"enlarge_for_batch": st.booleans()}
SCHEDULES = "auto", "convex", "strongly_convex"

ON_BOTH_KERNELS = [
    ("svrg", ROWS | UNIT | SNAPSHOT),
    ("saga", ROWS | UNIT),
    ("asbcd", ROWS | BLOCKS),
    ("mrbcd", ROWS | UNIT | BLOCKS | SNAPSHOT | {"perturbation": one_of(0, 0.01)}),
    ("mrbcd", ROWS | BLOCKS | {"variance_reduction": one_of(False), "decay": one_of(7, 8000)}),
    (
        "mrbcd",
        ROWS | BLOCKS | SNAPSHOT | {"active_set": one_of(True), "active_batch": st.booleans()},
    ),
    ("adsg", ROWS | BLOCKS | ENLARGED | {"schedule": one_of(*SCHEDULES, "smooth")}),
    ("adsg", ROWS | BLOCKS | {"perturbation": one_of(1e-3)}),
    (
        "avrbcd",
        ROWS
        | BLOCKS
        | {"schedule": one_of("proximal", "smooth", "fixed"), "active_set": st.booleans()}
        | ENLARGED
        | {"active_step_unit": one_of("sample", "full")},
    ),
    ("avrbcd", ROWS | BLOCKS | {"schedule": one_of("smooth"), "first_alpha1": one_of(0.1, 0.25)}),
    ("avrbcd", ROWS | BLOCKS | {"step_rule": one_of("experiment"), "step_scale": one_of(0.02)}),
    ("katyusha", ROWS | ENLARGED | {"schedule": one_of(*SCHEDULES)}),
]
CHOICES = [
    *(
        (name, choices | {"kernel": one_of(kernel)})
        for name, choices in ON_BOTH_KERNELS
        for kernel in ("dense", "lazy")
    ),
    ("katyusha", ROWS | {"option": one_of(1), "schedule": one_of(*SCHEDULES)}),
]
