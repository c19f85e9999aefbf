"""The errors below which nothing in a config looks at a trial, so that it may stop."""

from collections.abc import Callable, Mapping
from typing import Any

from ...schema.proofs import proven_relative, proven_suboptimality

Bottom = tuple[tuple[str, float], ...]
"""The lowest level that is used of each error, by its name. An empty one stops no trial."""

PROVEN: dict[str, Callable[[Mapping[str, float]], Any]] = {
    "suboptimality": proven_suboptimality,
    "relative_suboptimality": proven_relative,
    "gap": lambda point: point["objective"] - point["dual_objective"],
}
"""The errors that can have a bottom, each with the most that it can be at a logged point."""


def is_below(bottom: Bottom, point: Mapping[str, float]) -> bool:
    """Whether every error is provably at half its level.

    The judge adds the gap of F* to a level that it reads off a curve, and the half allows for that.
    """
    return bool(bottom) and all(PROVEN[name](point) <= level / 2 for name, level in bottom)
