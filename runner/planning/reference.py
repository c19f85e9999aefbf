"""A run has no F* if its problem is not convex, or under `reference: none` or `best_seen`.

- The default figures and the closing table show the objective and `gradient_mapping`, which is
  logged unasked if the loss is smooth.
- Your own figures, tables and claims need a `y`, such as one of those two.
- Tuning ranks the candidates by their objective, unless it has a `by`.
- `tol`, `distance`, the suboptimalities and facts about x* are refused before the run. So is `gap`,
  if the problem is not convex.
- `reference: best_seen` allows `suboptimality` and `relative_suboptimality` all the same. They are
  measured from the lowest objective of any trial, the tuning's included. They are labelled so, and
  can move when you add a method.
"""

from collections.abc import Iterator

from ...plots.spec import Figure
from ...schema import MEASURES
from ...schema.selection import Selection
from ...solvers.facts import needs_optimum
from ..config.budget import Budget
from ..config.document import Node
from ..config.model import Profile
from ..config.references import written_at
from ..experiment import Case, Experiment
from ..jobs.specs import MeasureSpec

_ERRORS = ("suboptimality", "relative_suboptimality")
"""The values of y that the best value seen can give in the place of F*."""


def check_without_optimum(experiment: Experiment, profile: Profile) -> None:
    """Refuse all that needs the F* or x* of a case that has none, in an `experiment`.

    The `profile` tells where the keys are written.
    """
    for group in experiment.groups:
        for alternative in group.with_fallbacks:
            for case in alternative.cases:
                if not case.seeks_optimum:
                    _check_case(case, experiment, profile)


def check_limits(case: Case, budget: Budget) -> None:
    """Refuse a rule of a `budget` that could never stop a trial of a `case`."""
    if budget.gradient_mapping and not case.terms.loss.sample.smooth:
        raise case.node.error(
            f"gradient_mapping cannot stop a trial, as the loss {case.terms.loss.sample.name} is "
            "not smooth; use objective or gap"
        )
    if budget.tol and not case.seeks_optimum:
        lack = "tol is a relative suboptimality, which needs F*"
    elif budget.gap and not case.terms.convex:
        lack = "gap needs a duality gap"
    else:
        return
    raise case.node.error(f"{lack}, and {_why_none(case)}. Stop by {_instead(case)}")


def check_measure(case: Case, measure: MeasureSpec) -> None:
    """Refuse a `measure` that a `case` without x*, or without a duality gap, cannot log."""
    if measure.info.from_optimum and not case.seeks_optimum:
        lack = "x*"
    elif measure.is_standard and measure.name == "gap" and not case.terms.convex:
        lack = "a duality gap"
    else:
        return
    raise case.node.error(
        f"{measure.name} needs {lack}, and {_why_none(case)}. Use {_instead(case)}"
    )


def _check_case(case: Case, experiment: Experiment, profile: Profile) -> None:
    for selection, node in _selections(experiment, profile):
        if selection.reads_curves and selection.covers(case.selected_as):
            _check_y(case, selection, node)
    for measure in [*experiment.measures, *filter(None, [case.tuned_by])]:
        check_measure(case, measure)
    for fact in filter(needs_optimum, experiment.facts):
        raise case.node.error(
            f"the fact {fact} needs x*, and {_why_none(case)}. Leave it out; `y: nnz` shows the "
            "nonzeros of each method's own x"
        )


def _selections(experiment: Experiment, profile: Profile) -> Iterator[tuple[Selection, Node]]:
    """Each panel, table, claim and published curve, with the place where it is written."""
    config = experiment.config
    for key in ("figures", "tables", "claims"):
        for index, item in enumerate(getattr(config, key)):
            node = written_at(config, profile, key).at(index)
            if isinstance(item, Figure) and item.panels:
                for position, panel in enumerate(item.panels):
                    yield panel, node.at("panels", position)
            else:
                yield item, node
    for curve in experiment.published:
        yield Selection.of_published(curve), written_at(config, profile, "published")


def _check_y(case: Case, selection: Selection, node: Node) -> None:
    measure = MEASURES.get(selection.y)
    if measure is None or (selection.y in _ERRORS and case.reference == "best_seen"):
        return
    if measure.logged_as == "gap" and not case.terms.convex:
        lack = "a duality gap"
    elif measure.from_optimum:
        lack = "F*"
    else:
        return
    subject = selection.y
    if "y" not in selection.model_fields_set:
        subject = f"y is {selection.y} by default, which"
    cause = f"{subject} needs {lack}, and {_why_none(case)}. For y, write {_instead(case)}"
    if selection.y in _ERRORS:
        cause += "; or measure errors from the best value seen, with `reference: best_seen`"
    raise node.at("y").error(cause)


def _why_none(case: Case) -> str:
    if case.terms.convex:
        return f"`reference: {case.reference}` seeks none"
    subject = f"the problem {case.name!r}" if case.name else "the problem"
    return f"{subject} has none, as it is not convex"


def _instead(case: Case) -> str:
    """The measures that need no F* and have a meaning on the case."""
    names = ["objective"]
    if case.terms.loss.sample.smooth:
        names += ["gradient_mapping", "kkt"]
    if case.terms.convex:
        names.append("gap")
    *others, last = names
    return f"{', '.join(others)} or {last}" if others else last
