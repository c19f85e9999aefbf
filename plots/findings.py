"""The verdicts as a reader takes them in: a row for each claim, and a sentence for all of them."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from ..schema import DataKind
from .agreement import (
    ONE_QUESTION,
    grouped,
    is_on_a_published_curve,
    joint_verdict,
    rests_on_a_fit,
    tested,
)
from .claims import NOT_RUN
from .conditions import condition
from .estimates import Verdict
from .text import listing, number, one_line

HOW_TO_READ = (
    "A ratio above 1 favours the first method that a claim names. Its range covers every reading, "
    "problem and level that was tried."
)
_VERBS = {
    Verdict.HOLDS: ("holds", "hold"),
    Verdict.DEPENDS: ("depends on the case", "depend on the case"),
    Verdict.FAILS: ("does not hold", "do not hold"),
    Verdict.INCONCLUSIVE: ("is inconclusive", "are inconclusive"),
}


class Outcome(NamedTuple):
    """What some rulings show together."""

    verdict: Verdict
    figures: str = ""
    """The range of what was measured."""
    reason: str = ""
    """What the verdict depends on, or why there is none."""

    @property
    def details(self) -> str:
        """What follows the verdict, with its punctuation."""
        figures = f": {self.figures}" if self.figures else ""
        reason = f"; {self.reason}" if self.reason else ""
        return figures + reason if figures else reason.replace(";", ":", 1)

    def __str__(self) -> str:
        return self.verdict + self.details


class Breakdown(NamedTuple):
    """The outcomes of one claim, with a row for each reading and a column for each comparison."""

    heads: list[str]
    rows: list[tuple[str, list[Outcome | None]]]


@dataclass(frozen=True)
class Finding:
    """All rulings on the claims that say one thing."""

    says: str
    rulings: list[dict]

    @property
    def is_tested(self) -> bool:
        return bool(tested(self.rulings))

    @property
    def is_about_published_curves(self) -> bool:
        """On a stand-in these get no verdict, but their distances are still worth reading."""
        return is_on_a_published_curve(self.rulings[0])

    @property
    def data(self) -> str:
        """The data on which it was tested, and that which it names but was not tested on."""
        measured = tested(self.rulings) or [each for each in self.rulings if each["quantity"]]
        by_kind = grouped(measured, "data_kind")
        used = "; ".join(_data(*its) for its in by_kind.values())
        roles = {ruling["role"] for ruling in tested(self.rulings)}
        left_out = [each["role"] for each in self.rulings if each["note"] == NOT_RUN]
        left_out = [role for role in dict.fromkeys(left_out) if role and role not in roles]
        return f"{used}; not run on {listing(left_out)}" if used and left_out else used

    @property
    def why_untested(self) -> str:
        """The reasons that its rulings give. That something was not run is the least of them."""
        reasons = dict.fromkeys(ruling["doubt"] or ruling["note"] for ruling in self.rulings)
        return "; ".join(reason for reason in reasons if reason != NOT_RUN) or NOT_RUN

    @cached_property
    def as_published(self) -> Outcome | None:
        return _outcome([each for each in self.rulings if each["comparison"] != "tuned"])

    @cached_property
    def tuned(self) -> Outcome | None:
        rulings = [each for each in self.rulings if each["comparison"] == "tuned"]
        return _outcome(rulings, *_narrower(tested(rulings), tested(self.rulings)))

    def breakdown(self) -> Breakdown:
        """Each reading's own outcomes. Only what differs between them names a row or a column."""
        rulings = [each for each in self.rulings if each["quantity"]]
        several_data = len(grouped(rulings, "role")) > 1
        several_problems = len(grouped(rulings, "problem")) > 1
        rows: dict[str, dict[str, list[dict]]] = {}
        for ruling in rulings:
            reading = ruling["reading"] + (" (fitted)" if ruling["fitted"] else "")
            row = [_data(ruling) if several_data or not reading else "", reading]
            column = [ruling["problem"] if several_problems else "", _compared(ruling)]
            cells = rows.setdefault(": ".join(filter(None, row)), {})
            cells.setdefault(": ".join(filter(None, column)), []).append(ruling)
        heads = list(dict.fromkeys(head for cells in rows.values() for head in cells))
        return Breakdown(
            heads,
            [(name, [_cell(cells.get(head)) for head in heads]) for name, cells in rows.items()],
        )


