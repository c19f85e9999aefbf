"""A run warns that a tuned value "does not carry over" if the reported trials do much worse.

That is so if one of them diverges. Unless the tuning has a `by`, it is also so if their median
error is over a decade above that of the winner's tuning trials, or if they need over ten times the
work to meet the same stopping rule. Where the two budgets differ, the errors are compared at the
shorter one, but a reported trial that goes on and ends higher counts with its last error.
"""

import math

import numpy as np

from ...schema import Status
from ..console import plural
from .scores import Trials, decades_behind, scores

DECADES = 1.0
"""A value does not carry over if the reported trials' median is more than so far behind."""


def shortfall(tuning: Trials, reported: Trials) -> str:
    """Return words for how the `reported` trials fall short of those of the `tuning`, or ""."""
    diverged = sum(record.status is Status.DIVERGED for _, record in reported)
    if diverged:
        return f"{diverged} of {plural(len(reported), 'trial')} diverged"
    # A trial that raised is an error of the run already.
    reported = [(job, record) for job, record in reported if record.status.sound]
    # A value that was chosen by a measure promises nothing of F, and its F may be of fewer rows.
    if not reported or tuning[0][0].tuned_by:
        return ""
    # Without F*, errors are measured from the best trial, beside which any other is far behind.
    optima = tuning[0][0].optima
    has_optimum = optima is not None and not math.isnan(optima.values.optimum[0])
    behind = np.median(decades_behind(reported, tuning))
    if has_optimum and behind > DECADES:
        return f"their median error is {behind:.1f} decades above the tuning's at the same budget"
    expected, *found = scores([tuning, *([trial] for trial in reported)])
    work = np.median([score.work for score in found])
    same_rule = reported[0][0].budget == tuning[0][0].budget
    if same_rule and expected.error == -math.inf and work > 10**DECADES * expected.work > 0:
        return f"their median work is {work / expected.work:.0f} times that in the tuning"
    return ""
