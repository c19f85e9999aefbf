"""A method yields the points of its curve, and tells the work that each took.

Work is counted in passes. One pass is n·d partial derivatives of single rows, however sparse the
data is:

- A full gradient costs 1, and one coordinate of it costs 1/d.
- The gradient of b rows costs b/n, and w coordinates of that gradient cost b·w/(n·d).
- A prox, a smoothness constant, and a derivative that was stored at a snapshot or in a table cost
  nothing. So an epoch of SVRG with n steps costs 2 passes, where some published code charges 3.

A step on a block is charged only for that block, although its inner products cover whole rows.
Passes and seconds can therefore rank methods differently.

The built-in methods also count `iterations`. An iteration is one step of the update rule, unless a
method says otherwise. Where a method reports `step_size`, that is the step size of its last
iteration before the point.
"""

from collections.abc import Callable, Generator, Iterator, Mapping
from functools import wraps
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from pydantic import ConfigDict

from ..plugins import Origin, Part, PartKind, PluginError
from ..plugins.part import keep_older_fields
from ..problems import LOSSES, Formulation, Loss, Penalty, Problem
from ..problems.losses.base import LossName
from .accepts import accepted_by, kinds_of, unaccepted
from .needs import NEEDS, built_in_losses, suits, unmet
from .own_numbers import OwnNumbers, declared_by

_KNOWN_TO_ALL = "logistic", "squared", "absolute", "hinge"
"""A solver that states no `needs` is asked about no other losses, unless it lists them."""


class _StepTuple(NamedTuple):
    """The fields of a `Step` that it has as a tuple."""

    x: np.ndarray
    """The point that the method would return now. The method may change the array afterwards."""
    passes: float
    """The work since the last point, where a full gradient is 1."""
    dual: np.ndarray | None = None
    """The method's estimate of each row's derivative at the optimum, for its duality gap."""
    seconds: float | None = None
    """The whole time to this point, for a library that is run afresh for each."""
    kernel: str | None = None
    """The kernel that took this step, where it may differ from the one asked for."""


class Step(_StepTuple):
    """What `iterate` yields: `Step(x, passes, dual, seconds, kernel, *, info, inner)`.

    Only `x` and `passes` are required. It is a named tuple of the first five, and `_replace` keeps
    `info` and `inner`.
    """

    info: Mapping[str, float] | None = None
    """The method's own numbers, under the names in its `reports` and `counts`."""
    inner: bool = False
    """Whether the point lies inside an epoch. It is logged, but the trial does not stop there."""

    def __new__(
        cls,
        x: np.ndarray,
        passes: float,
        dual: np.ndarray | None = None,
        seconds: float | None = None,
        kernel: str | None = None,
        *,
        info: Mapping[str, float] | None = None,
        inner: bool = False,
    ) -> Self:
        step = super().__new__(cls, x, passes, dual, seconds, kernel)
        step.info, step.inner = info, inner
        return step

    def _replace(self, **changes: Any) -> Self:
        """Return a copy with these `changes`, which may include `info` and `inner`."""
        info = changes.pop("info", self.info)
        inner = changes.pop("inner", self.inner)
        step = super()._replace(**changes)
        step.info, step.inner = info, inner
        return step


class BuiltInInfo(dict[str, float]):
    """The `info` of a built-in method's step, which a user's solver may pass on undeclared."""