def findings(rulings: pd.DataFrame) -> list[Finding]:
    """A finding for each statement, in the config's order, given the table of all rulings."""
    groups = grouped(rulings.to_dict("records"), "claim")
    return [Finding(says, its) for (says,), its in groups.items()]


def sentence(found: list[Finding]) -> str:
    """How many of the claims hold, as published and tuned, and how many were not tested."""
    published = [each.as_published.verdict for each in found if each.as_published]
    tuned = [each.tuned.verdict for each in found if each.tuned]
    parts = []
    if published:
        parts.append(f"of {_claims(len(published))} tested, {_tally(published)}")
    if tuned:
        count = len(tuned) if published else _claims(len(tuned))
        parts.append(f"of {count} tested with all methods tuned alike, {_tally(tuned)}")
    if untested := sum(not each.is_tested for each in found):
        subject = f"{untested} more" if parts else _claims(untested)
        parts.append(f"{subject} cannot be tested by these runs")
    text = _on_what(found) + "; ".join(parts)
    return text[:1].upper() + text[1:] + "." if text else ""


def as_text(found: list[Finding]) -> str:
    """The sentence on a line of its own, and then a paragraph for each claim."""
    paragraphs = [[sentence(found)]]
    for finding in found:
        lines = [finding.says]
        if finding.is_tested:
            lines.append(f"  Data: {finding.data}")
        else:
            lines.append(f"  Not testable: {finding.why_untested}")
        if finding.as_published:
            lines.append(f"  Verdict: {finding.as_published}")
        if finding.tuned:
            lines.append(f"  With all methods tuned alike: {finding.tuned}")
        paragraphs.append(lines)
    return "\n\n".join("\n".join(map(one_line, lines)) for lines in paragraphs) + "\n"


def _on_what(found: list[Finding]) -> str:
    """The words that open the sentence, unless all claims were tested on the data they name."""
    kinds = {ruling["data_kind"] for each in found for ruling in tested(each.rulings)}
    others = sorted(kind for kind in kinds if any(DataKind.parse(kind)))
    if not others:
        return ""
    return f"{'on' if len(others) == len(kinds) else 'partly on'} {listing(others)} data: "


def _claims(count: int) -> str:
    return "1 claim" if count == 1 else f"{count} claims"


def _tally(verdicts: Iterable[Verdict]) -> str:
    counts = Counter(verdicts)
    return listing(
        f"{counts[verdict]} {one if counts[verdict] == 1 else several}"
        for verdict, (one, several) in _VERBS.items()
        if counts[verdict]
    )


def _data(*rulings: dict) -> str:
    """The data sets of some rulings, which are all of one kind."""
    names = list(dict.fromkeys(ruling["dataset"] for ruling in rulings))
    kind = DataKind.parse(rulings[0]["data_kind"])
    plural = "s" if kind.stand_in and len(names) > 1 else ""
    return f"{listing(names)} ({kind}{plural})" if any(kind) else listing(names)


def _compared(ruling: dict) -> str:
    solvers = [name for name in (ruling["solver"], ruling["rival"]) if name]
    return " against ".join(solvers) or ruling["quantity"]


def _outcome(rulings: list[dict], *remarks: str) -> Outcome | None:
    measured = tested(rulings)
    if not measured:
        return None
    verdict = joint_verdict(measured)
    if verdict == Verdict.HOLDS and _rests_in_part_on_a_fit(measured):
        verdict = Verdict.INCONCLUSIVE
    figures = []
    for (meaning,), its in grouped(measured, "meaning").items():
        ratios = _ratios(its)
        if meaning and ratios:
            figures.append(f"{ratios} {meaning}")
    caveats = [caveat for each in measured for caveat in each["caveats"]]
    words = [_reason(verdict, measured), *remarks, *_untested_parts(rulings), *caveats]
    return Outcome(verdict, listing(figures), "; ".join(dict.fromkeys(filter(None, words))))


