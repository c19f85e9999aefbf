"""One verdict for each claim, from its rulings in all readings and at all levels."""

import pandas as pd

from .estimates import Verdict
from .text import number

ONE_QUESTION = ["question", "comparison", "role", "problem", "solver", "rival"]
_NOT_STORED = ["question", "leaning", "doubt", "caveats", "meaning"]
_ONLY_FITTED = "only a setting that was fitted to the published curves shows it"


def agreed(rulings: pd.DataFrame) -> pd.DataFrame:
    """The table of verdicts, given the table of all rulings.

    A row has the figures of the first reading, at its lowest level.
    """
    groups = grouped(rulings.to_dict("records"), *ONE_QUESTION)
    rows = [_agreed(group) for group in groups.values()]
    return as_stored(pd.DataFrame(rows, columns=rulings.columns))


def as_stored(rulings: pd.DataFrame) -> pd.DataFrame:
    """The table without the columns that only the judge needs."""
    return rulings.drop(columns=_NOT_STORED)


def tested(rulings: list[dict]) -> list[dict]:
    """Those of the rulings that rest on a measurement."""
    return [ruling for ruling in rulings if ruling["verdict"] != Verdict.UNTESTABLE]


def is_on_a_published_curve(ruling: dict) -> bool:
    """Whether the ruling is on our distance from a published curve, and not on a config's claim."""
    return ruling["question"].startswith("published")


def joint_verdict(rulings: list[dict]) -> Verdict:
    """The verdict of several rulings together.

    It depends if one holds and another does not. An inconclusive ruling goes along with the others
    if its measured figure lies on their side, and otherwise makes the verdict inconclusive.
    """
    rulings = tested(rulings)
    if not rulings:
        return Verdict.UNTESTABLE
    decided = {ruling["verdict"] for ruling in rulings} - {Verdict.INCONCLUSIVE}
    if len(decided) > 1:
        return Verdict.DEPENDS
    if not decided or rests_on_a_fit(rulings):
        return Verdict.INCONCLUSIVE
    verdict = Verdict(decided.pop())
    if all(verdict in (ruling["verdict"], ruling["leaning"]) for ruling in rulings):
        return verdict
    return Verdict.INCONCLUSIVE


def rests_on_a_fit(rulings: list[dict]) -> bool:
    """Whether some of the rulings hold, but only those whose setting was fitted."""
    holding = [ruling for ruling in rulings if ruling["verdict"] == Verdict.HOLDS]
    # That a curve lies on the published one is all that a fit is meant to show.
    if not holding or is_on_a_published_curve(holding[0]):
        return False
    return all(ruling["fitted"] for ruling in holding)


def _agreed(rulings: list[dict]) -> dict:
    measured, verdict = tested(rulings), joint_verdict(rulings)
    first_reading = next(iter(grouped(measured or rulings, "reading").values()))
    row = first_reading[-1] | {"verdict": verdict.value}
    if verdict == Verdict.DEPENDS:
        row["depends_on"] = _what_decides(measured)
    elif rests_on_a_fit(measured):
        row["note"] = _ONLY_FITTED
    elif verdict == Verdict.INCONCLUSIVE and len(grouped(measured, "verdict")) > 1:
        row["note"] = "; ".join(filter(None, [_what_decides(measured), row["note"]]))
    return row


def _what_decides(rulings: list[dict]) -> str:
    """Each outcome, with the readings that give it."""
    readings: dict[str, list[str]] = {}
    for (reading,), its in grouped(rulings, "reading").items():
        parts = [
            f"{verdict} to {', '.join(number(ruling['level']) for ruling in group)}"
            for (verdict,), group in grouped(its, "verdict").items()
        ]
        outcome = " but ".join(parts) if len(parts) > 1 else its[0]["verdict"]
        readings.setdefault(outcome, []).append(f"“{reading}”" if reading else "")
    return "; ".join(
        f"{outcome} with {', '.join(names)}" if any(names) else f"the level: {outcome}"
        for outcome, names in readings.items()
    )


def grouped(rulings: list[dict], *keys: str) -> dict[tuple, list[dict]]:
    """The rulings by their values of these keys. A thousand groups would take pandas seconds."""
    groups: dict[tuple, list[dict]] = {}
    for ruling in rulings:
        groups.setdefault(tuple(ruling[key] for key in keys), []).append(ruling)
    return groups
