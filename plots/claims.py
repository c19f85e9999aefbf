"""The judge: a verdict on each claim, for each data set, problem and pair of solvers."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, fields, replace
from itertools import product
from math import nan

import pandas as pd

from .estimates import Bounds, Verdict, estimate
from .measures import Measurement, compare, rate
from .results import Case, Results
from .spec import Claim, Names, Range, listed
from .text import number
from .traces import timing_caveat

_NOT_RUN = "its data or problem was not run"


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


def judge(results: Results) -> pd.DataFrame:
    rulings = [
        asdict(ruling)
        for claim in results.described("claims", Claim)
        for ruling in _rulings(results, claim)
    ]
    return pd.DataFrame(rulings, columns=[field.name for field in fields(Ruling)])


def _rulings(results: Results, claim: Claim) -> Iterator[Ruling]:
    cases = results.select(claim)
    if claim.untestable or not cases:
        role, problem = ("; ".join(listed(names)) for names in (claim.data, claim.problem))
        yield Ruling(claim.says, role=role, problem=problem, note=claim.untestable or _NOT_RUN)
        return
    # A fact that is the same for all the problems on a data set is judged once.
    facts: dict[str, Ruling] = {}
    for case, name in product(cases, claim.printed):
        ruling = _on_fact(case, claim, name)
        shared = replace(ruling, problem="")
        facts[repr(shared)] = shared if repr(shared) in facts else ruling
    yield from facts.values()
    for case in [] if claim.printed else cases:
        rivals = _labels(case, claim.than) or [""]
        for solver, rival in product(_labels(case, claim.solvers), rivals):
            if solver != rival:
                yield _on_curves(case, claim, solver, rival, results.metadata.get("cores") or 1)
    yield from _left_out(results, claim)


def _left_out(results: Results, claim: Claim) -> Iterator[Ruling]:
    """A claim that was run only in part must not look settled."""
    for role in listed(claim.data):
        if not results.select(claim.model_copy(update={"data": role})):
            yield Ruling(claim.says, role=role, note=_NOT_RUN)
    for problem in listed(claim.problem):
        if not results.select(claim.model_copy(update={"problem": problem})):
            yield Ruling(claim.says, problem=problem, note=_NOT_RUN)


def _labels(case: Case, names: Names) -> list[str]:
    """A solver that was not run keeps its name, and gets a ruling that says so."""
    return [label for name in listed(names) for label in case.labels(name) or [name]]


def _on_fact(case: Case, claim: Claim, name: str) -> Ruling:
    printed, slack = claim.printed[name], claim.tolerance
    if isinstance(printed, tuple):
        expected, words = printed, _in_words(printed)
    else:
        expected = printed * (1 - slack), printed * (1 + slack)
        words = number(printed, 4) + (f" ± {100 * slack:g}%" if slack else "")
    ruling = replace(_about(case, claim), quantity=name, expected=words)
    values = [Bounds(value, value, value) for value in case.fact(name)]
    if not values:
        return replace(ruling, note="this fact was not measured")
    found = Measurement(name, values, "x* is not certified" if case.unsure_of(name) else "")
    ruling = _decide(ruling, found, expected, case.data_kind != "synthetic")
    if case.stand_in:
        note = f"the printed value is a property of {case.role} itself"
        return replace(ruling, verdict=Verdict.UNTESTABLE.value, note=note)
    return ruling


def _on_curves(case: Case, claim: Claim, solver: str, rival: str, cores: int) -> Ruling:
    ruling = replace(
        _about(case, claim), solver=solver, rival=rival, expected=_in_words(claim.between)
    )
    labels = [label for label in (solver, rival) if label]
    if absent := [label for label in labels if label not in case.solvers]:
        return replace(ruling, note=f"{absent[0]} was not run")
    if (threads := min(cores, case.rows_of(labels[0])["threads"].min())) < claim.threads:
        return replace(
            ruling, note=f"needs {claim.threads} threads with a core each; had {threads}"
        )
    if claim.rate_below:
        measurement = rate(case, claim, labels[0], claim.rate_below)
    else:
        measurement = compare(case, claim, *labels)
    if not measurement.trials:
        return replace(ruling, note=f"no trial logged {claim.y} against {claim.x} without failing")
    rows = case.rows_of(*labels)
    ends = rows.groupby(["solver", "trial"], sort=False)["status"].last()
    mishaps = ends[ends.isin(["diverged", "failed"])].reset_index().groupby(["solver", "status"])
    notes = [f"{label}: {len(trials)} {status}" for (label, status), trials in mishaps]
    if "time" in (claim.x, claim.y):
        if rows["host"].nunique() > 1:
            measurement = measurement._replace(doubt="times from several hosts decide nothing")
        notes.append(timing_caveat(rows))
    ruling = _decide(ruling, measurement, claim.between)
    return replace(ruling, note="; ".join(note for note in (ruling.note, *notes) if note))


def _about(case: Case, claim: Claim) -> Ruling:
    return Ruling(
        claim.says,
        role=case.role,
        dataset=case.dataset,
        data_kind=case.data_kind,
        problem=case.problem,
    )


def _decide(ruling: Ruling, found: Measurement, expected: Range, exact: bool = False) -> Ruling:
    figure = estimate(found.trials, exact)
    lone = figure.trials == 1 and not exact
    doubt = found.doubt or ("one trial gives no interval" if lone else "")
    verdict = Verdict.INCONCLUSIVE if doubt else figure.verdict(expected)
    return replace(
        ruling, verdict=verdict.value, quantity=found.quantity, note=doubt, **asdict(figure)
    )


def _in_words(expected: Range) -> str:
    low, high = expected
    if high is None:
        return "above 1" if low == 1 else f"at least {number(low)}"
    return f"{number(low)} to {number(high)}" if low else f"at most {number(high)}"