def _rests_in_part_on_a_fit(rulings: list[dict]) -> bool:
    return any(map(rests_on_a_fit, grouped(rulings, *ONE_QUESTION).values()))


def _untested_parts(rulings: list[dict]) -> Iterator[str]:
    """Why a part of the claim was tested in no reading. Missing data is named with the data."""
    for its in grouped(rulings, *ONE_QUESTION).values():
        first = its[0]
        if tested(its) or (first["note"] == NOT_RUN and first["role"]):
            continue
        if first["note"] == NOT_RUN:
            yield f"not run on “{first['problem']}”"
        else:
            yield f"in part not tested ({first['doubt'] or first['note']})"


def _narrower(some: list[dict], every: list[dict]) -> Iterator[str]:
    """The data and the problems to which some of the rulings are confined."""
    for key, form in (("dataset", "{}"), ("problem", "“{}”")):
        names = dict.fromkeys(each[key] for each in some)
        if len(names) < len(grouped(every, key)):
            yield f"run only on {listing(map(form.format, names))}"


def _cell(rulings: list[dict] | None) -> Outcome | None:
    """The outcome in one reading. Its row says so if that reading is fitted."""
    if not rulings:
        return None
    verdict, last = joint_verdict([each | {"fitted": False} for each in rulings]), rulings[-1]
    if last["meaning"]:
        ratios = (_ratios([each]) or "no ratio" for each in rulings)
        return Outcome(verdict, ", ".join(ratios))
    if is_on_a_published_curve(last):
        return Outcome(verdict, f"at most {last['measured']:.2f} decades apart")
    return Outcome(verdict, f"{number(last['measured'], 3)}, expected {last['expected']}")


def _reason(verdict: Verdict, rulings: list[dict]) -> str:
    if verdict == Verdict.DEPENDS:
        return condition(rulings)
    if verdict != Verdict.INCONCLUSIVE:
        return ""
    if _rests_in_part_on_a_fit(rulings):
        return "only a fitted setting shows it"
    undecided = [each for each in rulings if each["verdict"] == Verdict.INCONCLUSIVE]
    doubts = Counter(each["doubt"] for each in undecided)
    doubt = doubts.most_common(1)[0][0] or "the trials do not settle it"
    decided = [each["verdict"] for each in rulings if each["verdict"] != Verdict.INCONCLUSIVE]
    if not decided:
        return doubt
    return (
        f"it {decided[0]} in {len(decided)} of {len(rulings)} comparisons, and in the rest {doubt}"
    )


def _ratios(rulings: list[dict]) -> str:
    """The least and the greatest ratio. Where a solver fell short of a level, one is a bound."""
    values, open_above, open_below = [], False, False
    for ruling in rulings:
        measured, low, high = ruling["measured"], ruling["low"], ruling["high"]
        if 0 < measured < math.inf:
            values.append(measured)
        elif measured == math.inf or (low > 0 and high == math.inf):
            open_above = True
            values += [low] if 0 < low < math.inf else []
        elif measured == 0 or high < math.inf:
            open_below = True
            values += [high] if 0 < high < math.inf else []
    if not values:
        return ""
    least, most = _ratio(min(values)), _ratio(max(values))
    if open_above and open_below:
        return f"under {least}× to over {most}×"
    if open_above:
        return f"at least {least}×"
    if open_below:
        return f"at most {most}×"
    return f"{least}×" if least == most else f"{least} to {most}×"


def _ratio(value: float) -> str:
    """Two digits, and a third near 1, where it tells a win from a loss."""
    return f"{value:.2f}" if 0.9 < value < 1.2 else number(float(f"{value:.2g}"))
