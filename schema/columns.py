"""The columns of the tables in a result folder."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pyarrow as pa

_TEXT, _WHOLE, _REAL, _FLAG = pa.string(), pa.int64(), pa.float64(), pa.bool_()


class Column(NamedTuple):
    """A column of a table, with what the manual says of it."""

    name: str
    type: pa.DataType
    meaning: str


_INSTANCE = Column("instance", _WHOLE, "The instance of the data, where each trial has its own.")

CASE_COLUMNS = (
    Column("dataset", _TEXT, "The data that was really used."),
    Column("role", _TEXT, "The config's name for the place that this data fills."),
    Column("data_kind", _TEXT, "`real` or `synthetic`, followed by `stand-in` if it is one."),
    Column("problem", _TEXT, "The problem's name."),
)
"""The curves, the tuning and the facts all begin with these columns."""

CURVE_COLUMNS = (
    Column("solver", _TEXT, "The solver's label."),
    Column("algorithm", _TEXT, "The method's name."),
    Column("params", _TEXT, "The values of its parameters that were really used, as JSON."),
    Column("kernel", _TEXT, "The kernel that ran, if the method has a choice."),
    Column("reading", _TEXT, "The reading's name, or empty."),
    Column("trial", _WHOLE, "The trial's number, from 0."),
    Column(
        "seed",
        _WHOLE,
        "The random stream is NumPy's `SeedSequence(seed, spawn_key=(trial,))`.",
    ),
    Column(
        "epoch",
        _WHOLE,
        "The epoch that the point ends or lies in, and 0 at the start. The last row with a number "
        "is that epoch's end.",
    ),
    Column(
        "passes",
        _REAL,
        "The work so far. One pass is n·d partial derivatives of single samples, so a full "
        "gradient is 1, and an epoch of SVRG with m = n is 2. It is empty for a library that "
        "counts no passes.",
    ),
    Column(
        "time",
        _REAL,
        "The seconds in the solver, with its set-up and its sampling. Compiling, loading, laying "
        "out the matrix and logging are left out.",
    ),
    Column("objective", _REAL, "F(x)."),
    Column(
        "suboptimality",
        _REAL,
        "F(x) − F*. It is never clipped, so it can be below 0 by `optimum_gap`.",
    ),
    Column(
        "relative_suboptimality",
        _REAL,
        "That over F(x₀) − F*, so it begins at 1. It is 0 where the start x₀ is certified to be "
        "optimal.",
    ),
    Column(
        "optimum",
        _REAL,
        "F*. If that is not certified, it is the least objective that the search or any trial has "
        "reached. In a run without F*, this and both suboptimalities are empty, unless "
        "`reference` is `best_seen`.",
    ),
    Column(
        "optimum_gap",
        _REAL,
        "The duality gap of F*: the true optimum lies at most so far below `optimum`. A `tol` or "
        "a level counts as reached only if it holds throughout that interval.",
    ),
    Column(
        "gap",
        _REAL,
        "The iterate's duality gap. This and the next two are empty unless the method, the "
        "budget, a figure or `log` needs them.",
    ),
    Column("kkt", _REAL, "The length of the iterate's shortest subgradient."),
    Column("dual_objective", _REAL, "The lower bound on F* that the iterate gives."),
    Column("l1", _REAL, "The weight of the penalty."),
    Column("l2", _REAL, "The weight of ‖x‖²/2."),
    Column(
        "path_index",
        _WHOLE,
        "The place on a path of λ. `epoch`, `passes`, `time` and the counts start again at each "
        "place.",
    ),
    _INSTANCE,
    Column("nnz", _WHOLE, "The nonzeros of x, without the intercept."),
    Column("status", _TEXT, "How the trial ended."),
    Column("host", _TEXT, "The machine that ran the trial."),
    Column("beside", _WHOLE, "The most trials of this run that ran beside it on that machine."),
    Column("threads", _WHOLE, "The trial's threads."),
    Column(
        "initial_objective",
        _REAL,
        "F(x₀), at the config's `start`. On a path too it is that start, and not the point at "
        "which the last λ ended.",
    ),
    Column("certified", _FLAG, "Whether `optimum_gap` is small enough to certify F*."),
    Column(
        "compiled",
        _FLAG,
        "Whether the method runs as machine code. It is empty in results of the first release.",
    ),
    Column(
        "solver_cpu_time",
        _REAL,
        "The CPU time within `time`, of all threads and of programs that the solver waited for. A "
        "value far under `time` tells of a busy machine. For a solver that reports its own "
        "seconds, it is those times the share of a CPU that it had. It is empty in results of the "
        "releases 0.1.0.",
    ),
)
"""`curves.parquet` goes on with these. After them it has a column for each measure that the run
logged, and for each number that a method reports or counts, which is empty for the other methods.
"""

FACT_COLUMNS = (
    _INSTANCE,
    Column("fact", _TEXT, "The fact's name."),
    Column("value", _REAL, "Its value."),
)
"""`tables/facts.parquet` has a row for each fact about each problem and instance."""

TUNING_COLUMNS = (
    Column("solver", _TEXT, "The solver's label."),
    Column("params", _TEXT, "The candidate's values of the tuned parameters, as JSON."),
    Column("trials", _WHOLE, "The number of its trials."),
    Column(
        "suboptimality",
        _REAL,
        "The geometric mean of their F − F* at the end of the budget. It is 0 if all met the "
        "stopping rule or came as close to F* as its gap can show.",
    ),
    Column("work", _REAL, "The mean work that they needed for that, or else all that they spent."),
    Column(
        "work_unit",
        _TEXT,
        "The unit of `work`: `passes`, `time`, or one of the solver's counts.",
    ),
    Column("chosen", _FLAG, "Whether it is the winner."),
    Column(
        "at_edge",
        _TEXT,
        "For the winner, the parameters that are at an end of their list or search.",
    ),
    Column("stopped_early", _FLAG, "Whether `tune: auto` only probed it, or gave it up."),
    Column("passes_spent", _REAL, "All the passes that the tuning spent on it."),
    Column("tuned_by", _TEXT, "The measure under `by`, if the tuning has one."),
    Column("score", _REAL, "The candidate's mean of that measure."),
    Column(
        "holdout",
        _REAL,
        "The share of the training rows on which that measure was taken, if any.",
    ),
)
"""`tables/tuning.parquet` has a row for each candidate."""

CURVES = {column.name: column.type for column in CASE_COLUMNS + CURVE_COLUMNS}
FACTS = {column.name: column.type for column in CASE_COLUMNS + FACT_COLUMNS}
TUNING = {column.name: column.type for column in CASE_COLUMNS + TUNING_COLUMNS}
TUNING_CURVES = CURVES | {"candidate": _TEXT}
"""`tables/tuning_curves.parquet` has the columns of the curves, and `candidate`, which is one of
the tuning's `params`. With a `holdout`, its measures of test rows are of the held-out rows.
"""


def ends_of_epochs(epochs: np.ndarray) -> np.ndarray:
    """Return which points end an epoch, given the `epochs` of one trial at one λ, in their order.

    A point inside an epoch has that epoch's number, so the end is the last point with its number.
    """
    return np.diff(epochs, append=np.inf) != 0


def curves_schema(names: Iterable[str]) -> pa.Schema:
    """Return the columns of curves.parquet, with these `names` of measures and methods' numbers."""
    return pa.schema(CURVES | dict.fromkeys(names, _REAL))


def tuning_curves_schema(names: Iterable[str]) -> pa.Schema:
    """Return the columns of tuning_curves.parquet, with these further `names`."""
    return pa.schema(TUNING_CURVES | dict.fromkeys(names, _REAL))
