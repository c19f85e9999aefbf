"""Measures all merged curves from the best F* that any of their runs found."""

import numpy as np
import pandas as pd

PROBLEM = ["role", "problem", "instance", "path_index"]
"""The columns that together name one objective."""


def best_optima(curves: pd.DataFrame) -> pd.DataFrame:
    """For each objective, the lowest F* found, with the narrowest gap that all runs prove."""
    found = curves[[*PROBLEM, "optimum", "optimum_gap", "certified"]].drop_duplicates()
    lowest = found.groupby(PROBLEM)["optimum"].transform("min")
    # Each run's lower bound on the true optimum holds for the lowest value too.
    gaps = (found["optimum_gap"] - (found["optimum"] - lowest)).clip(lower=0)
    found = found.assign(optimum=lowest, optimum_gap=gaps)
    how = {"optimum": "min", "optimum_gap": "min", "certified": "any"}
    return found.groupby(PROBLEM, as_index=False).agg(how)


def measured_from(optima: pd.DataFrame, curves: pd.DataFrame) -> pd.DataFrame:
    """The curves with these optima, and with the errors that follow from them."""
    curves = curves.reset_index(drop=True)
    best = curves[PROBLEM].merge(optima, on=PROBLEM, how="left")
    known = best["optimum"].notna()
    curves = curves.assign(
        **{name: best[name].where(known, curves[name]) for name in optima.columns.drop(PROBLEM)}
    )
    error, start = (curves[name] - curves["optimum"] for name in ("objective", "initial_objective"))
    # Where the start is the best point known, only a certificate says that it is optimal.
    relative = (error / start).where(start > 0, np.where(curves["certified"], 0.0, 1.0))
    return curves.assign(suboptimality=error, relative_suboptimality=relative)
