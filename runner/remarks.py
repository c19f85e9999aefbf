"""What a reader of the results must be told, whoever started the run."""

import json
import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from .experiment import Experiment

_ROUNDING = 1e-12


def below_optimum(curves: pd.DataFrame) -> Iterator[str]:
    """No F(x) can be under F* less its gap. If one is, the certificate is wrong."""
    start = curves.groupby(["role", "problem"])["objective"].transform("first")
    below = curves[curves["suboptimality"] < -curves["optimum_gap"] - _ROUNDING * start]
    for (dataset, problem, solver), rows in below.groupby(["dataset", "problem", "solver"]):
        worst = rows.loc[rows["suboptimality"].idxmin()]
        yield (
            f"{dataset}, {problem}: {solver} goes {-worst.suboptimality:.1e} below F*, whose gap "
            f"is {worst.optimum_gap:.1e}. The optimum is wrong; --force finds it again"
        )


def warnings(experiment: Experiment) -> Iterator[str]:
    for case in experiment.cases:
        optima = [experiment.optima.get(case.objective(each)) for each in case.instances]
        if gaps := [max(each.levels.gap) for each in optima if each and not each.levels.certified]:
            objective = case.objective(0)
            cause = "Allow more time with `reference: {seconds: ...}`"
            if not (objective.l1[-1] or objective.l2):
                cause = "Without a penalty no certificate exists"
            yield f"{case}: F* is not certified; the duality gap is {max(gaps):.1e}. {cause}"
    for row in experiment.tuning:
        where = f"{row['dataset']}, {row['problem']}: {row['solver']}"
        if row["chosen"] and math.isinf(row["suboptimality"]):
            yield f"{where} diverged or failed with every value tried"
        elif row["at_edge"]:
            values = json.loads(row["params"])
            edges = settings({key: values[key] for key in row["at_edge"].split(", ")})
            yield f"{where} is best at the edge of its grid ({edges}); widen the grid"


def settings(values: dict[str, Any]) -> str:
    return ", ".join(
        f"{k}={v:g}" if isinstance(v, float) else f"{k}={v}" for k, v in values.items()
    )
