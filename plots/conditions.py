"""Says in a few words where a claim holds and where it does not, if its rulings disagree."""

from collections.abc import Iterator

from .agreement import grouped
from .estimates import Verdict
from .text import listing

_MOST_NAMES = 3
_FACTORS = {
    "reading": "with",
    "rival": "against",
    "solver": "for",
    "dataset": "on",
    "problem": "on",
}
_QUOTED = ("reading", "problem")
_ONE_RACE = ("question", *_FACTORS)
_VERBS = {Verdict.FAILS: "fails", Verdict.HOLDS: "holds"}


def condition(rulings: list[dict]) -> str:
    """Words such as "it fails only against SVRG", which are true of every ruling.

    Of the two sides, the one is described whose description takes in the fewest of the other. If
    both do equally well, it is the rarer side.
    """
    rulings = list(_with_stages(rulings))
    decided = [each for each in rulings if each["verdict"] in _VERBS]
    descriptions = []
    for verdict, verb in _VERBS.items():
        # "Only" must not deny a lead or a loss that was measured, though its interval is wide.
        side = [each for each in rulings if verdict in (each["verdict"], each["leaning"])]
        phrases, within = _confined(side, rulings)
        if phrases:
            text = f"it {verb} only {', '.join(phrases)}"
            descriptions.append((-len(side) / len(within), len(side), text))
    if descriptions:
        return min(descriptions)[-1]
    holding = sum(each["verdict"] == Verdict.HOLDS for each in decided)
    return f"it holds in {holding} and fails in {len(decided) - holding} of the comparisons"


def _with_stages(rulings: list[dict]) -> Iterator[dict]:
    """Each ruling, with whether its level is the first or the last of several."""
    for levels in grouped(rulings, *_ONE_RACE).values():
        for index, ruling in enumerate(levels):
            yield ruling | {"first": index == 0, "last": index == len(levels) - 1}


def _confined(side: list[dict], rulings: list[dict]) -> tuple[list[str], list[dict]]:
    """Conditions that all rulings of one side meet, and all the rulings that meet them.

    The condition that rules out most of the other side is taken first.
    """
    conditions = dict(_conditions(side))
    phrases, within = [], rulings
    while conditions:
        kept = {
            phrase: [each for each in within if each[key] in values]
            for phrase, (key, values) in conditions.items()
        }
        best = min(kept, key=lambda phrase: (len(kept[phrase]), len(phrase)))
        if len(kept[best]) == len(within):
            break
        phrases.append(best)
        within = kept[best]
        del conditions[best]
    return phrases, within


def _conditions(side: list[dict]) -> Iterator[tuple[str, tuple[str, list]]]:
    """Each short condition that all these rulings meet: its words, its key and the key's values."""
    if not any(each["last"] for each in side):
        yield "before the end of the run", ("last", [False])
    elif not any(each["first"] for each in side):
        yield "late in the run", ("first", [False])
    for key, preposition in _FACTORS.items():
        values = list(dict.fromkeys(each[key] for each in side))
        if len(values) <= _MOST_NAMES and all(values):
            names = [f"“{value}”" if key in _QUOTED else value for value in values]
            yield f"{preposition} {listing(names, 'or')}", (key, values)
