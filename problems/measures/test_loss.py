"""The loss on the test rows."""

import numpy as np

from adsg_bench.problems.measures.base import Measure, Setting
from adsg_bench.problems.measures.loss import mean_loss


class HeldOutLoss(Measure):
    """The mean loss of the test rows, without the penalties.

    Test labels are coded as the training labels are. Under a loss for classes, a test label that
    the training rows lack is refused, unless `positive` says which labels count as +1.
    """

    name = "test_loss"
    label = "test loss"
    needs_test = True

    def value(self, x: np.ndarray, setting: Setting) -> float:
        assert setting.test
        return mean_loss(setting.test, x)
