"""A loss is a subclass of `Loss` in one file, and runs in the same compiled kernels as ours.

A config names it as `loss: {file: mine.py, width: 2}`, where `width` is one of its fields. Its
`value` is plain NumPy, on arrays. Its `derivative` takes two numbers, and numba compiles it. There
`self` holds only the fields that are numbers or lists of numbers, and a function of yours that it
calls needs the decorator `adsg_bench.native.helper`.

Your loss or penalty is tested before any certificate rests on it. One that fails still runs, with a
warning and without a duality gap. If it is not meant to be convex, write `convex = False` in its
class.
"""

import math
from abc import abstractmethod
from functools import cache
from typing import Any, ClassVar, Self

import numpy as np
import yaml

from ...native.lanes import Lanes, at_least, at_most
from ...native.parts import pack, part_class, switch
from ...plugins import PartKind
from ..gradient import fill_slopes
from ..term import Term

DerivativeRange = tuple[np.ndarray | float, np.ndarray | float]


class Loss(Term):
    """The base of a loss φ(m, y), whose fields are its parameters.

    A subclass defines `value` and `derivative`, and `smoothness` if it is smooth. With `conjugate`
    and `derivative_range` as well, its optimum can be certified.
    """

    _required: ClassVar[tuple[str, ...]] = ("value", "derivative")
    _on_lanes: ClassVar[bool] = False
    """Whether `derivative` has no branch and so works on lanes. Built-in losses that say so share
    one compiled version of each kernel."""
    _multiclass: ClassVar[bool] = False
    """Whether a sample has a margin for each class, and not one."""

    smoothness: ClassVar[Any] = math.inf
    """The largest |φ″|. It can be a property, if it depends on a parameter."""
    binary: ClassVar[bool] = False
    """Whether the labels are two classes, which are then coded as -1 and +1."""
    curvature: ClassVar[Any] = None
    """Optionally a method `curvature(m, y)`, which gives φ″ for arrays. It speeds up `adsg_plus`
    and the search for F*."""
    conjugate: ClassVar[Any] = None
    """Optionally a method `conjugate(u, y)`, which gives φ*(u, y) for u in `derivative_range`."""

    of_residual: ClassVar[bool] = False
    """Whether φ depends on m - y alone, which spares the coordinate methods a look at y."""
    quadratic: ClassVar[bool] = False
    """Whether φ is exactly (m - y)²/2."""
    piecewise_linear: ClassVar[bool] = False
    """Whether φ is the largest u·(m - y) for u within `derivative_range`. If it is also
    `of_residual`, as a quantile loss is, methods smooth it as they do `absolute`."""
    has_box_dual: ClassVar[bool] = False
    """Whether it is also the SVM's loss: those u are -yβ for 0 ≤ β ≤ 1."""

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        # `slopes` is the older name of `derivative_range`, and a subclass may define either.
        for base in cls.__mro__:
            stated = vars(base).get("derivative_range") or vars(base).get("slopes")
            if stated and (base is cls or not issubclass(base, Loss)):
                cls.derivative_range = cls.slopes = stated  # type: ignore[method-assign]
            if stated:
                break
        # What is known of a loss's formula does not hold for a subclass with another.
        if "value" in vars(cls):
            for fact in _OF_THE_FORMULA:
                if fact not in vars(cls):
                    setattr(cls, fact, vars(Loss)[fact])

    @abstractmethod
    def value(self, m: np.ndarray, y: np.ndarray) -> np.ndarray:
        """φ for arrays of margins and labels, in NumPy."""

    @abstractmethod
    def derivative(self, m: Lanes, y: Lanes) -> Lanes:
        """φ′ for one margin and one label. It is compiled, with `self` holding the fields alone."""

    def derivative_range(self, y: np.ndarray) -> DerivativeRange:
        """The least and the greatest φ′ for each label, between which φ* is finite.

        Its older name is `slopes`.
        """
        return -math.inf, math.inf

    slopes: ClassVar[Any] = derivative_range

    def curvature_near(self, m: np.ndarray, y: np.ndarray, reach: np.ndarray) -> np.ndarray:
        """About the largest φ″ within `reach` of each margin."""
        if self.curvature is None:
            return np.full(len(m), float(self.smoothness))
        return np.max([self.curvature(m + side * reach, y) for side in (-1, 0, 1)], axis=0)

    @property
    def smooth(self) -> bool:
        return math.isfinite(self.smoothness)

    @property
    def smoothable(self) -> bool:
        """Whether `Problem.smoothed` can round off its one corner, which lies at m = y."""
        return self.piecewise_linear and self.of_residual

    def derivatives(self, m: np.ndarray, y: np.ndarray) -> np.ndarray:
        """φ′ for arrays of margins and labels. A subclass need not define it."""
        m, y = (np.array(each, np.float64, order="C") for each in np.broadcast_arrays(m, y))
        labels, slopes = y.ravel(), np.empty(m.shape)
        labels.flags.writeable = False  # as a problem's are, so that one kernel serves both
        fill_slopes(self.compiled(), m.ravel(), labels, np.empty(0), slopes.ravel())
        return slopes

    def compiled(self) -> Any:
        """The loss as an argument of a kernel."""
        if type(self) in _on_lanes():
            return self._as_shared()
        return pack(self.numbers(), on_numbers=type(self).derivative)

    def compiled_value(self) -> Any:
        """`value` as an argument of a kernel. A user's `value` need not be one that compiles."""
        if type(self) in _on_lanes():
            return _shared_value_class()(*self._as_shared())
        return pack(self.numbers(), value=type(self).value)

    def _as_shared(self) -> Any:
        return _shared(_on_lanes().index(type(self)) + 1, self.numbers())

    def compiled_smoothing(self) -> Any:
        """The same for the smoothed loss, whose derivative takes m - y and the curvature."""
        least, greatest = self.derivative_range(np.zeros(()))
        return _shared(0, {"least": least, "greatest": greatest})


