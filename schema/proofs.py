"""What a duality gap proves about an error. A level counts as reached only by these bounds.

The functions take the rows of a table of curves, or any mapping with the columns that they name.
The values may be numbers or arrays.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np


def proven_suboptimality(rows: Any) -> Any:
    """The most that F(x) − F* can be, from `objective`, `optimum` and `optimum_gap`."""
    with np.errstate(invalid="ignore"):
        return (rows["objective"] - rows["optimum"]) + rows["optimum_gap"]


def proven_relative(rows: Any) -> Any:
    """The most that (F(x) − F*) / (F(x₀) − F*) can be.

    It also reads `initial_objective` and `certified`. Where x₀ is certified to be optimal it is 0.
    """
    optimum, gap = np.asarray(rows["optimum"], float), np.asarray(rows["optimum_gap"], float)
    with np.errstate(all="ignore"):
        error = np.asarray(rows["objective"], float) - optimum
        initial = np.asarray(rows["initial_objective"], float) - optimum
        # The ratio is monotone in F*, so it is greatest at one end of the interval that holds F*.
        ratio = np.fmax((error + gap) / (initial + gap), np.where(initial > 0, error / initial, 0))
    ratio = np.where(np.isfinite(gap) & ~np.isnan(error), ratio, np.inf)
    return np.where(np.asarray(rows["certified"], bool) & (initial <= 0), 0.0, ratio)[()]


def meets_rule(budget: Mapping[str, Any], rows: Any) -> Any:
    """Whether a point meets the budget's `tol`, `gap` or `kkt`. This is the one stopping rule.

    For `tol` it reads what `proven_relative` does, and for the others `dual_objective` and `kkt`.
    """
    objective = np.asarray(rows["objective"], float)
    met = np.zeros(objective.shape, bool)
    if tol := budget.get("tol"):
        met |= proven_relative(rows) <= tol
    if gap := budget.get("gap"):
        with np.errstate(invalid="ignore"):
            met |= objective - np.asarray(rows["dual_objective"], float) <= gap
    if kkt := budget.get("kkt"):
        met |= np.asarray(rows["kkt"], float) <= kkt
    return met[()]
