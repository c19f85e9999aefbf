"""Facts are the numbers about a problem that the papers tabulate.

They go to `tables/facts.parquet`, and a config that has facts needs no solvers.

- `rows`, `columns`, `nonzeros`, `density`: The size of the data.
- `omega`, `omega_bar`: APPROX's ω and ω̄, the largest and the weighted mean number of nonzeros in a
  row. `dual_omega` and `dual_omega_bar` are those of the SVM's dual.
- `support`: The number of nonzeros of x*.
- `r1`, `r2`: The ratios in ASGCD's Table 3, of its bound to that of the Euclidean method.
- `distance_fr_8`: ‖x*‖ᵥ of APPROX's Table 7. The rule `fr` can also be `rt` or `nc`, and 8 can be
  any τ.
"""

import math
import re
from collections.abc import Callable
from typing import cast

import numpy as np

from ..problems import Problem
from .asgcd import norm_constants
from .separable import Eso, Separable

_OF_DATA: dict[str, Callable[[Problem], float]] = {
    "rows": lambda problem: problem.n,
    "columns": lambda problem: problem.rows.width,
    "nonzeros": lambda problem: problem.A.count_nonzero(),
    "density": lambda problem: problem.A.count_nonzero() / (problem.n * problem.rows.width),
    "omega": lambda problem: Separable(problem, dual=False).omegas().max(),
    "omega_bar": lambda problem: Separable(problem, dual=False).omega_bar(),
    "dual_omega": lambda problem: Separable(problem, dual=True).omegas().max(),
    "dual_omega_bar": lambda problem: Separable(problem, dual=True).omega_bar(),
}
_OF_OPTIMUM: dict[str, Callable[[Problem, np.ndarray], float]] = {
    "support": lambda problem, x: int(np.count_nonzero(x)),
    "r1": lambda problem, x: _rate(x, problem.entry_smoothness(), problem.sample_smoothness()),
    "r2": lambda problem, x: _rate(x, problem.smoothness(width=1), problem.smoothness()),
}
_DISTANCE = re.compile(r"distance_(fr|rt|nc)_([1-9][0-9]{0,9})")

NAMES = (*_OF_DATA, *_OF_OPTIMUM, "distance_fr_8")
"""Every fact. The last stands for any ESO rule and τ."""


def is_fact(name: str) -> bool:
    return name in _OF_DATA or needs_optimum(name)


def needs_optimum(name: str) -> bool:
    return name in _OF_OPTIMUM or bool(_DISTANCE.fullmatch(name))


def measure(name: str, problem: Problem, optimum: np.ndarray | None = None) -> float:
    if name in _OF_DATA:
        return float(_OF_DATA[name](problem))
    if optimum is None:
        raise ValueError(f"the fact {name} needs the optimum")
    if match := _DISTANCE.fullmatch(name):
        # ‖x*‖ᵥ of APPROX's Table 7, whose losses are sums.
        tau = min(int(match[2]), problem.rows.width)
        v = Separable(problem, dual=False).eso(tau, cast(Eso, match[1]))
        return math.sqrt(problem.n * np.repeat(v, problem.K) @ optimum**2)
    return _OF_OPTIMUM[name](problem, optimum)


def _rate(x: np.ndarray, in_l1: float, in_l2: float) -> float:
    """ASGCD's Table 3: its bound over that of the Euclidean method, from their constants."""
    if not x.any():
        return math.nan
    _, C = norm_constants(len(x))
    return math.sqrt(C * in_l1 / in_l2) * float(np.abs(x).sum() / np.linalg.norm(x))
