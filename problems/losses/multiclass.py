"""Under a loss such as `multinomial`, a row has K margins Wᵀaᵢ, one for each training label.

The labels are whole numbers or texts.

```yaml
dataset: {name: digits, test: 0.3}
problem: {loss: multinomial, l1: lambda_max/20, penalty: {name: group_lasso, groups: 10}}
solvers: [adsg, saga]
log: [test_accuracy]
```

- x holds W feature by feature, so `x.reshape(-1, K)` has a row for each column of the data. With an
  intercept, the last K entries are free of the penalties, and those of x* sum to 0.
- `nnz` and a penalty's weights, bounds and groups count the entries of x. So `groups: K` selects
  features. The `d` of a formula counts features.
- A full gradient is one pass, and a block holds whole features.
- A step visits every entry of its block, for all K classes, so on wide sparse data take a batch.
  Only `saga` with l1 = 0 has a lazy kernel.
"""

from abc import abstractmethod
from typing import Any, ClassVar

import numpy as np

from ...native.parts import pack
from ..gradient import fill_class_slopes
from .base import Loss


class MulticlassLoss(Loss):
    """The base of a convex loss φ(m, y) of a row's K margins m and its class y, from 0 to K - 1.

    A subclass defines `value`, `derivative` and `smoothness`, which is the largest eigenvalue of
    the Hessian of φ. The search for F* needs a smooth loss. With `conjugate(u, y)` as well, F* can
    be certified. That takes an n × K array of slopes, and must be infinite for a row of them
    outside its domain.
    """

    _multiclass: ClassVar[bool] = True

    of_differences: ClassVar[bool] = False
    """Whether φ stays the same when one number is added to all K margins. The intercepts of x* are
    then made to sum to 0."""

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        # What is known of a loss's formula does not hold for a subclass with another.
        if "value" in vars(cls) and "of_differences" not in vars(cls):
            cls.of_differences = False

    @abstractmethod
    def value(self, m: np.ndarray, y: np.ndarray) -> np.ndarray:
        """φ for an n × K array of margins and n classes, in NumPy."""

    @abstractmethod
    def derivative(self, m: np.ndarray, y: int) -> Any:
        """Overwrite m, the K margins of one sample of class y, with the derivatives of φ there.

        It is compiled, with `self` holding the fields alone. It may create arrays, and may return
        the result in place of overwriting m.
        """

    def derivatives(self, m: np.ndarray, y: np.ndarray) -> np.ndarray:
        """The derivatives of φ for n × K margins and n classes, or for K margins and one class."""
        slopes, classes = np.array(m, np.float64, order="C"), np.array(y, np.int64)
        if slopes.ndim == 0 or slopes.shape[:-1] != classes.shape:
            raise ValueError(
                f"expected a row of margins for each class in y, not the shapes {slopes.shape} "
                f"and {classes.shape}"
            )
        K = slopes.shape[-1]
        if classes.size and not 0 <= classes.min() <= classes.max() < K:
            raise ValueError(f"with {K} margins the classes are 0 to {K - 1}, as in `problem.y`")
        classes = classes.ravel()
        classes.flags.writeable = False  # as a problem's are, so that one kernel serves both
        fill_class_slopes(self.compiled(), slopes.reshape(-1, K), classes)
        return slopes

    def compiled(self) -> Any:
        return pack(self.numbers(), on_classes=type(self).derivative)
