"""A solver lists what it needs of a problem, as in `needs = ("smooth_loss", "no_bounds")`.

It is then given every problem that meets those needs, even with a loss or a penalty that did not
exist when it was written. A solver without `needs` is given only its `losses`, the plain l1 penalty
and no intercept.

- `smooth_loss`: The loss has a finite `smoothness`.
- `smoothable_loss`: The loss is smooth, or `problem.smoothed(accuracy)` makes it so.
- `svm_loss`: The loss is the hinge.
- `smoothable_or_svm_loss`: The loss is of any of those three kinds.
- `separable_penalty`: The penalty has a term for each coordinate.
- `weighted_l1`: The penalty is `l1`, with any weights and bounds.
- `plain_l1`: The penalty is `l1`, without weights or bounds.
- `no_bounds`, `no_intercept` and `zero_start`: The problem has no bounds, no intercept and no
  `start`.
"""

from collections.abc import Callable, Iterable
from functools import cache

from ..problems import LOSSES, Formulation, Loss
from .accepts import kinds_of

OF_THE_LOSS: dict[str, Callable[[Loss], bool]] = {
    "smooth_loss": lambda loss: loss.smooth,
    "smoothable_loss": lambda loss: loss.smooth or loss.smoothable,
    "svm_loss": lambda loss: loss.has_box_dual,
    "smoothable_or_svm_loss": lambda loss: loss.smooth or loss.smoothable or loss.has_box_dual,
}
OF_THE_REST: dict[str, tuple[Callable[[Formulation], bool], str]] = {
    "separable_penalty": (
        lambda asked: asked.penalty.separable,
        "it needs a penalty with a term for each coordinate, not {penalty}",
    ),
    "weighted_l1": (
        lambda asked: asked.penalty.weighted_l1 or asked.smooth_penalty,
        "it needs the l1 penalty, not {penalty}",
    ),
    "plain_l1": (
        lambda asked: asked.penalty.plain,
        "it needs the l1 penalty without weights or bounds, not {penalty}",
    ),
    "no_bounds": (lambda asked: not asked.penalty.bounded, "it cannot keep x within bounds"),
    "no_intercept": (
        lambda asked: not asked.intercept,
        "it cannot have an unpenalised intercept (the transform `bias` adds a penalised one)",
    ),
    "zero_start": (lambda asked: not asked.start, "it can start only from 0"),
}
NEEDS = (*OF_THE_LOSS, *OF_THE_REST)


def suits(loss: Loss, needs: Iterable[str]) -> bool:
    """Whether the loss meets those of the needs that concern it."""
    return all(OF_THE_LOSS[need](loss) for need in needs if need in OF_THE_LOSS)


def built_in_losses(needs: Iterable[str], accepts: Iterable[str] = ()) -> tuple[str, ...]:
    """The names of the built-in losses that meet the needs, and are of no kind but the accepted."""
    names = []
    for name, loss in LOSSES.items():
        if suits(loss, needs) and _kinds_of_loss(name) <= set(accepts):
            names.append(name)
    return tuple(names)


@cache
def _kinds_of_loss(name: str) -> frozenset[str]:
    """Every solver's class asks this of every built-in loss as it is made."""
    return frozenset(kinds_of(Formulation(LOSSES[name])))


def unmet(needs: Iterable[str], asked: Formulation) -> str | None:
    """Words for the first need, other than of the loss, that the problem does not meet."""
    for is_met, words in (OF_THE_REST[need] for need in needs if need in OF_THE_REST):
        if not is_met(asked):
            return words.format(penalty=asked.penalty.label)
    return None
