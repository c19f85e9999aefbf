"""The method gets a loss that records each margin at which its derivative is taken.

That covers `problem.gradient`, `linearise`, `slopes`, `loss.derivatives`, and `derivative` in a
kernel. For a method with its own formula, `problem.margins` and `row_dot` are recorded instead, as
are the products of a vector with `problem.A`, its rows or its `toarray()`. A product of dense rows
may be `@`, `dot`, `inner` or `einsum`, and the rows may first be multiplied by their labels.

Work is hidden if a method runs in C or JAX, or if its own formula reads `indptr` and `data`, sums
`X * x`, or uses a matrix made from ours, as by `np.asarray`, `csr_matrix` or `A.multiply`. To make
it visible, take the slopes from our loss. If only the full gradients are hidden, `passes` is `ok`
even if they are not charged. The report then measures 0.0 "on all rows at once".
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
from scipy import sparse

from ...native.jit import inline
from ...native.loads import atomic_add
from ...native.parts import class_slopes, pack, slope
from ...problems import Loss, MulticlassLoss, Problem
from ...problems.mean_loss import MeanLoss
from .interpreter import Interpreter
from .places import Site, calling_site

CAPACITY = 1_000_000
_COUNT, _FIRST_SHIFTED, _SHIFT, _HEADER = range(4)
"""The first entries of the array that the loss writes into. The margins follow."""

_USUAL_SHIFT = 0.05
_TINY_SHIFT = 1e-7
"""It changes a gradient, but no comparison of a line search."""


class Call(NamedTuple):
    """A run of recorded margins that one call has made."""

    start: int
    stop: int
    site: Site
    is_product: bool
    """Whether they come from a product with the matrix, and not from the loss."""


def _recorded_derivative(loss: Any, margin: float, label: float) -> float:
    derivative = slope(loss.inner, margin, label)
    if label == 0:  # This lane lies past the end of the data.
        return derivative
    return derivative + _record(loss, margin, label)


def _recorded_class_derivative(loss: Any, margins: np.ndarray, label: int) -> None:
    shift = _record(loss, margins[0], label + 1.0)  # The first of K margins stands for all.
    class_slopes(loss.inner, margins, label)
    for k in range(len(margins)):
        margins[k] += shift


@inline
def _record(loss: Any, margin: float, label: float) -> float:
    """Write down one evaluation, and return how far its result is to be shifted."""
    position = atomic_add(loss.record, _COUNT, 1.0)
    if position < CAPACITY:
        loss.record[_HEADER + int(position)] = margin
        loss.labels[int(position)] = label
    if position >= loss.record[_FIRST_SHIFTED]:
        return loss.record[_SHIFT] * (1 + math.sin(position) / 2)
    return 0.0


class Recorder(Interpreter):
    """Records one run. It can also shift some results, to show what depends on them.

    Args:
        interprets: Whether the user's kernels run as Python, which shows their products too.
        shift_from: The position in the record from which on all results are shifted.
        shift: About how far they are shifted.
        shift_site: A site whose results are all shifted.
    """

    def __init__(
        self,
        interprets: bool,
        shift_from: float = math.inf,
        shift: float = _USUAL_SHIFT,
        shift_site: Site | None = None,
    ) -> None:
        super().__init__(interprets)
        self.calls: list[Call] = []
        self.labels = np.zeros(CAPACITY)
        """The label of each margin that the loss was given, and 0 for those of products."""
        self.K = 1
        """The margins of a row, in the problem that it records."""
        self._shift_site = shift_site
        self._record = np.empty(_HEADER + CAPACITY)
        self._record[:_HEADER] = 0, shift_from, shift

    @property
    def count(self) -> int:
        """How many margins have been evaluated."""
        return int(self._record[_COUNT])

    @property
    def margins(self) -> np.ndarray:
        """Those that were recorded, in their order."""
        return self._record[_HEADER : _HEADER + self.count]

    @contextmanager
    def installed(self) -> Iterator[None]:
        compiled, margins = Loss.compiled, MeanLoss.margins
        compiled_on_classes = MulticlassLoss.compiled
        packed: dict[Loss, Any] = {}

        def recorded_loss(loss: Loss) -> Any:
            if loss not in packed:
                arrays = {"record": self._record, "labels": self.labels}
                if isinstance(loss, MulticlassLoss):
                    fields = {"inner": compiled_on_classes(loss), **arrays}
                    packed[loss] = pack(fields, on_classes=_recorded_class_derivative)
                else:
                    fields = {"inner": compiled(loss), **arrays}
                    packed[loss] = pack(fields, on_numbers=_recorded_derivative)
            return packed[loss]

        def recorded_margins(problem: MeanLoss, x: np.ndarray) -> np.ndarray:
            return self.on_product(margins(problem, x))

        # The classes are changed, so that a problem that the method builds itself is recorded too.
        with (
            super().installed(),
            patch.object(Loss, "compiled", recorded_loss),
            patch.object(MulticlassLoss, "compiled", recorded_loss),
            patch.object(MeanLoss, "margins", recorded_margins),
        ):
            yield

    def prepare(self, problem: Problem) -> Problem:
        """Make the method's copy of a `problem` report to this recorder."""
        vars(problem).pop("compiled_loss", None)
        self.K = problem.K
        problem.A = _watched_matrix(problem.A, self)
        return problem

    @contextmanager
    def around_machine_code(self) -> Iterator[None]:
        start, site = self.count, calling_site()
        if self._shift_site is not None:
            self._record[_FIRST_SHIFTED] = 0 if site == self._shift_site else math.inf
        yield
        if self.count > start:
            self.calls.append(Call(start, self.count, site, is_product=False))

    def on_product(self, margins: Any) -> Any:
        start, site = self.count, calling_site()
        values = np.ravel(margins)[:: self.K]
        stop = start + len(values)
        if stop <= CAPACITY:
            self._record[_HEADER + start : _HEADER + stop] = values
        self._record[_COUNT] = stop
        self.calls.append(Call(start, stop, site, is_product=True))
        # Equal shifts would cancel in a difference of two gradients.
        variation: Any = 1 + math.sin(start) / 2
        if self.K > 1:  # So would equal shifts of a row's margins.
            variation = variation * np.arange(1, self.K + 1) ** 2 / self.K**2
        if self._shift_site is None and stop > self._record[_FIRST_SHIFTED]:
            return margins + self._record[_SHIFT] * variation
        if site == self._shift_site:
            return margins + _TINY_SHIFT * variation
        return margins


