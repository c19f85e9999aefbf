"""Rules on each claim of a config, for each data set, problem, pair of solvers and level."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from itertools import product
from math import isfinite

from ...schema.names import OneOrMore, as_list
from ..caveats import (
    FROM_THE_BEST_SEEN,
    FailedTrials,
    failures,
    hosts,
    lack_of,
    setbacks,
    timing_caveat,
)
from ..results import CaseResults, Published, Results
from ..spec import Claim, Interval
from ..summaries import work_to
from ..text import distinct, number, separated
from ..trials import compared_traces
from ..wording import Wording
from .measurements import CurveDistance, Measurement, compare, distance, rate
from .verdicts import (
    BETTER,
    Bounds,
    Ruling,
    Verdict,
    disagreement,
    estimate,
    prediction,
)

NOT_RUN = "its data or problem was not run"


def rulings(results: Results) -> list[Ruling]:
    """Rule on the claims of these `results`, and then on their distances from published curves."""
    every_ruling = []
    for index, claim in enumerate(results.described("claims", Claim)):
        for ruling in _on_a_claim(results, claim):
            every_ruling.append(replace(ruling, question=f"{index} {ruling.question}"))
    for case in results.cases:
        every_ruling += _on_published_curves(case)
    says = results.reading_words
    return [replace(ruling, reading_says=says.get(ruling.reading, "")) for ruling in every_ruling]


def _on_a_claim(results: Results, claim: Claim) -> Iterator[Ruling]:
    cases = results.select(claim)
    if claim.untestable or not cases:
        role = "; ".join(as_list(claim.data))
        problem = "; ".join(as_list(claim.problem))
        yield Ruling(claim.says, role=role, problem=problem, note=claim.untestable or NOT_RUN)
        return
    if claim.printed:
        yield from _on_facts(cases, claim)
    else:
        cores = results.metadata.get("cores") or 1
        for case in cases:
            rivals = _labels(case, claim.than) or [""]
            for solver, rival in product(_labels(case, claim.solvers), rivals):
                if solver != rival:
                    yield from _on_curves(case, claim, solver, rival, cores)
    yield from _on_what_was_not_run(results, claim)


def _on_what_was_not_run(results: Results, claim: Claim) -> Iterator[Ruling]:
    """A ruling for each named data set or problem without results, lest the claim look settled."""
    for role in as_list(claim.data):
        if not results.select(claim.model_copy(update={"data": role})):
            yield Ruling(claim.says, role=role, note=NOT_RUN)
    for problem in as_list(claim.problem):
        if not results.select(claim.model_copy(update={"problem": problem})):
            yield Ruling(claim.says, problem=problem, note=NOT_RUN)


def _labels(case: CaseResults, names: OneOrMore) -> list[str]:
    """The labels of these solvers. One that was not run keeps its name, and gets a ruling."""
    labels = []
    for name in as_list(names):
        labels += case.labels(name) or [name]
    return labels


def _on_facts(cases: list[CaseResults], claim: Claim) -> Iterator[Ruling]:
    """Rule on each printed fact: once, if all problems and readings of its data agree."""
    for role, name in product(distinct(case.role for case in cases), claim.printed):
        by_case = [_on_a_fact(case, claim, name) for case in cases if case.role == role]
        of_the_data = []
        for ruling in by_case:
            of_the_data.append(replace(ruling, problem="", reading="", comparison="", fitted=False))
        # Their texts are compared, since NaN equals nothing.
        if len(by_case) > 1 and len(set(map(repr, of_the_data))) == 1:
            yield of_the_data[0]
        else:
            yield from by_case


def _on_a_fact(case: CaseResults, claim: Claim, name: str) -> Ruling:
    printed = claim.printed[name]
    if isinstance(printed, tuple):
        expected = printed
        words = _in_words(printed)
    else:
        expected = printed * (1 - claim.tolerance), printed * (1 + claim.tolerance)
        words = number(printed, 4)
        if claim.tolerance:
            words += f" ± {100 * claim.tolerance:g}%"
    ruling = replace(_blank(case, claim.says), question=name, quantity=name, expected=words)
    values = case.fact(name).tolist()
    if not values:
        return replace(ruling, note="this fact was not measured")
    doubt = "x* is not certified" if case.unsure_of(name) else ""
    measurement = Measurement(name, [Bounds(value, value, value) for value in values], doubt)
    ruling = _decide(ruling, measurement, expected, exact=not case.kind.synthetic)
    if claim.one_instance and len(values) > 1 and not doubt:
        ruling = _as_one_instance(ruling, values, expected)
    if case.stand_in:
        note = f"the printed value is a property of {case.role} itself"
        return replace(ruling, verdict=Verdict.UNTESTABLE, note=note, doubt=note)
    return ruling


def _as_one_instance(ruling: Ruling, values: list[float], expected: Interval) -> Ruling:
    """The claim holds if the printed value lies in the 95% prediction interval of our instances."""
    figure = prediction(values)
    verdict = Verdict.HOLDS
    if figure.verdict(expected) == Verdict.FAILS:
        verdict = Verdict.FAILS
    note = "the interval is that of one instance"
    return replace(ruling, verdict=verdict, leaning=verdict, note=note, **asdict(figure))


def _on_curves(
    case: CaseResults, claim: Claim, solver: str, rival: str, cores: int
) -> list[Ruling]:
    """Rule on one solver at each level. A claim about its rate has no rival."""
    ruling = replace(
        _blank(case, claim.says), solver=solver, rival=rival, expected=_in_words(claim.between)
    )
    labels = distinct([solver, rival])
    obstacle = _why_untestable(case, claim, labels, cores)
    if obstacle:
        return [replace(ruling, note=obstacle)]
    if claim.rate_below:
        measurements = [rate(case, claim, solver, claim.rate_below)]
    else:
        measurements = compare(case, claim, solver, rival)
    if not any(measurement.trials for measurement in measurements):
        note = f"no trial logged {claim.y} against {claim.x} without failing"
        return [replace(ruling, note=note)]

    notes = []
    caveats = []
    for failed in failures([case], labels):
        notes.append(f"{failed.label}: {failed.affected} {failed.words}")
        caveats.append(f"{failed.label} {failed.words} in some trials")
    if case.measure(claim).from_optimum and case.reference == "best_seen":
        notes.append(FROM_THE_BEST_SEEN)
        caveats.append(FROM_THE_BEST_SEEN)
    elif case.measure(claim).from_optimum and not case.certified:
        notes.append("F* is not certified")
    if "time" in (claim.x, claim.y):
        on_the_times = timing_caveat([case], labels)
        notes.append(on_the_times)
        caveats.append(on_the_times)
        if hosts([case], labels) > 1:
            doubt = "times from several hosts decide nothing"
            measurements = [measurement._replace(doubt=doubt) for measurement in measurements]
    decided = []
    for measurement in measurements:
        at_a_level = _decide(ruling, measurement, claim.between, undecided=claim.undecided)
        missed = list(_setbacks(case, claim, labels, measurement.level))
        note = separated(
            [at_a_level.note, *notes, *(each.note(Wording()) for each in missed)], "; "
        )
        in_short = [f"{each.label} {each.words} in some trials" for each in missed]
        decided.append(replace(at_a_level, note=note, caveats=(*caveats, *in_short)))
    return decided


def _setbacks(
    case: CaseResults, claim: Claim, labels: list[str], level: float
) -> Iterator[FailedTrials]:
    """The trials that missed the stopping rule, or a level that the claim names."""
    if case.measure(claim).counted:
        goal, words = None, "the stopping rule"
    elif level in claim.levels:
        goal, words = level, number(level)
    else:
        return  # A level that is read off the curves is one that all trials get to.
    for label in labels:
        trials = compared_traces(case, label, claim.x, claim)
        yield from setbacks(label, [work_to(trials, goal)], words)


def _why_untestable(case: CaseResults, claim: Claim, labels: list[str], cores: int) -> str:
    """What the run lacks for a claim about these solvers, or nothing."""
    for label in labels:
        if label not in case.solvers:
            return f"{label} was not run"
        lack = lack_of(case, label, claim, claim.x)
        if lack:
            return f"{label} does not {lack}"
    threads = int(min(cores, *(rows["threads"].min() for rows in case.trials[labels[0]])))
    if threads < claim.threads:
        return f"needs {claim.threads} threads with a core each; had {threads}"
    if case.rows < claim.least_rows:
        return f"needs data with {claim.least_rows:,} rows or more; had {case.rows:,}"
    return ""


def _on_published_curves(case: CaseResults) -> Iterator[Ruling]:
    """Rule on how far each of our curves lies from the published one."""
    if case.reading_kind == "tuned":
        return  # These curves are not meant to match.
    for curve in case.published:
        for label in case.labels(curve.solver):
            apart = distance(case, label, curve)
            if apart is not None:
                yield _on_a_distance(case, label, curve, apart)


def _on_a_distance(case: CaseResults, label: str, curve: Published, apart: CurveDistance) -> Ruling:
    leaning = Verdict.HOLDS if apart.largest <= curve.within else Verdict.FAILS
    verdict, doubt = leaning, ""
    if case.stand_in:
        verdict, doubt = Verdict.UNTESTABLE, f"the published curve is on {case.role}"
    elif curve.untestable:
        verdict, doubt = Verdict.UNTESTABLE, curve.untestable
    elif abs(apart.largest - curve.within) < apart.doubt:
        verdict, doubt = Verdict.INCONCLUSIVE, "F* is not certified"
    where = f"farthest at {number(apart.at)} passes; {apart.last:.2f} at {number(apart.end)}"
    if case.reference == "best_seen" and case.measures[curve.y].from_optimum:
        where += f"; {FROM_THE_BEST_SEEN}"
    return replace(
        _blank(case, f"The curves are those of {curve.source}"),
        on_published_curve=True,
        question=f"published {curve.y}",
        verdict=verdict,
        leaning=leaning,
        solver=label,
        quantity=f"largest distance in decades of {curve.y.replace('_', ' ')}",
        expected=_in_words((0, curve.within)),
        measured=apart.largest,
        note=separated([where, doubt], "; "),
        doubt=doubt,
    )


def _blank(case: CaseResults, says: str) -> Ruling:
    """A ruling that names its claim and its case, and has no figure yet."""
    if not case.reading:
        comparison = ""
    elif case.reading_kind == "tuned":
        comparison = "tuned"
    else:
        comparison = "as published"
    return Ruling(
        says,
        role=case.role,
        dataset=case.dataset,
        data_kind=case.data_kind,
        problem=case.shared_problem,
        comparison=comparison,
        reading=case.reading,
        fitted=case.reading_kind == "fitted",
    )


def _decide(
    ruling: Ruling,
    measurement: Measurement,
    expected: Interval,
    exact: bool = False,
    undecided: Interval | None = None,
) -> Ruling:
    """The ruling with a measurement's figure, and the verdict that follows from it."""
    figure = estimate(measurement.trials, exact)
    verdict = figure.verdict(expected)
    doubt = measurement.doubt
    if not doubt and measurement.meaning and all(trial.is_unknown for trial in measurement.trials):
        doubt = "neither method gets there within the budget"
        if all(isfinite(trial.value) for trial in measurement.trials):
            doubt = "both methods get there before their first logged point"
    if not doubt and figure.trials == 1 and not exact:
        doubt = "one trial gives no interval"
    if not doubt and verdict != Verdict.INCONCLUSIVE:
        doubt = disagreement(measurement.trials, expected)
    if not doubt and undecided and figure.overlaps(undecided):
        doubt = f"a ratio of {_in_words(undecided)} decides nothing"
        if not figure.without_interval().overlaps(undecided):
            doubt = f"the interval reaches ratios of {_in_words(undecided)}, which decide nothing"
    if doubt:
        verdict = Verdict.INCONCLUSIVE
    leaning = figure.without_interval().verdict(expected)
    if undecided and figure.without_interval().overlaps(undecided):
        leaning = Verdict.INCONCLUSIVE
    return replace(
        ruling,
        verdict=verdict,
        leaning=leaning,
        quantity=measurement.quantity,
        meaning=measurement.meaning,
        level=measurement.level,
        note=doubt,
        doubt=doubt,
        **asdict(figure),
    )


def _in_words(expected: Interval) -> str:
    low, high = expected
    if expected == BETTER:
        return "above 1"
    if high is None:
        return f"at least {number(low)}"
    if low == 0:
        return f"at most {number(high)}"
    return f"{number(low)} to {number(high)}"
