"""The two calls of the Python interface."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from ..problems import Problem, ProblemError
from ..solvers import Solver
from .config.document import Node
from .config.load import ConfigLike, load_plans
from .config.methods import refusal
from .config.model import Budget
from .config.options import Options
from .config.origins import algorithm_name, named_solver
from .config.planner import bounded
from .config.validation import validate
from .jobs.descent import Descent, warm_up
from .jobs.trials import random_stream
from .session import carry_out

_Names = str | Sequence[str]


def run(
    config: ConfigLike,
    *,
    out: str | os.PathLike[str] | None = None,
    dataset: _Names | os.PathLike[str] = (),
    only: _Names = (),
    solver: _Names = (),
    reading: _Names = (),
    trials: int | None = None,
    passes: float | None = None,
    seconds: float | None = None,
    seed: int | None = None,
    profile: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    offline: bool = False,
    fallback: bool = True,
    plot: bool = True,
    force: bool = False,
) -> pd.DataFrame:
    """Do what `adsg-bench run` does, and return the table of curves.parquet.

    `config` is a path, the name of a shipped config, or a dict with a config's keys. The keywords
    are the command's flags. Bad input raises a ValueError; a trial that raises is in the table
    with the status `failed`.
    """
    flags = dict(locals())
    options = Options.of({name: value for name, value in flags.items() if name != "config"})
    (outcome,) = carry_out(load_plans([config], options), options, several=False)
    outcome.conclude()
    return outcome.curves


@dataclass(frozen=True)
class Solution:
    x: NDArray[np.float64]
    objective: float
    """F(x)."""
    gap: float
    """A duality gap: F(x) − F* is at most this."""
    status: str
    """`converged`, `budget` or `diverged`."""
    curve: pd.DataFrame
    """epoch, passes, time, objective, dual_objective, kkt, nnz and gap at each logged point."""
    solver: Solver
    """The method with the values that it really used."""


def solve(
    A: ArrayLike | sparse.sparray | sparse.spmatrix,
    y: ArrayLike,
    solver: str | Solver = "adsg",
    *,
    loss: str = "logistic",
    l1: float = 0.0,
    l2: float = 0.0,
    passes: float | None = None,
    seconds: float | None = None,
    tol: float | None = None,
    gap: float | None = None,
    kkt: float | None = None,
    seed: int = 0,
    **params: Any,
) -> Solution:
    """Minimise mean loss + l1·‖x‖₁ + (l2/2)·‖x‖² from x = 0, with a row of A for each sample.

    `solver` is a name, with its parameters as further keywords, or an instance. The limits are
    those of a config's `budget`, but F* is not computed: `tol` is met when the duality gap proves
    it. The iterates are those of trial 0 of a config with this seed. A and y are not changed.
    """
    limits = {"passes": passes, "seconds": seconds, "tol": tol, "gap": gap, "kkt": kkt}
    budget = bounded(validate(Budget, Node.of(limits, "solve")).given())
    if isinstance(solver, str):
        method = validate(named_solver(solver), Node.of(params, solver))
    else:
        given = solver.model_dump(exclude_unset=True) | params
        method = validate(type(solver), Node.of(given, "solver")) if params else solver
    problem = Problem(A, y, loss, l1, l2)
    if reason := refusal(method, algorithm_name(type(method)), loss, problem.l1, problem.l2):
        raise ProblemError(reason)
    method = method.resolve(problem)
    warm_up(method, problem)
    descent = Descent(problem, budget, {"gap"} | budget.needs())
    status = descent.follow(method, problem.zeros(), random_stream(seed, 0))
    curve = pd.DataFrame(descent.points)
    curve["gap"] = curve["objective"] - curve["dual_objective"]
    last = descent.points[-1]
    # Every dual point bounds F*, so the best on the way certifies the last x.
    final_gap = last.objective - float(curve["dual_objective"].max())
    return Solution(np.array(descent.step.x), last.objective, final_gap, status, curve, method)
