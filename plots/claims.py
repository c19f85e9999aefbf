"""The judge: a verdict on each claim, for each data set, problem and pair of solvers."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, fields, replace
from itertools import product
from math import nan
from typing import Any

import pandas as pd

from .agreement import agreed
from .cases import CaseResults
from .caveats import hosts, mishaps, timing_caveat
from .estimates import Bounds, Estimate, Verdict, disagreement, estimate, prediction
from .measurements import Measurement, compare, distance, rate
from .results import Results
from .spec import Claim, Names, Range, listed
from .text import number

NOT_RUN = "its data or problem was not run"


@dataclass(frozen=True)
class Ruling:
    """A row of verdicts.parquet."""

    claim: str
    verdict: str = Verdict.UNTESTABLE.value
    role: str = ""
    dataset: str = ""
    data_kind: str = ""
    problem: str = ""
    solver: str = ""
    rival: str = ""
    quantity: str = ""
    expected: str = ""
    measured: float = nan
    low: float = nan
    high: float = nan
    trials: int = 0
    note: str = ""
    comparison: str = ""
    """`as published` or `tuned`, in a config with readings. The two are judged apart."""
    reading: str = ""
    fitted: bool = False
    level: float = nan
    depends_on: str = ""
    question: str = ""
    """What the rulings that make one verdict have in common."""
    leaning: str = ""
    """The verdict that the measured figure would give if it had no interval."""
    doubt: str = ""
    """That part of the note which says why the figure cannot decide the claim."""
    caveats: tuple[str, ...] = ()
    """What even a summary must tell: trials that went wrong, and times that are not comparable."""
    meaning: str = ""
    """The words after the measured figure, if that is a ratio."""


def judge(results: Results) -> pd.DataFrame:
    """The table of verdicts: a row for each claim, data set, problem and pair of solvers."""
    return agreed(rulings(results))


def rulings(results: Results) -> pd.DataFrame:
    """The same with a row for each reading and level, and the distances to published curves."""
    found = [
        replace(ruling, question=f"{index} {ruling.question}")
        for index, claim in enumerate(results.described("claims", Claim))
        for ruling in _rulings(results, claim)
    ]
    found += (ruling for case in results.cases for ruling in _on_published(case))
    return pd.DataFrame(map(asdict, found), columns=[field.name for field in fields(Ruling)])


def _rulings(results: Results, claim: Claim) -> Iterator[Ruling]:
    cases = results.select(claim)
    if claim.untestable or not cases:
        role, problem = ("; ".join(listed(names)) for names in (claim.data, claim.problem))
        yield Ruling(claim.says, role=role, problem=problem, note=claim.untestable or NOT_RUN)
        return
    if claim.printed:
        yield from _on_facts(cases, claim)
    for case in [] if claim.printed else cases:
        rivals = _labels(case, claim.than) or [""]
        for solver, rival in product(_labels(case, claim.solvers), rivals):
            if solver != rival:
                yield from _on_curves(
                    case, claim, solver, rival, results.metadata.get("cores") or 1
                )
    yield from _left_out(results, claim)


def _on_facts(cases: list[CaseResults], claim: Claim) -> Iterator[Ruling]:
    """A fact that is the same in all problems and readings of a data set is judged once."""
    for role, name in product(dict.fromkeys(case.role for case in cases), claim.printed):
        found = [_on_fact(case, claim, name) for case in cases if case.role == role]
        plain: dict[str, Any] = {"problem": "", "reading": "", "comparison": "", "fitted": False}
        if len(found) > 1 and len({repr(replace(each, **plain)) for each in found}) == 1:
            found = [replace(found[0], **plain)]
        yield from (replace(each, question=name) for each in found)


def _left_out(results: Results, claim: Claim) -> Iterator[Ruling]:
    """A claim that was run only in part must not look settled."""
    for role in listed(claim.data):
        if not results.select(claim.model_copy(update={"data": role})):
            yield Ruling(claim.says, role=role, note=NOT_RUN)
    for problem in listed(claim.problem):
        if not results.select(claim.model_copy(update={"problem": problem})):
            yield Ruling(claim.says, problem=problem, note=NOT_RUN)


def _labels(case: CaseResults, names: Names) -> list[str]:
    """A solver that was not run keeps its name, and gets a ruling that says so."""
    return [label for name in listed(names) for label in case.labels(name) or [name]]


def _on_fact(case: CaseResults, claim: Claim, name: str) -> Ruling:
    printed, slack = claim.printed[name], claim.tolerance
    if isinstance(printed, tuple):
        expected, words = printed, _in_words(printed)
    else:
        expected = printed * (1 - slack), printed * (1 + slack)
        words = number(printed, 4) + (f" ± {100 * slack:g}%" if slack else "")
    ruling = replace(_about(case, claim.says), quantity=name, expected=words)
    values = [Bounds(value, value, value) for value in case.fact(name)]
    if not values:
        return replace(ruling, note="this fact was not measured")
    found = Measurement(name, values, "x* is not certified" if case.unsure_of(name) else "")
    ruling = _decide(ruling, found, expected, not case.kind.synthetic)
    if claim.one_instance and len(values) > 1 and not found.doubt:
        ruling = _as_one_instance(ruling, case.fact(name).tolist(), expected)
    if case.stand_in:
        note = f"the printed value is a property of {case.role} itself"
        return replace(ruling, verdict=Verdict.UNTESTABLE.value, note=note, doubt=note)
    return ruling


def _on_curves(
    case: CaseResults, claim: Claim, solver: str, rival: str, cores: int
) -> list[Ruling]:
    ruling = replace(
        _about(case, claim.says), solver=solver, rival=rival, expected=_in_words(claim.between)
    )
    labels = [label for label in (solver, rival) if label]
    if absent := [label for label in labels if label not in case.solvers]:
        return [replace(ruling, note=f"{absent[0]} was not run")]
    threads = int(min(cores, *(rows["threads"].min() for rows in case.trials[labels[0]])))
    if threads < claim.threads:
        note = f"needs {claim.threads} threads with a core each; had {threads}"
        return [replace(ruling, note=note)]
    if case.rows < claim.least_rows:
        note = f"needs data with {claim.least_rows:,} rows or more; had {case.rows:,}"
        return [replace(ruling, note=note)]
    if claim.rate_below:
        measurements = [rate(case, claim, labels[0], claim.rate_below)]
    else:
        measurements = compare(case, claim, *labels)
    if not any(each.trials for each in measurements):
        note = f"no trial logged {claim.y} against {claim.x} without failing"
        return [replace(ruling, note=note)]
    notes, caveats = [], []
    for label, count, _, words in mishaps(case, labels):
        notes.append(f"{label}: {count} {words}")
        caveats.append(f"{label} {words} in some trials")
    if case.measure(claim).from_optimum and not case.certified:
        notes.append("F* is not certified")
    if "time" in (claim.x, claim.y):
        if hosts([case], labels) > 1:
            doubt = "times from several hosts decide nothing"
            measurements = [each._replace(doubt=doubt) for each in measurements]
        notes.append(timing_caveat([case], labels))
        caveats.append(notes[-1])
    ruling = replace(ruling, caveats=tuple(caveats))
    decided = (
        _decide(ruling, each, claim.between, undecided=claim.undecided) for each in measurements
    )
    return [replace(each, note="; ".join(filter(None, (each.note, *notes)))) for each in decided]


def _on_published(case: CaseResults) -> Iterator[Ruling]:
    """How far each of our curves lies from the published one. A tuned one is not meant to match."""
    for curve in case.published if case.reading_kind != "tuned" else []:
        for label in case.labels(curve.solver):
            if (far := distance(case, label, curve)) is None:
                continue
            verdict = leaning = Verdict.HOLDS if far.largest <= curve.within else Verdict.FAILS
            doubt = ""
            note = f"farthest at {number(far.at)} passes; {far.last:.2f} at {number(far.end)}"
            if abs(far.largest - curve.within) < far.doubt:
                verdict, doubt = Verdict.INCONCLUSIVE, "F* is not certified"
            if case.stand_in:
                verdict, doubt = Verdict.UNTESTABLE, f"the published curve is on {case.role}"
            yield replace(
                _about(case, f"The curves are those of {curve.source}"),
                question=f"published {curve.y}",
                verdict=verdict.value,
                leaning=leaning.value,
                solver=label,
                quantity=f"largest distance in decades of {curve.y.replace('_', ' ')}",
                expected=_in_words((0, curve.within)),
                measured=far.largest,
                note=f"{note}; {doubt}" if doubt else note,
                doubt=doubt,
            )


def _about(case: CaseResults, says: str) -> Ruling:
    comparison = "tuned" if case.reading_kind == "tuned" else "as published"
    return Ruling(
        says,
        role=case.role,
        dataset=case.dataset,
        data_kind=case.data_kind,
        problem=case.shared_problem,
        comparison=comparison if case.reading else "",
        reading=case.reading,
        fitted=case.reading_kind == "fitted",
    )


def _decide(
    ruling: Ruling,
    found: Measurement,
    expected: Range,
    exact: bool = False,
    undecided: Range | None = None,
) -> Ruling:
    figure = estimate(found.trials, exact)
    lone = figure.trials == 1 and not exact
    doubt = found.doubt or ("one trial gives no interval" if lone else "")
    verdict = figure.verdict(expected)
    if verdict != Verdict.INCONCLUSIVE:
        doubt = doubt or disagreement(found.trials, expected)
    if undecided and figure.overlaps(undecided):
        doubt = doubt or f"a ratio of {_in_words(undecided)} decides nothing"
    return replace(
        ruling,
        verdict=(Verdict.INCONCLUSIVE if doubt else verdict).value,
        leaning=_leaning(figure, expected, undecided).value,
        quantity=found.quantity,
        meaning=found.meaning,
        level=found.level,
        note=doubt,
        doubt=doubt,
        **asdict(figure),
    )


def _leaning(figure: Estimate, expected: Range, undecided: Range | None) -> Verdict:
    alone = figure.without_interval()
    if undecided and alone.overlaps(undecided):
        return Verdict.INCONCLUSIVE
    return alone.verdict(expected)


def _as_one_instance(ruling: Ruling, values: list[float], expected: Range) -> Ruling:
    """A printed figure of one random instance holds if one more of ours could well have it."""
    figure = prediction(values)
    verdict = Verdict.FAILS if figure.verdict(expected) == Verdict.FAILS else Verdict.HOLDS
    note = "the interval is that of one instance"
    return replace(
        ruling, verdict=verdict.value, leaning=verdict.value, note=note, **asdict(figure)
    )


def _in_words(expected: Range) -> str:
    low, high = expected
    if high is None:
        return "above 1" if low == 1 else f"at least {number(low)}"
    return f"{number(low)} to {number(high)}" if low else f"at most {number(high)}"
