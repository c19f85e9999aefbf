"""The kit with which a compiled method takes every loss and penalty. Python can call all of it too.

In its functions, `A` is `problem.rows`, or `problem.columns` for a column in the place of a row.
`loss` is `problem.compiled_loss`, and `penalty` is `problem.compiled_penalty`.
`adsg-bench init FOLDER --compiled` writes a method that uses it.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .jit import helper, kernel
    from .matrix import row_add, row_dot, row_entries, row_prefetch
    from .multiclass import row_add_outer, row_margins
    from .parts import class_derivatives, derivative
    from .proximal import penalty_derivative, prox, prox_coordinate

__all__ = [
    "class_derivatives",
    "derivative",
    "helper",
    "kernel",
    "penalty_derivative",
    "prox",
    "prox_coordinate",
    "row_add",
    "row_add_outer",
    "row_dot",
    "row_entries",
    "row_margins",
    "row_prefetch",
]


def __getattr__(name: str) -> Any:
    """numba takes long to import, so the kit is loaded when it is first asked for."""
    if name in __all__:
        for module in "jit", "parts", "proximal", "matrix", "multiclass":
            if found := vars(import_module(f"{__name__}.{module}")).get(name):
                return found
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