class Solver(Part):
    """The base of a method. Its fields are its parameters, and it defines the generator `iterate`.

    The runner owns the clock, the budget and the logging. pydantic checks the fields, so its types,
    such as `PositiveFloat`, work. A solver is frozen, so keep its state in local variables of
    `iterate`. If it raises an error, you see the traceback, and the other trials go on.
    """

    model_config = ConfigDict(allow_inf_nan=False)

    _required: ClassVar[tuple[str, ...]] = ("iterate",)

    paper: ClassVar[str] = ""
    """Its source, which `adsg-bench solvers` shows."""
    cost: ClassVar[str] = ""
    """The cost of a step, in words."""
    aliases: ClassVar[tuple[str, ...]] = ()
    """Other names by which a built-in method is known."""
    needs: ClassVar[Any] = None
    """What it needs of a problem, as a tuple of names such as `smooth_loss`."""
    accepts: ClassVar[Any] = ()
    """The further kinds of problem that it takes: `nonconvex`, `smooth_penalty` and `multiclass`.
    """
    losses: ClassVar[tuple[str, ...]] = ("logistic", "squared")
    """The losses that it takes: by default logistic and squared, or else those that meet `needs`.
    """
    reports: ClassVar[Any] = ()
    """The names in `Step.info` whose values are logged as they are, such as `step_size`."""
    counts: ClassVar[Any] = ()
    """The names in `Step.info` whose values are summed, as passes are, such as `bits`."""
    _lists_losses: ClassVar[bool] = True
    _needs: ClassVar[tuple[str, ...] | None] = None
    """The `needs` that hold for the class. An older solver may use that name for its own ends."""
    _accepts: ClassVar[tuple[str, ...]] = ()
    """The `accepts` that hold for the class, for the same reason."""
    _numbers: ClassVar[OwnNumbers] = OwnNumbers()
    """The `reports` and `counts` that hold for the class, for the same reason."""

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        keep_older_fields(cls, ("reports", "counts", "accepts"))

    @classmethod
    def __pydantic_init_subclass__(cls, **keywords: Any) -> None:
        super().__pydantic_init_subclass__(**keywords)
        own = set(vars(cls))  # `_read_needs` adds to them.
        cls._numbers = declared_by(cls)
        if "iterate" in own and Origin.is_built_in(cls):
            cls.iterate = _marking_its_info(cls.iterate)  # type: ignore[method-assign]
        cls._accepts = accepted_by(cls)
        cls._read_needs()
        if not cls._lists_losses:
            cls.losses = built_in_losses(cls._needs or (), cls._accepts)
        elif cls._needs is None and "accepts" in own and "losses" not in own:
            # Without `needs`, a solver takes the built-in losses of the kinds that it names.
            smooth = built_in_losses(("smooth_loss",), cls._accepts)
            further = [name for name in smooth if kinds_of(Formulation(name))]
            cls.losses = tuple(dict.fromkeys([*cls.losses, *further]))

    @classmethod
    def _read_needs(cls) -> None:
        own = vars(cls)
        if "needs" in own and own["needs"] is None:
            cls._needs = None
        if _are_names(own.get("needs")):
            cls.needs = cls._needs = (
                (cls.needs,) if isinstance(cls.needs, str) else tuple(cls.needs)
            )
            for need in sorted(set(cls.needs) - set(NEEDS)):
                raise TypeError(f"unknown need {need!r}; the needs are {', '.join(NEEDS)}")
            cls._lists_losses = "losses" in own
            cls.losses = own.get("losses") or built_in_losses(cls.needs, cls._accepts)
            return
        if "losses" in own:
            cls._lists_losses = True
        # What a built-in method can take says nothing of a user's `iterate` in its place.
        stated_by = next(base for base in cls.__mro__ if "_needs" in vars(base))
        if "iterate" in own and Origin.is_built_in(stated_by) and not Origin.is_built_in(cls):
            inherited = tuple(name for name in _KNOWN_TO_ALL if name in cls.losses)
            cls._needs, cls._lists_losses, cls.losses = None, True, own.get("losses", inherited)
            if "needs" not in own and "needs" not in cls.model_fields:
                cls.needs = None

    @property
    def random(self) -> bool:
        """Whether the curve depends on the seed. By default it does."""
        return True

    @property
    def repeatable(self) -> bool:
        """Whether one seed always gives one curve. By default it does."""
        return True

    @property
    def cores(self) -> int:
        """How many threads it may run. By default 1."""
        return 1

    def refusal(self, loss: str, l1: float, l2: float) -> str | None:
        """Return why the method cannot take this loss with these weights, or None if it can.

        A subclass can add its own reasons.
        """
        part = getattr(loss, "_part", None) or LOSSES.get(loss)
        if self._lists_losses or part is None:
            accepted = loss in self.losses and not self._only_shares_a_name(part)
        else:
            accepted = suits(part, self._needs or ())
        return None if accepted else self._refusal_of_loss(loss, part)

    def further_needs(self, asked: Formulation) -> tuple[str, ...]:
        """Return the `needs` that depend on its parameters, or on the `Formulation` `asked`."""
        return ()

    def refusal_of(self, asked: Formulation) -> str | None:
        """Return why the method cannot take the `Formulation` `asked`, or None if it can."""
        part = Loss.of(asked.loss)
        asked = asked._replace(loss=LossName(part), penalty=Penalty.of(asked.penalty))
        reason = unaccepted(type(self), asked)
        if reason:
            return reason
        if self._needs is None:
            known = asked.loss in (*self.losses, *_KNOWN_TO_ALL)
            if not known or self._only_shares_a_name(part):
                return self._refusal_of_loss(asked.loss, part)
            assumed = ["plain_l1", "no_intercept"]
            if kinds_of(Formulation("squared", penalty=asked.penalty)):
                assumed.remove("plain_l1")  # It has asked for such penalties in `accepts`.
            reason = unmet(assumed, asked)
            if reason:
                return f"{reason}; a solver that can says so with `needs`"
        needs = (*(self._needs or ()), *self.further_needs(asked))
        return self.refusal(asked.loss, asked.l1, asked.l2) or unmet(needs, asked)

    def _only_shares_a_name(self, loss: Loss | None) -> bool:
        return loss is not None and loss.name in LOSSES and not loss.built_in

    def _refusal_of_loss(self, name: str, loss: Loss | None) -> str:
        *others, last = self.losses or ("a user's",)
        names = f"{', '.join(others)} or {last}" if others else last
        if loss is None or loss.built_in:
            return f"it needs the {names} loss, not {name}"
        if self._lists_losses:
            hint = "; a solver that takes any loss says so with `needs`" * (self._needs is None)
            return f"it needs the built-in {names} loss, not your {name}{hint}"
        return f"it needs a loss like the {names} loss, and {name} does not say that it is one"

    def resolve(self, problem: Problem) -> Self:
        """Return a copy with the values that it really uses, for the results' column `params`."""
        return self

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        """Start from x, and yield a `Step` after every epoch, without end.

        The method may change x. Each trial gets its own `problem`, and must draw all its random
        numbers from `rng`.
        """
        raise NotImplementedError


