"""Names the problems of a plan, and checks them against their solvers."""

from ...plugins import active
from ..jobs.objective import Terms
from .document import Node
from .methods import refusal
from .model import ProblemEntry
from .plan import Task
from .weights import Weight, describe, is_positive


def problem_name(problem: ProblemEntry, terms: Terms, l1: Weight, l2: Weight) -> str:
    """What results call the problem with these weights."""
    weights: list[tuple[str, Weight, list]] = [("l1", l1, problem.l1), ("l2", l2, problem.l2)]
    shown = [
        f"{key}={describe(weight)}"
        for key, weight, grid in weights
        if len(grid) > 1 or (problem.name is None and is_positive(weight))
    ]
    if problem.name:
        return " ".join([problem.name, *shown])
    penalty = terms.penalty.sample
    others = [penalty.label] * (not penalty.plain) + ["intercept"] * terms.intercept
    return " ".join([terms.loss.sample.label, *shown, *others])


def refuse_repeats(kind: str, key: str, items: list[tuple[str, Node]]) -> None:
    """Refuse two names that differ in letter case at most."""
    seen = set()
    for name, node in items:
        if name.lower() in seen:
            raise node.error(f"two {kind}s are called {name!r}; give one a {key} of its own")
        seen.add(name.lower())


def check_fit(task: Task) -> None:
    """Refuse what can be refused before the data is read, and so before any download."""
    known = isinstance(task.l1, float) and isinstance(task.l2, float)
    l1, l2 = (weight if isinstance(weight, float) else 1.0 for weight in (task.l1, task.l2))
    asked = task.formulation(l1, l2)
    for method in task.methods:
        for spec in method.candidates:
            # Our own methods ask only whether a weight is 0. A user's waits for the real values.
            if spec.origin.built_in or (known and not spec.computed):
                with active(spec.origin):
                    if reason := refusal(spec.sample, method.label, asked):
                        raise method.node.error(reason)
