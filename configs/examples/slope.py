"""SLOPE, the sorted l1 norm: a penalty that does not split into terms, and so is one group.

A config names it as `penalty: {file: slope.py}`.
"""

import numpy as np

from adsg_bench.problems import GroupPenalty


class Slope(GroupPenalty):
    """The sizes of the entries, from the largest down, times weights that fall from 1."""

    groups: int = 10**9  # wider than any data

    def value(self, x):
        return np.array([np.sort(np.abs(x))[::-1] @ np.linspace(1, 0.1, len(x))])

    def dual_norm(self, v):
        sums = np.cumsum(np.sort(np.abs(v))[::-1])
        return (sums / np.cumsum(np.linspace(1, 0.1, len(v)))).max()

    def prox(self, v, threshold, g):
        order = np.argsort(-np.abs(v))
        sizes = np.abs(v)[order] - threshold * np.linspace(1, 0.1, len(v))
        # Neighbours are pooled into runs until the means of the runs fall.
        means, ends = np.empty(len(v)), np.zeros(len(v) + 1, np.int64)
        runs = 0
        for j in range(len(v)):
            total = sizes[j]
            while runs and means[runs - 1] <= total / (j + 1 - ends[runs]):
                runs -= 1
                total += means[runs] * (ends[runs + 1] - ends[runs])
            means[runs], ends[runs + 1] = total / (j + 1 - ends[runs]), j + 1
            runs += 1
        for run in range(runs):
            for j in order[ends[run] : ends[run + 1]]:
                v[j] = np.sign(v[j]) * max(means[run], 0.0)