def _marking_its_info(iterate: Callable[..., Any]) -> Callable[..., Iterator[Step]]:
    """A built-in `iterate` whose steps have a BuiltInInfo, so that older wrappers keep working."""

    @wraps(iterate)
    def marking(*arguments: Any, **keywords: Any) -> Iterator[Step]:
        steps = iterate(*arguments, **keywords)
        try:
            for step in steps:
                if step.info:
                    step = step._replace(info=BuiltInInfo(step.info))
                yield step
        finally:
            if isinstance(steps, Generator):
                steps.close()

    return marking


def _are_names(value: Any) -> bool:
    if isinstance(value, tuple | list | set | frozenset):
        return all(isinstance(entry, str) for entry in value)
    return isinstance(value, str)


_OF_THE_FIRST_RELEASE = """adsg avrbcd mrbcd asgcd approx katyusha svrg saga asbcd apcg rbcd pcdm
sdca cgd afg apg pg adsg_plus liblinear sklearn_saga skglm celer"""

_NOT_BUILT_IN = {
    "bfgs": "lbfgs",
    **dict.fromkeys(["adamw", "adamax", "nadam", "radam", "amsgrad"], "adam"),
    **dict.fromkeys(["adadelta", "rmsprop"], "adagrad"),
    **dict.fromkeys(["spider", "spiderboost", "page"], "sarah"),
    **dict.fromkeys(["miso", "finito", "point_saga"], "saga"),
    **dict.fromkeys(["asgd", "sgld"], "sgd"),
    "admm": None,
}
"""Well-known methods that must not be taken for a mistyped name, each with our nearest."""


class _Solvers(PartKind):
    """The kind of the solvers, which tells another method from a mistyped name."""

    def named(self, name: str) -> Origin:
        key = name.lower().replace("-", "_")
        if key not in _NOT_BUILT_IN or key in map(str.lower, self.names()):
            return super().named(name)
        cause = f"unknown solver {name!r}; that method is not built in, but a file can add it"
        if nearest := _NOT_BUILT_IN[key]:
            cause += f". The nearest of ours is {nearest!r}, which is another method"
        raise PluginError(cause)


SOLVER = _Solvers(
    "solver",
    Solver,
    ("adsg_bench.solvers", "adsg_bench.solvers.libraries"),
    first=("adsg", "avrbcd", "mrbcd", "asgcd", "approx"),  # the methods of the five papers
    # A package that offered `sarah` before we had one must not silently become ours.
    reserved=_OF_THE_FIRST_RELEASE.split(),
)
