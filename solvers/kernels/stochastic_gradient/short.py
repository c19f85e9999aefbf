"""The step for a batch that has only a share σ of b rows, such that no row weighs more.

It is a full step on the batch's mean gradient g, of which x and both moments take the share σ:

    u = β₁m + g,    m⁺ = m + σ(u - m),    s⁺ = s + σ(β₂s + g² - s),    x⁺ = prox(x - σh·cₖu)

The prox has the step σh. Over all later steps, a row then moves x as far as one of a full batch.
"""

from collections.abc import Callable

import numpy as np

from ....native.matrix import Matrix
from ....native.proximal import Regulariser
from .step import Epoch, GradientRule, Moments


def short_step(
    dense_steps: Callable[..., None],
    A: Matrix,
    y: np.ndarray,
    rule: GradientRule,
    penalty: Regulariser,
    epoch: Epoch,
    state: Moments,
    share: float,
) -> None:
    """Take the one step of `epoch`, whose rows are this `share` of a batch, with this kernel."""
    _, m, s, _ = state
    old_m = m.copy()
    if rule.adaptive:
        # The kernel adds the whole of g², so it is given s in units of the share.
        s *= kept(rule.beta2, share) / share
    epoch = epoch._replace(eta=share * epoch.eta, e=share * epoch.e)
    dense_steps(A, y, rule._replace(beta2=1.0), penalty, epoch, state)
    if rule.adaptive:
        s *= share
    if rule.beta1:
        m[:] = old_m + share * (m - old_m)


def kept(beta: float, share: float) -> float:
    """What this `share` of a step keeps of a moment, of which a full step keeps `beta`."""
    return 1 - share * (1 - beta)