def _watched_matrix(A: sparse.csr_array, recorder: Recorder) -> sparse.csr_array:
    """The matrix, such that it and the rows taken from it report their products with a vector."""
    d = A.shape[1]
    shapes_of_x = [(d, recorder.K)] if recorder.K > 1 else [(d,), (d, 1)]
    first_column = A[:, [0]].toarray().ravel()
    negated_entries = set(-first_column) - set(first_column)

    def reported(rows: Any, other: Any, product: Any) -> Any:
        if rows.shape[-1:] != (d,) or np.shape(other) not in shapes_of_x:
            return product
        if not isinstance(rows, Signed) or recorder.K > 1:
            return recorder.on_product(product)
        # The record has the margins of the rows of A. A row's first entry tells its sign.
        is_negated = [entry in negated_entries for entry in plain(rows)[..., 0].flat]
        signs = np.where(is_negated, -1.0, 1.0).reshape(np.shape(product))
        return signs * recorder.on_product(signs * product)

    class Dense(np.ndarray):
        def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **keywords: Any) -> Any:
            if "out" in keywords:
                keywords["out"] = tuple(map(plain, keywords["out"]))
            result = getattr(ufunc, method)(*map(plain, inputs), **keywords)
            if ufunc is np.matmul:
                return either_order(inputs[0], inputs[1], result)
            if method == "__call__" and _changes_signs_of_rows(ufunc, inputs, result, d):
                return result.view(Signed)
            return result

        def __array_function__(self, function: Any, types: Any, inputs: Any, keywords: Any) -> Any:
            if function is np.dot and len(inputs) == 2:
                left, right = inputs
                return either_order(left, right, np.dot(plain(left), plain(right), **keywords))
            if function in (np.einsum, np.inner):
                product = function(*map(plain, inputs), **keywords)
                factors = [value for value in inputs if not isinstance(value, str)]
                others = [value for value in factors if not isinstance(value, Dense)]
                if len(factors) == 2 and len(others) == 1 and np.shape(product) == self.shape[:-1]:
                    return reported(self, others[0], product)
                return product
            return super().__array_function__(function, types, inputs, keywords)

        def dot(self, other: Any) -> Any:  # type: ignore[override]
            return np.dot(self, other)

    class Signed(Dense):
        """Rows of which some are negated, as when the labels are multiplied into them."""

    def plain(value: Any) -> Any:
        return np.asarray(value) if isinstance(value, Dense) else value

    def either_order(left: Any, right: Any, product: Any) -> Any:
        if isinstance(left, Dense) and isinstance(right, Dense):  # the norm of a row
            return product
        if isinstance(left, Dense):
            return reported(left, right, product)
        return reported(right.T, left, product)

    class Sparse(sparse.csr_array):
        def __matmul__(self, other: Any) -> Any:
            return reported(self, other, super().__matmul__(other))

        def toarray(self, *arguments: Any, **keywords: Any) -> np.ndarray:
            return super().toarray(*arguments, **keywords).view(Dense)

        def todense(self, *arguments: Any, **keywords: Any) -> np.ndarray:
            return self.toarray(*arguments, **keywords)

    return Sparse(A)


def _changes_signs_of_rows(ufunc: Any, inputs: tuple, result: Any, d: int) -> bool:
    """Whether a `ufunc` has multiplied each row of a matrix with `d` columns by 1 or by -1."""
    if ufunc not in (np.multiply, np.negative) or np.shape(result)[1:] != (d,):
        return False
    if ufunc is np.negative:
        return True
    for factor in inputs:
        if np.shape(factor) == (len(result), 1) and (np.abs(np.asarray(factor)) == 1).all():
            return True
    return False
