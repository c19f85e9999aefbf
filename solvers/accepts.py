"""Three kinds of problem are given only to a solver that lists them in its `accepts`.

- `nonconvex`: The loss or the penalty is not convex.
- `smooth_penalty`: The prox leaves the penalty out. So the method must step along
  `problem.smooth_gradient(x)`, or add `penalty_derivative` in its kernel.
- `multiclass`: Margins and slopes are n × K arrays, and `problem.d` is the length of x.

A subclass that replaces any code of a built-in method must list them again.
"""

import inspect
from typing import Any

from ..plugins import Origin
from ..problems import Formulation

KINDS = {
    "nonconvex": "a problem that is not convex",
    "smooth_penalty": "a smooth penalty",
    "multiclass": "a loss with a margin for each class",
}

_NOT_OF_THE_STEPS = ("refusal", "further_needs", "random", "repeatable", "cores")
"""A subclass that replaces only these members still takes the steps of its base."""


def kinds_of(asked: Formulation) -> list[str]:
    """Return the kinds that a solver must accept to be given such a problem."""
    holds = {
        "nonconvex": not asked.convex,
        "smooth_penalty": asked.smooth_penalty,
        "multiclass": asked.multiclass,
    }
    return [kind for kind in KINDS if holds[kind]]


def accepted_by(solver_class: type) -> tuple[str, ...]:
    """Return the kinds that a `solver_class` lists, or inherits.

    What a built-in method accepts says nothing of a user's code in the place of its own.
    """
    for base in solver_class.__mro__:
        words = _words(vars(base).get("accepts"))
        # An older solver may have an attribute of this name for its own ends.
        if words is None or not set(words) <= set(KINDS):
            continue
        if Origin.is_built_in(base) and _replaces_our_code(solver_class):
            return ()
        return words
    return ()


def unaccepted(solver_class: Any, asked: Formulation) -> str | None:
    """Return why a `solver_class` is not given this kind of problem, or None if it is."""
    kinds = kinds_of(asked)
    missing = [KINDS[kind] for kind in kinds if kind not in solver_class._accepts]
    if not missing:
        return None
    reason = f"it does not take {' or '.join(missing)}"
    if Origin.is_built_in(solver_class):
        return reason
    line = repr(tuple(kinds)).replace("'", '"')
    reason += f"; a solver that does says so with `accepts = {line}`"
    for word in _words(getattr(solver_class, "accepts", None)) or ():
        if word not in KINDS:
            return f"{reason}, and {word!r} is not one of {', '.join(KINDS)}"
    return reason


def _words(value: Any) -> tuple[str, ...] | None:
    """The texts that a value lists, or None if it is no such list."""
    if isinstance(value, str):
        return (value,)
    is_a_list = isinstance(value, tuple | list | set | frozenset)
    if is_a_list and all(isinstance(entry, str) for entry in value):
        return tuple(value)
    return None


def _replaces_our_code(solver_class: type) -> bool:
    """Whether a user's class or mixin stands in for a method or a property of a built-in base."""
    if Origin.is_built_in(solver_class):
        return False
    for base in filter(Origin.is_built_in, solver_class.__mro__):
        for name, member in vars(base).items():
            is_code = inspect.isroutine(member) or isinstance(member, property)
            if not is_code or name in _NOT_OF_THE_STEPS or name.startswith(("__", "model_")):
                continue
            owner = next(parent for parent in solver_class.__mro__ if name in vars(parent))
            if not Origin.is_built_in(owner):
                return True
    return False
