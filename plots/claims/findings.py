"""`findings.txt` sums up the verdicts in words. Claims with the same `says` become one entry."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ...schema import DataKind
from ..text import distinct, listing, one_line, separated
from .conclusions import Conclusion, conclusion, in_one_reading
from .judge import NOT_RUN
from .verdicts import Ruling, Verdict, grouped, tested

HOW_TO_READ = (
    "A ratio above 1 favours the first method that a claim names. A range covers every reading, "
    "problem and level that was tried. Low, medium and high accuracy are the levels at which the "
    "work is compared, from the first that a run reaches to the last."
)
_VERBS = {
    Verdict.HOLDS: ("holds", "hold"),
    Verdict.DEPENDS: ("depends on the case", "depend on the case"),
    Verdict.FAILS: ("does not hold", "do not hold"),
    Verdict.INCONCLUSIVE: ("is inconclusive", "are inconclusive"),
}


class Breakdown(NamedTuple):
    """The conclusions on one claim: a row for each reading, and a column for each comparison."""

    heads: list[str]
    rows: list[tuple[str, list[Conclusion | None]]]


@dataclass(frozen=True)
class ClaimFinding:
    """All rulings on the claims that say one thing."""

    says: str
    rulings: list[Ruling]

    @property
    def is_tested(self) -> bool:
        """Whether any part of it has a verdict."""
        return bool(tested(self.rulings))

    @property
    def is_about_published_curves(self) -> bool:
        """Whether it is on published curves, whose distance is worth telling even on a stand-in."""
        return self.rulings[0].on_published_curve

    @property
    def data(self) -> str:
        """The data on which it was tested, and that which it names but was not tested on."""
        measured = tested(self.rulings) or self._with_a_figure
        words = "; ".join(_data(group) for group in grouped(measured, "data_kind"))
        tested_roles = {ruling.role for ruling in tested(self.rulings)}
        left_out = []
        for ruling in self.rulings:
            if ruling.note == NOT_RUN and ruling.role not in tested_roles:
                left_out.append(ruling.role)
        if words and any(left_out):
            words += f"; not run on {listing(distinct(left_out))}"
        return words

    @property
    def why_untested(self) -> str:
        """The reasons that its rulings give. That something was not run is the least of them."""
        reasons = distinct(ruling.doubt or ruling.note for ruling in self.rulings)
        return "; ".join(reason for reason in reasons if reason != NOT_RUN) or NOT_RUN

    @cached_property
    def as_published(self) -> Conclusion | None:
        """The conclusion from all readings that are not tuned, if any of them tests it."""
        return conclusion([ruling for ruling in self.rulings if ruling.comparison != "tuned"])

    @cached_property
    def tuned(self) -> Conclusion | None:
        """The conclusion from the tuned readings, if any of them tests it."""
        rulings = [ruling for ruling in self.rulings if ruling.comparison == "tuned"]
        return conclusion(rulings, among=self.rulings)

    def breakdown(self) -> Breakdown:
        """Return each reading's own conclusions. Only what differs names a row or a column."""
        rulings = self._with_a_figure
        several_data = len(grouped(rulings, "role")) > 1
        several_problems = len(grouped(rulings, "problem")) > 1
        cells_by_row: dict[str, dict[str, list[Ruling]]] = {}
        for ruling in rulings:
            row = ruling.reading
            if ruling.fitted:
                row += " (fitted)"
            if several_data or not row:
                row = separated([ruling.dataset, row], ": ")
            head = separated([ruling.solver, ruling.rival], " against ") or ruling.quantity
            if several_problems:
                head = separated([ruling.problem, head], ": ")
            cells_by_row.setdefault(row, {}).setdefault(head, []).append(ruling)
        heads: list[str] = []
        for cells in cells_by_row.values():
            heads = distinct([*heads, *cells])
        rows = []
        for row, cells in cells_by_row.items():
            conclusions = {head: in_one_reading(cell) for head, cell in cells.items()}
            rows.append((row, [conclusions.get(head) for head in heads]))
        return Breakdown(heads, rows)

    @property
    def _with_a_figure(self) -> list[Ruling]:
        return [ruling for ruling in self.rulings if ruling.quantity]


def findings(rulings: list[Ruling]) -> list[ClaimFinding]:
    """Gather the `rulings` into a finding for each statement, in the config's order."""
    return [ClaimFinding(group[0].claim, group) for group in grouped(rulings, "claim")]


def sentence(findings: list[ClaimFinding]) -> str:
    """Say how many of the `findings` hold, as published and tuned, and how many are untested."""
    published = [finding.as_published.verdict for finding in findings if finding.as_published]
    tuned = [finding.tuned.verdict for finding in findings if finding.tuned]
    untested = sum(not finding.is_tested for finding in findings)
    parts = []
    if published:
        parts.append(f"of {_claims(len(published))} tested, {_tally(published)}")
    if tuned:
        count = len(tuned) if published else _claims(len(tuned))
        parts.append(f"of {count} tested with all methods tuned alike, {_tally(tuned)}")
    if untested:
        subject = f"{untested} more" if parts else _claims(untested)
        parts.append(f"{subject} cannot be tested by these runs")
    if not parts:
        return ""
    text = _on_what_data(findings) + "; ".join(parts)
    return f"{text[0].upper()}{text[1:]}."


def as_text(findings: list[ClaimFinding]) -> str:
    """Write the sentence on all `findings` on a line of its own, and then a paragraph for each."""
    paragraphs = [one_line(sentence(findings))]
    for finding in findings:
        lines = [finding.says]
        if finding.is_tested:
            lines.append(f"  Data: {finding.data}")
        else:
            lines.append(f"  Not testable: {finding.why_untested}")
        if finding.as_published:
            lines.append(f"  Verdict: {finding.as_published}")
        if finding.tuned:
            lines.append(f"  With all methods tuned alike: {finding.tuned}")
        paragraphs.append("\n".join(map(one_line, lines)))
    return "\n\n".join(paragraphs) + "\n"


def _on_what_data(findings: list[ClaimFinding]) -> str:
    """The words that open the sentence, unless all claims were tested on the data they name."""
    kinds: set[str] = set()
    for finding in findings:
        kinds.update(ruling.data_kind for ruling in tested(finding.rulings))
    with_a_caveat = sorted(kind for kind in kinds if any(DataKind.parse(kind)))
    if not with_a_caveat:
        return ""
    if len(with_a_caveat) < len(kinds):
        return f"partly on {listing(with_a_caveat)} data: "
    return f"on {listing(with_a_caveat)} data: "


def _claims(count: int) -> str:
    return "1 claim" if count == 1 else f"{count} claims"


def _tally(verdicts: Iterable[Verdict]) -> str:
    """Words such as "2 hold and 1 is inconclusive"."""
    counts = Counter(verdicts)
    phrases = []
    for verdict, (singular, plural) in _VERBS.items():
        if counts[verdict] == 1:
            phrases.append(f"1 {singular}")
        elif counts[verdict]:
            phrases.append(f"{counts[verdict]} {plural}")
    return listing(phrases)


def _data(rulings: list[Ruling]) -> str:
    """The data sets of some rulings, which are all of one kind."""
    names = listing(distinct(ruling.dataset for ruling in rulings))
    roles = listing(distinct(ruling.role for ruling in rulings))
    kind = DataKind.parse(rulings[0].data_kind)
    if kind.stand_in and roles != names:
        origin = "synthetic" if kind.synthetic else "other real"
        return f"{names} ({origin} data, in place of {roles})"
    if any(kind):
        return f"{names} ({kind})"
    return names
