"""The check `runs`: the method raises no error, keeps within its arrays and gives finite numbers.

It gets tall and wide data with an empty row and an empty column, and runs in a process of its own.
So a crash, or 12 seconds without a step, is reported with its line like any other error.

Machine code checks no index, so your numba functions first run as plain Python. If they cannot, the
check cannot decide, and `NUMBA_BOUNDSCHECK=1` in the environment has numba check the indices.

A negative index counts from the end as it does in numba, so `x[j - 1]` with j = 0 is no fault. It
is one in `row_dot` and our other functions for kernels, and where a row from an array of draws is
looked up in the matrix's `indptr`.
"""

import traceback
from contextlib import suppress

import numpy as np

from ...plugins.errors import in_one_line
from ...problems import Problem
from ...solvers import Solver, Step
from .findings import Finding, Outcome
from .interpreter import Interpreter
from .method import COLUMNS, MethodUnderTest, limited
from .places import place_in, place_of
from .small_problems import make_problem

_HUGE = 1e6
"""A point with such an entry has diverged: no optimum of these problems is near it."""


class MethodFailed(Exception):
    """A method has a fault after which no other check can be trusted."""

    def __init__(self, text: str, cause: str = "") -> None:
        self.finding = Finding("runs", Outcome.FAULT, text.strip(), cause)


def short_run(
    method: MethodUnderTest, problem: Problem, solver: Solver | None = None
) -> list[Step]:
    """Return the first steps of a `method` on a `problem`, up to one that is not finite."""
    steps = []
    for step in limited(method.steps(problem, solver=solver), 10, 10, seconds=0.5):
        steps.append(step)
        if not np.isfinite(step.x).all():
            break
    return steps


def check_indices(method: MethodUnderTest, problem: Problem, solver: Solver) -> list[Step] | None:
    """Run the user's kernels as Python, and raise MethodFailed if an index is out of range.

    Returns:
        The steps, or None if the method cannot run in that way.
    """
    interpreter = Interpreter()
    try:
        with interpreter.installed():
            steps = short_run(method, problem, solver)
    except IndexError as error:
        if "out of" not in str(error):
            return None
        cause = (
            "The usual cause is a range or a draw that is off by one, or the number of rows in "
            "the place of that of the columns."
        )
        if interpreter.has_interpreted:
            cause += " Machine code checks no index, so a run would give garbage or crash."
        text = f"An index is out of range on {_shape(problem)}: {error}.\n{place_of(error)}"
        raise MethodFailed(text, cause) from None
    except Exception:  # If the compiled run raises too, that error is the one to report.
        return None
    method.interpretable |= interpreter.has_interpreted
    return steps


def check_numbers(method: MethodUnderTest, problem: Problem, solver: Solver) -> list[Step]:
    """Return the first steps, or raise MethodFailed if there is an error or a NaN in them."""
    try:
        steps = short_run(method, problem, solver)
    except ZeroDivisionError:
        raise _not_a_number(method, problem, "It divides by zero") from None
    except (Exception, SystemExit) as error:
        raise raised(error, f" on {_shape(problem)}") from None
    if not steps:
        raise MethodFailed("It yields no step.", "`iterate` must yield a Step after every epoch.")
    if not np.isfinite(steps[-1].x).all() and not _has_diverged(method, problem, steps):
        raise _not_a_number(method, problem, f"x is not finite after step {len(steps)}")
    return steps


def raised(error: BaseException, where: str = "") -> MethodFailed:
    """Return the failure of a method that has raised this `error`."""
    cause = ""
    if "read-only" in str(error) or "readonly" in str(error):
        cause = "The data of a problem cannot be changed. Work on a copy."
    return MethodFailed(
        f"It raises an error{where}. {in_one_line(error)}\n{place_of(error)}", cause
    )


def check_wide_data(method: MethodUnderTest) -> None:
    """Run on more columns than rows, where a column's number is out of range as a row's."""
    d = method.n + COLUMNS
    problem = make_problem(
        method.n, d, 4 / d, method.losses[0], seed=method.seed, gaps=True, longest_row=1.0
    )
    problem = method.penalised(problem, 0.15, 0.25)
    if method.interpretable:
        check_indices(method, problem, method.solver_for(problem))
    check_numbers(method, problem, method.solver_for(problem))


def conclusion(is_checked: bool) -> Finding:
    """Return the finding of a method without a failure, whose indices are checked or not."""
    text = "It runs on tall and on wide data, with empty rows and columns"
    if is_checked:
        return Finding("runs", Outcome.OK, f"{text}.")
    return Finding(
        "runs",
        Outcome.UNDECIDED,
        f"{text}. But its compiled code does not run as plain Python, so no index is checked.",
        "With NUMBA_BOUNDSCHECK=1 in the environment, numba checks those of its own functions.",
    )


def _shape(problem: Problem) -> str:
    return f"data with {problem.n} rows and {problem.rows.width} columns"


def _has_diverged(method: MethodUnderTest, problem: Problem, steps: list[Step]) -> bool:
    """Whether x has ceased to be finite by growing, as it does with too long a step."""
    if len(steps) > 1 and np.abs(steps[-2].x).max() > _HUGE:
        return True
    kinds = {kind for kind, _ in _floating_point_errors(method, problem)}
    return "overflow" in kinds and "divide by zero" not in kinds


def _not_a_number(method: MethodUnderTest, problem: Problem, what: str) -> MethodFailed:
    """Say where the arithmetic first fails, and whether an empty row or column is the reason."""
    errors = _floating_point_errors(method, problem)
    where = errors[0][1] if errors else ""
    A = problem.A.toarray()
    filler = np.abs(A).max() / 10
    full_rows, full_columns = A.copy(), A.copy()
    full_rows[~A.any(axis=1), A.any(axis=0).argmax()] = filler
    full_columns[A.any(axis=1).argmax(), ~A.any(axis=0)] = filler
    full = np.where(A == 0, filler, A)
    for empty, matrix in ("row", full_rows), ("column", full_columns), ("row or column", full):
        with suppress(Exception):
            steps = short_run(method, problem.with_data(matrix, problem.y))
            if np.isfinite(steps[-1].x).all():
                return MethodFailed(
                    f"{what} on data with an empty {empty}, and not without one.\n{where}",
                    f"The usual cause is a division by the norm of that {empty}, which is 0. "
                    "Real data often has one, so skip it or give it another constant.",
                )
    cause = "The usual cause is 0/0, as when a step is divided by a gradient or a move that is 0."
    return MethodFailed(f"{what} on {_shape(problem)}.\n{where}", cause)


def _floating_point_errors(method: MethodUnderTest, problem: Problem) -> list[tuple[str, str]]:
    """The kind and the place of the first error of each kind, with kernels run as Python."""
    places: dict[str, str] = {}

    def note(kind: str, _: int) -> None:
        if kind not in places:
            places[kind] = place_in(traceback.extract_stack())

    try:
        with Interpreter().installed(), np.errstate(all="call", under="ignore", call=note):
            short_run(method, problem)
    except ZeroDivisionError as error:
        places.setdefault("divide by zero", place_of(error))
    except OverflowError as error:
        places.setdefault("overflow", place_of(error))
    except Exception:  # The kernels do not run as Python, so the place stays unknown.
        pass
    return list(places.items())
