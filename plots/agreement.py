"""One verdict for each claim, from its rulings in all readings and at all levels."""

import pandas as pd

from .estimates import Verdict
from .text import number

_ONE_QUESTION = ["question", "comparison", "role", "problem", "solver", "rival"]


def agreed(rulings: pd.DataFrame) -> pd.DataFrame:
    """The table of verdicts, given the table of all rulings.

    A claim holds, or does not hold, only if that is so in every reading and at every level.
    Otherwise it depends. A row has the figures of the first reading, at its lowest level.
    """
    groups = rulings.groupby(_ONE_QUESTION, sort=False)
    rows = [_agreed(group) for _, group in groups]
    return pd.DataFrame(rows, columns=rulings.columns).drop(columns="question")


def _agreed(rulings: pd.DataFrame) -> dict:
    tested = rulings[rulings["verdict"] != Verdict.UNTESTABLE]
    shown = tested if len(tested) else rulings
    lead = shown[shown["reading"] == shown["reading"].iloc[0]].iloc[-1].to_dict()
    if tested["verdict"].nunique() > 1:
        return lead | {"verdict": Verdict.DEPENDS.value, "depends_on": _what_decides(tested)}
    # That a curve lies on the published one is all that a fit is meant to show.
    about_the_fit = lead["question"].startswith("published")
    if lead["verdict"] == Verdict.HOLDS and tested["fitted"].all() and not about_the_fit:
        note = "it was tested only with a setting that was fitted to the published curves"
        return lead | {"verdict": Verdict.INCONCLUSIVE.value, "note": note}
    return lead


def _what_decides(rulings: pd.DataFrame) -> str:
    """Each outcome, with the readings that give it."""
    readings: dict[str, list[str]] = {}
    for reading, rows in rulings.groupby("reading", sort=False):
        levels = rows.groupby("verdict", sort=False)["level"]
        if len(levels) == 1:
            outcome = rows["verdict"].iloc[0]
        else:
            parts = (f"{verdict} to {', '.join(map(number, each))}" for verdict, each in levels)
            outcome = " but ".join(parts)
        readings.setdefault(outcome, []).append(f"“{reading}”" if reading else "")
    return "; ".join(
        f"{outcome} with {', '.join(names)}" if any(names) else f"the level: {outcome}"
        for outcome, names in readings.items()
    )
