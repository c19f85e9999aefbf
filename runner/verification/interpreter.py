"""Runs a user's kernels as plain Python, which checks every index and knows every line.

Machine code with numba's `boundscheck` would say that an index is out of range, but not where.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any
from unittest.mock import patch

import numpy as np
from numba.core.dispatcher import Dispatcher
from numba.core.registry import CPUDispatcher

from ...native import matrix, multiclass, parts, proximal
from ...native.matrix import Matrix
from ...native.proximal import Regulariser, proximal_map
from ...problems.gradient import fill_class_slopes, fill_slopes
from .places import is_users_file

_NO_SMOOTHING = np.empty(0)


class Interpreter:
    """Stands between Python and every numba function that it calls.

    Args:
        interprets: Whether the user's functions run as Python. If not, all run as machine code.
    """

    def __init__(self, interprets: bool = True) -> None:
        self.interprets = interprets
        self.has_interpreted = False
        self._kit: dict[Any, Callable[..., Any]] = {
            matrix.row_dot: self._row_dot,
            matrix.row_add: _row_add,
            matrix.row_entries: _row_entries,
            matrix.row_prefetch: lambda A, i: None,
            multiclass.row_margins: self._row_margins,
            multiclass.row_add_outer: _row_add_outer,
            parts.derivative: _derivative,
            parts.class_derivatives: _class_derivatives,
            proximal.prox: _prox,
            proximal.prox_coordinate: _prox_coordinate,
        }

    @contextmanager
    def installed(self) -> Iterator[None]:
        """Take over the calls of numba functions, in all threads, within this context."""

        def call(function: Any, *arguments: Any, **keywords: Any) -> Any:
            return self._call(function, arguments, keywords)

        with patch.object(CPUDispatcher, "__call__", call):
            yield

    def around_machine_code(self) -> AbstractContextManager:
        """Return the context in which a call of machine code runs."""
        return nullcontext()

    def on_product(self, margins: Any) -> Any:
        """Hear of the `margins` that rows of the data have with a vector, and return them."""
        return margins

    def _call(self, function: Any, arguments: tuple, keywords: dict[str, Any]) -> Any:
        if self.interprets:
            if function in self._kit:
                return self._kit[function](*arguments, **keywords)
            if is_users_file(function.py_func.__code__.co_filename):
                self.has_interpreted = True
                return function.py_func(*map(_for_python, arguments), **keywords)
            if function.targetoptions.get("no_cpython_wrapper"):
                raise TypeError(f"only compiled code can call {function.__name__}")
        with self.around_machine_code():
            return Dispatcher.__call__(function, *arguments, **keywords)

    def _row_dot(self, A: Matrix, i: int, x: np.ndarray) -> float:
        columns, values = _row_entries(A, i)
        product = values @ x[columns]
        is_a_row = A.width < len(A.indptr) - 1  # Products are counted on tall data alone.
        return self.on_product(product) if is_a_row else product

    def _row_margins(self, A: Matrix, i: int, x: np.ndarray, margins: np.ndarray) -> None:
        margins[:] = self._row_dot(A, i, _by_classes(A, x, len(margins)))


class _RowStarts(np.ndarray):
    """The `indptr` of a matrix. A negative row would get no entries from it, or another row's."""

    def __getitem__(self, index: Any) -> Any:
        # A drawn row is a NumPy integer. The -1 that is written in `indptr[-1]` is not.
        is_negative_row = isinstance(index, np.integer) and index < 0
        if is_negative_row and not self.flags.owndata:  # A copy may serve another purpose.
            raise IndexError(f"row {index} is out of bounds for a matrix with {len(self) - 1} rows")
        return np.asarray(self)[index]

    def __array_wrap__(self, array: Any, context: Any = None, scalar: bool = False) -> Any:
        return array[()] if scalar else np.asarray(array)


def _for_python(value: Any) -> Any:
    """An argument of a kernel that runs as Python, with a check on the rows of our matrix."""
    if isinstance(value, Matrix) and not isinstance(value.indptr, _RowStarts):
        signed = Matrix(*map(_signed, value))
        return signed._replace(indptr=signed.indptr.view(_RowStarts))
    if _is_indptr(value):
        return _signed(value).view(_RowStarts)
    return _signed(value)


def _is_indptr(value: Any) -> bool:
    """Of the read-only arrays of a problem, only an `indptr` has whole numbers that rise from 0."""
    if type(value) is not np.ndarray or value.flags.writeable:
        return False
    if value.dtype.kind not in "iu" or value.ndim != 1 or len(value) < 2:
        return False
    return bool(value[0] == 0 and (value[:-1] <= value[1:]).all())


def _signed(value: Any) -> Any:
    """Our unsigned indices as signed ones, since 0 - 1 is -1 for them in numba but not in NumPy."""
    if isinstance(value, np.ndarray) and value.dtype == np.uint32 and not value.flags.writeable:
        return value.astype(np.int64)
    return value


# The kit of `adsg_bench.native`, in plain Python and with checks


def _row_entries(A: Matrix, i: int) -> tuple[np.ndarray, np.ndarray]:
    rows = len(A.indptr) - 1
    if not 0 <= i < rows:
        raise IndexError(f"row {i} is out of bounds for a matrix with {rows} rows")
    entries = slice(A.indptr[i], A.indptr[i + 1])
    return A.indices[entries], A.data[entries]


def _row_add(A: Matrix, i: int, scale: float, x: np.ndarray) -> None:
    columns, values = _row_entries(A, i)
    x[columns] += scale * values


def _by_classes(A: Matrix, x: np.ndarray, K: int) -> np.ndarray:
    if len(x) != A.width * K:
        raise IndexError(f"{A.width} columns of {K} classes are out of step with {len(x)} entries")
    return x.reshape(-1, K)


def _row_add_outer(A: Matrix, i: int, scale: float, slopes: np.ndarray, x: np.ndarray) -> None:
    columns, values = _row_entries(A, i)
    _by_classes(A, x, len(slopes))[columns] += scale * np.outer(values, slopes)


def _class_derivatives(loss: Any, margins: np.ndarray, label: int) -> None:
    if not 0 <= label < len(margins):
        raise IndexError(f"class {label} is out of bounds for {len(margins)} margins")
    labels = np.array([label], np.int64)
    labels.flags.writeable = False
    fill_class_slopes(loss, margins.reshape(1, -1), labels)


def _derivative(loss: Any, margin: float, label: float) -> float:
    labels, slopes = np.array([label], np.float64), np.empty(1)
    labels.flags.writeable = False  # as a problem's are, so that one kernel serves both
    fill_slopes(loss, np.array([margin], np.float64), labels, _NO_SMOOTHING, slopes)
    return slopes[0]


def _prox(penalty: Regulariser, x: np.ndarray, step: float) -> None:
    x[:] = proximal_map(penalty, x, step)


def _prox_coordinate(penalty: Regulariser, v: float, step: float, j: int) -> float:
    # The problems of the checks have the plain penalty, which treats all coordinates alike.
    if not 0 <= j < penalty.features:
        raise IndexError(f"coordinate {j} is out of bounds for {penalty.features} coordinates")
    return proximal_map(penalty, np.array([v]), step)[0]
