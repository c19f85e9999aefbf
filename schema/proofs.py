"""What a duality gap proves about an error. A level counts as reached only by these bounds.

The columns that the functions take may be numbers or arrays.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

ROUNDING = 1e-14
"""A difference in F that is under this share of F is taken to be rounding."""
_ON_A_COLUMN = ("kkt", "gradient_mapping", "objective")
"""The limits of a budget that the column of the same name must come down to."""


def duality_gap(rows: Any) -> Any:
    """Return the gap of each iterate.

    Args:
        rows: A table or a mapping with the columns `objective` and `dual_objective`.
    """
    with np.errstate(invalid="ignore"):
        return np.asarray(rows["objective"], float) - np.asarray(rows["dual_objective"], float)


def suboptimalities(rows: Any) -> dict[str, Any]:
    """Return the columns `suboptimality` and `relative_suboptimality`.

    Args:
        rows: A table or a mapping with the columns `objective`, `optimum`, `initial_objective`
            and `certified`.
    """
    optimum = np.asarray(rows["optimum"], float)
    with np.errstate(all="ignore"):
        error = np.asarray(rows["objective"], float) - optimum
        initial = np.asarray(rows["initial_objective"], float) - optimum
        # Where nothing better than the start is known, only a certificate makes it optimal.
        at_the_best_start = np.where(np.asarray(rows["certified"], bool), 0.0, 1.0)
        relative = np.where(initial <= 0, at_the_best_start, error / initial)
    return {"suboptimality": error, "relative_suboptimality": relative}


def proven_suboptimality(rows: Any) -> Any:
    """Return the most that F(x) − F* can be.

    Args:
        rows: A table or a mapping with the columns `objective`, `optimum` and `optimum_gap`.
    """
    with np.errstate(invalid="ignore"):
        return (rows["objective"] - rows["optimum"]) + rows["optimum_gap"]


def proven_relative(rows: Any) -> Any:
    """Return the most that (F(x) − F*) / (F(x₀) − F*) can be, which is 0 if x₀ is certified.

    Args:
        rows: A table or a mapping with the columns `objective`, `optimum`, `optimum_gap`,
            `initial_objective` and `certified`.
    """
    optimum = np.asarray(rows["optimum"], float)
    gap = np.asarray(rows["optimum_gap"], float)
    with np.errstate(all="ignore"):
        error = np.asarray(rows["objective"], float) - optimum
        initial = np.asarray(rows["initial_objective"], float) - optimum
        # The ratio is monotone in F*, so it is greatest at one end of the interval that holds F*.
        ratio = np.fmax((error + gap) / (initial + gap), np.where(initial > 0, error / initial, 0))
    ratio = np.where(np.isfinite(gap) & ~np.isnan(error), ratio, np.inf)
    return np.where(np.asarray(rows["certified"], bool) & (initial <= 0), 0.0, ratio)[()]


def has_a_rule(budget: Mapping[str, Any]) -> bool:
    """Return whether a `budget` stops a trial once it is accurate enough."""
    return any(budget.get(key) is not None for key in ("tol", "gap", *_ON_A_COLUMN))


def meets_rule(budget: Mapping[str, Any], rows: Any) -> Any:
    """Return whether each point meets a stopping rule. This is the one place that decides it.

    Args:
        budget: A mapping with any of the keys `tol`, `gap`, `kkt`, `gradient_mapping` and
            `objective`.
        rows: A table or a mapping with the column `objective`. For `tol` it needs those of
            `proven_relative`, for `gap` the column `dual_objective`, and for any other its own.
    """
    met = np.zeros(np.shape(rows["objective"]), bool)
    if budget.get("tol"):
        met |= proven_relative(rows) <= budget["tol"]
    if budget.get("gap"):
        met |= duality_gap(rows) <= budget["gap"]
    for key in _ON_A_COLUMN:
        if budget.get(key) is not None:
            met |= np.asarray(rows[key], float) <= budget[key]
    return met[()]
