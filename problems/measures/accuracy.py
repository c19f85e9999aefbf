"""The share of the training rows that are classified rightly."""

import numpy as np

from adsg_bench.problems.measures.base import Measure, Setting
from adsg_bench.problems.problem import Problem


class Accuracy(Measure):
    """The share of training rows whose margin is on the side of their label.

    The two classes part halfway between their labels, and a tie goes to the lower one. With a
    margin for each class, the largest must be that of the label.
    """

    name = "accuracy"
    label = "training accuracy"
    better = "higher"

    def refusal(self, problem: Problem) -> str | None:
        count = len(np.unique(problem.y))
        if count > 2 and problem.K == 1:
            return (
                f"it needs two classes, and the labels have {count:,} values; "
                "`positive` in the dataset's entry makes two classes of them, "
                "and `loss: multinomial` takes them all"
            )
        return None

    def value(self, x: np.ndarray, setting: Setting) -> float:
        return share_right(setting.problem, x, trained_on=setting.problem)


def share_right(problem: Problem, x: np.ndarray, trained_on: Problem) -> float:
    """The classes part halfway between the two training labels. A tie goes to the lower one."""
    if problem.K > 1:
        margins = problem.margins(x)
        is_right = margins.argmax(axis=1) == problem.y
        return float(np.mean(is_right & ~np.isnan(margins).any(axis=1)))
    low, high = trained_on.y.min(), trained_on.y.max()
    border = (low + high) / 2 if low < high else 0.0
    return float(np.mean((problem.margins(x) > border) == (problem.y > border)))
