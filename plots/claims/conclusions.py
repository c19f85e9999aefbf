"""Puts the rulings on one claim into words: the verdict, its figures, and where it turns."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from ..text import distinct, listing, number, separated
from .judge import NOT_RUN
from .verdicts import ONE_QUESTION, Ruling, Verdict, grouped, joint_verdict, rests_on_a_fit, tested

_PREPOSITIONS = {
    "solver": "for",
    "rival": "against",
    "dataset": "on",
    "problem": "on",
    "reading": "with",
}
"""The fields of a ruling on which a verdict can depend, each with the word that introduces it."""
_MOST_NAMES = 3
_MOST_VALUES = 2
_FEW_TRIALS = range(2, 5)


class Conclusion(NamedTuple):
    """What some rulings show together."""

    verdict: Verdict
    figures: str = ""
    """What was measured, and where the verdict turns."""
    remarks: str = ""
    """Why the figures do not decide, and what they are confined to."""
    caveats: tuple[str, ...] = ()
    """Trials that went wrong, and times that are not comparable."""

    @property
    def details(self) -> str:
        """What follows the verdict, with its punctuation."""
        words = separated([self.figures, self.remarks, *self.caveats], "; ")
        return f": {words}" if words else ""

    def __str__(self) -> str:
        return self.verdict + self.details


def conclusion(rulings: list[Ruling], among: list[Ruling] | None = None) -> Conclusion | None:
    """Return what the `rulings` of several readings show together, or None if none is tested.

    If they are a part of those `among` which they were picked, it says which data and problems
    they are confined to.
    """
    measured = tested(rulings)
    if not measured:
        return None
    verdict = joint_verdict(measured)
    remarks = []
    if verdict != Verdict.DEPENDS and _rests_in_part_on_a_fit(measured):
        verdict = Verdict.INCONCLUSIVE
        figures = _figures(measured)
        remarks.append("only a fitted setting shows it")
    elif verdict == Verdict.DEPENDS:
        figures = where_it_turns(measured, "fails", "holds")
    elif verdict == Verdict.INCONCLUSIVE:
        figures = separated([_in_most_readings(measured), _where_it_is_in_doubt(measured)], "; ")
        remarks.append(_main_doubt(measured))
    else:
        figures = separated([_figures(measured), _who_leads(verdict, measured)], ", ")
    remarks += _confined_to(measured, tested(among or rulings))
    remarks += _untested_parts(rulings)
    caveats: list[str] = []
    for ruling in measured:
        caveats += ruling.caveats
    return Conclusion(verdict, figures, "; ".join(distinct(remarks)), tuple(distinct(caveats)))


def in_one_reading(rulings: list[Ruling]) -> Conclusion:
    """Return what the `rulings` of one reading and one pair of solvers show, level by level.

    A fitted reading is judged like any other, so the caller must say that it is fitted.
    """
    verdict = joint_verdict([replace(ruling, fitted=False) for ruling in rulings])
    last = rulings[-1]
    if last.meaning:
        return Conclusion(verdict, ", ".join(_ratios([each]) or "no ratio" for each in rulings))
    return Conclusion(verdict, _value(last))


def where_it_turns(rulings: list[Ruling], fails: str, holds: str) -> str:
    """Say where `rulings` that disagree fail or hold, with the figures there and elsewhere.

    An example is "it fails only against SVRG (0.5×); elsewhere 2 to 4× as fast in passes", where
    `fails` and `holds` are the two verbs. The words are true of every ruling. Of the two sides,
    that one is described whose description takes in the fewest of the other, or else the rarer
    one. If neither has a short description, the words give the main, worst and best readings.
    """
    descriptions = []
    for verdict, verb in ((Verdict.FAILS, fails), (Verdict.HOLDS, holds)):
        # "Only" must not deny a lead or a loss that was measured, though its interval is wide.
        side = [ruling for ruling in rulings if verdict in (ruling.verdict, ruling.leaning)]
        words, covered = _only(verb, side, rulings)
        if words:
            descriptions.append((-len(side) / covered, len(side), words))
    if descriptions:
        return min(descriptions)[-1]
    return _overview(rulings)


def _in_most_readings(rulings: list[Ruling]) -> str:
    """Words such as "it clearly fails in 5 of 6 readings", if most readings are decided."""
    verdicts = [joint_verdict(reading) for reading in grouped(rulings, "reading")]
    for verdict, verb in ((Verdict.FAILS, "fails"), (Verdict.HOLDS, "holds")):
        count = verdicts.count(verdict)
        if count > len(verdicts) / 2:
            return f"it clearly {verb} in {count} of {len(verdicts)} readings"
    return ""


def _where_it_is_in_doubt(rulings: list[Ruling]) -> str:
    """Give the figures of an inconclusive verdict, and say where it is undecided or turns."""
    leanings = {ruling.leaning for ruling in rulings}
    if {Verdict.HOLDS, Verdict.FAILS} <= leanings:
        return where_it_turns(rulings, "seems to fail", "seems to hold")
    undecided = [ruling for ruling in rulings if ruling.leaning == Verdict.INCONCLUSIVE]
    words, _ = _only("is undecided", undecided, rulings)
    decided = [ruling for ruling in rulings if ruling.verdict != Verdict.INCONCLUSIVE]
    if undecided and decided and not words:
        verb = "holds" if decided[0].verdict == Verdict.HOLDS else "fails"
        words, _ = _only(f"clearly {verb}", decided, rulings)
    return words or _figures(rulings)


def _main_doubt(rulings: list[Ruling]) -> str:
    """Say why the verdict is inconclusive: the commonest reason among the undecided rulings."""
    undecided = [ruling for ruling in rulings if ruling.verdict == Verdict.INCONCLUSIVE]
    decided = {ruling.verdict for ruling in rulings} - {Verdict.INCONCLUSIVE}
    doubts = Counter(ruling.doubt for ruling in undecided if ruling.leaning not in decided)
    doubt = max(doubts, key=doubts.__getitem__, default="")
    if not doubt:
        trials = max((ruling.trials for ruling in undecided), default=0)
        if trials in _FEW_TRIALS:
            return f"{trials} trials are too few to be sure"
        return "the intervals are too wide to be sure"
    with_the_doubt = [ruling for ruling in undecided if ruling.doubt == doubt]
    if _figures(rulings) and not _figures(with_the_doubt):
        return f"in the remaining cases {doubt}"
    return doubt


def _who_leads(verdict: Verdict, rulings: list[Ruling]) -> str:
    """Words that name the rivals, if a claim fails because they are ahead throughout."""
    if verdict != Verdict.FAILS or not all(each.rival and each.measured < 1 for each in rulings):
        return ""
    rivals = _values(rulings, "rival")
    return f"so {listing(rivals)} {'is' if len(rivals) == 1 else 'are'} ahead"


def _only(verb: str, side: list[Ruling], rulings: list[Ruling]) -> tuple[str, int]:
    """Words such as "it fails only against SVRG" with the figures, and the rulings they cover.

    The words are empty unless the side is at least half of what some short condition covers.
    """
    if not side:
        return "", 0
    conditions = _conditions(side, rulings)
    needed, covered = _narrowest(conditions, rulings)
    if not needed or len(covered) > 2 * len(side):
        return "", 0
    phrases = [words for words in conditions if words in needed]
    on_this_side = set(map(id, side))
    outside = [ruling for ruling in rulings if id(ruling) not in on_this_side]
    words = f"it {verb} only {', '.join(phrases)}"
    if len(covered) > len(side):
        words = f"it {verb} only in some cases {', '.join(phrases)}"
    there = _figures(side)
    if not there and len(side) <= _MOST_VALUES:
        there = "; ".join(map(_value, side))
    if there:
        words += f" ({there})"
    if not _figures(outside):
        return words, len(covered)
    other_readings = _values(outside, "reading")
    is_a_contrast = set(other_readings).isdisjoint(_values(side, "reading"))
    if is_a_contrast and len(other_readings) <= _MOST_VALUES:
        words += f"; {_ratios(outside)} {_any_of(outside, 'reading')}"
    else:
        words += f"; elsewhere {_ratios(outside)}"
    return words, len(covered)


def _any_of(rulings: list[Ruling], field: str) -> str:
    """Words such as "against B or D". The words for a reading are long, so each has its "with"."""
    preposition = _PREPOSITIONS[field]
    names = _names(rulings, field)
    if field == "reading":
        return ", or ".join(f"{preposition} {name}" for name in names)
    return f"{preposition} {listing(names, 'or')}"


def _conditions(side: list[Ruling], rulings: list[Ruling]) -> dict[str, set[int]]:
    """Map each phrase that is true of all of a `side` to the ids of the `rulings` that it fits."""
    conditions = {}
    for words, stage in _stages(rulings).items():
        ids = set(map(id, stage))
        if all(id(ruling) in ids for ruling in side):
            conditions[words] = ids
            break
    for field in _PREPOSITIONS:
        values = _values(side, field)
        if len(values) <= _MOST_NAMES and all(values):
            words = _any_of(side, field)
            conditions[words] = {id(other) for other in rulings if getattr(other, field) in values}
    return conditions


def _stages(rulings: list[Ruling]) -> dict[str, list[Ruling]]:
    """Map phrases such as "at low accuracy" to the rulings at those levels, narrowest first."""
    first, last, early, late = [], [], [], []
    for by_level in grouped(rulings, "question", *_PREPOSITIONS):
        if len(by_level) > 1:
            first.append(by_level[0])
            last.append(by_level[-1])
            early += by_level[:-1]
            late += by_level[1:]
    return {
        "at low accuracy": first,
        "at high accuracy": last,
        "at low and medium accuracy": early,
        "at medium and high accuracy": late,
    }


def _narrowest(
    conditions: dict[str, set[int]], rulings: list[Ruling]
) -> tuple[list[str], set[int]]:
    """The conditions that rule something out, and the ids of the rulings that meet them all.

    The condition that rules out most is taken first.
    """
    phrases: list[str] = []
    covered = set(map(id, rulings))
    conditions = dict(conditions)
    while conditions:
        best = min(conditions, key=lambda words: (len(conditions[words]), len(words)))
        remaining = conditions.pop(best)
        if len(remaining) == len(covered):
            break
        phrases.append(best)
        covered = remaining
        conditions = {words: meeting & remaining for words, meeting in conditions.items()}
    return phrases, covered


def _overview(rulings: list[Ruling]) -> str:
    """The figures of the first reading, and then those of the worst and of the best one."""
    main, *others = grouped(rulings, "reading")
    stages = _stages(main)
    words = _figures(main)
    if words and stages["at high accuracy"]:
        stage = "at low and medium accuracy"
        if len(stages[stage]) == len(stages["at low accuracy"]):
            stage = "at low accuracy"  # There are only two levels.
        late = _ratios(stages["at high accuracy"])
        words = f"{_figures(stages[stage])} {stage} and {late} at high accuracy"
    if not (words and others):
        return words
    phrases = [f"{_any_of(main, 'reading')}, {words}"]
    worst = min([main, *others], key=lambda reading: min(map(_estimate, reading)))
    best = max([main, *others], key=lambda reading: max(map(_estimate, reading)))
    extremes = {"at worst ": worst, "at best ": best}
    if worst is best:
        extremes = {"": worst}
    for adverb, reading in extremes.items():
        if reading is not main:
            phrases.append(f"{adverb}{_ratios(reading)} {_any_of(reading, 'reading')}")
    return "; ".join(phrases)


def _estimate(ruling: Ruling) -> float:
    """The measured ratio, or its bound where a solver fell short of the level."""
    if not math.isnan(ruling.measured):
        return ruling.measured
    return ruling.low or ruling.high


def _rests_in_part_on_a_fit(rulings: list[Ruling]) -> bool:
    return any(rests_on_a_fit(group) for group in grouped(rulings, *ONE_QUESTION))


def _untested_parts(rulings: list[Ruling]) -> Iterator[str]:
    """Why a part of the claim was tested in no reading. Missing data is named with the data."""
    for group in grouped(rulings, *ONE_QUESTION):
        first = group[0]
        if tested(group):
            continue
        if first.note != NOT_RUN:
            yield f"in part not tested ({first.doubt or first.note})"
        elif not first.role:
            yield f"not run on “{first.problem}”"


def _confined_to(some: list[Ruling], every: list[Ruling]) -> Iterator[str]:
    """Words for the data and the problems to which some of the rulings are confined."""
    for field in ("dataset", "problem"):
        if len(_values(some, field)) < len(_values(every, field)):
            yield f"run only on {listing(_names(some, field))}"


def _values(rulings: list[Ruling], field: str) -> list[Any]:
    return list(dict.fromkeys(getattr(ruling, field) for ruling in rulings))


def _names(rulings: list[Ruling], field: str) -> list[str]:
    """The values of a field as a sentence has them. A name that is a phrase stands in quotes."""
    names = []
    for first, *_ in grouped(rulings, field):
        name = getattr(first, field)
        if field == "reading" and first.reading_says:
            name = first.reading_says
        elif field in ("reading", "problem"):
            name = f"“{name}”"
        names.append(name)
    return names


def _value(ruling: Ruling) -> str:
    """A figure that is no ratio, with what was expected of it."""
    if ruling.on_published_curve:
        return f"at most {ruling.measured:.2f} decades apart"
    return f"{number(ruling.measured, 3)}, expected {ruling.expected}"


def _figures(rulings: list[Ruling]) -> str:
    """The range of the ratios with their meaning, such as "2 to 4× as fast in passes"."""
    figures = []
    for group in grouped(rulings, "meaning"):
        ratios = _ratios(group)
        if group[0].meaning and ratios:
            figures.append(f"{ratios} {group[0].meaning}")
    return listing(figures)


def _ratios(rulings: list[Ruling]) -> str:
    """The least and the greatest ratio. Where a solver fell short of a level, one is a bound."""
    values = []
    open_above = open_below = False
    for ruling in rulings:
        if 0 < ruling.measured < math.inf:
            values.append(ruling.measured)
        elif ruling.measured == math.inf or (ruling.low > 0 and ruling.high == math.inf):
            open_above = True
            values.append(ruling.low)
        elif ruling.measured == 0 or ruling.high < math.inf:
            open_below = True
            values.append(ruling.high)
    values = [value for value in values if 0 < value < math.inf]
    if not values:
        return ""
    least, most = _ratio(min(values)), _ratio(max(values))
    if open_above and open_below:
        return f"under {least}× to over {most}×"
    if open_above:
        return f"at least {least}×"
    if open_below:
        return f"at most {most}×"
    if least == most:
        return f"{least}×"
    return f"{least} to {most}×"


def _ratio(value: float) -> str:
    """A ratio with two digits, or with three near 1, where the third tells a win from a loss."""
    if 0.9 < value < 1.2:
        return f"{value:.2f}"
    return number(float(f"{value:.2g}"))