LOSS = Loss._kind = PartKind(
    "loss",
    Loss,
    ("adsg_bench.problems.losses",),
    # A package that offered `multinomial` before we had one must not silently become ours.
    reserved=("absolute", "hinge", "huber", "logistic", "squared", "squared_hinge"),
)

_OF_THE_FORMULA = (
    *("curvature", "curvature_near", "conjugate", "derivative_range", "slopes"),
    *("of_residual", "quadratic", "piecewise_linear", "has_box_dual"),
)


class LossName(str):
    """A loss's name that also has the loss's attributes, so that `problem.loss` serves as both."""

    _part: Loss

    def __new__(cls, loss: Loss) -> Self:
        name = super().__new__(cls, loss.name)
        name._part = loss
        return name

    def __reduce__(self) -> tuple[Any, ...]:
        return LossName, (self._part,)

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("_"):
            raise AttributeError(attribute)
        return getattr(self._part, attribute)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Loss | LossName):
            return self._part == getattr(other, "_part", other)
        return str.__eq__(self, other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = str.__hash__


def _as_yaml(dumper: Any, name: LossName) -> Any:
    return dumper.represent_str(str(name))


# PyYAML goes by the exact type, and so would not write the name as the text that it is.
yaml.SafeDumper.yaml_representers[LossName] = _as_yaml
yaml.Dumper.yaml_representers[LossName] = _as_yaml


def opposite_to(y: np.ndarray) -> DerivativeRange:
    """The range of the derivative of a loss that falls with y·m at a rate of at most 1."""
    return np.minimum(-y, 0), np.maximum(-y, 0)


def _smoothed_derivative(loss: Any, residual: Lanes, curvature: Lanes) -> Lanes:
    return at_most(at_least(residual * curvature, loss.least), loss.greatest)


def _shared(which: int, parameters: dict[str, Any]) -> Any:
    shared = _shared_class()
    values = dict.fromkeys(shared._fields, 0.0) | {k: float(v) for k, v in parameters.items()}
    return shared(**values | {"which": which})


@cache
def _on_lanes() -> list[type[Loss]]:
    """The built-in losses whose own derivative works on lanes."""
    return [loss for loss in LOSS.built_in.values() if vars(loss).get("_on_lanes")]


@cache
def _shared_class() -> Any:
    """Those losses are one type to the compiler, so a kernel is compiled once for all."""
    losses = _on_lanes()
    fields = sorted({"least", "greatest"}.union(*(loss.model_fields for loss in losses)))
    derivatives = [_smoothed_derivative, *(loss.derivative for loss in losses)]
    return part_class(["which", *fields], on_lanes=switch(derivatives))


@cache
def _shared_value_class() -> Any:
    """The same for their values, which have the same numbers. Number 0 is never asked for."""
    values = [loss.value for loss in _on_lanes()]
    return part_class(_shared_class()._fields, value=switch([values[0], *values]))
