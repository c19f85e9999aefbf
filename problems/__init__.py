"""A problem is to minimise F(x) = mean φ(aᵢᵀx, yᵢ) + l1·P(x) + (l2/2)·‖x‖².

aᵢ is a row of the data, yᵢ is its label, φ is the loss and P is the penalty. A config gives the
loss and the penalty by name, or by a mapping with their parameters:

```yaml
problem:
  loss: {name: huber, delta: 2}
  l1: 1e-3
  penalty: {name: group_lasso, groups: 4}
  intercept: true
```
"""

from .errors import ProblemError
from .formulation import Formulation
from .losses import LOSS, Loss, MulticlassLoss
from .penalties import ConcavePenalty, GroupPenalty, Penalty, SeparablePenalty, SmoothPenalty
from .problem import Problem

__all__ = [
    "LOSSES",
    "ConcavePenalty",
    "Formulation",
    "GroupPenalty",
    "Loss",
    "MulticlassLoss",
    "Penalty",
    "Problem",
    "ProblemError",
    "SeparablePenalty",
    "SmoothPenalty",
]

# This comes last, so that a file in losses/ can import from here as a user's file does.
LOSSES: dict[str, Loss] = {name: loss() for name, loss in LOSS.built_in.items()}
"""The built-in losses with their default parameters, by name."""
