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
    groups = _grouped(rulings.to_dict("records"), *_ONE_QUESTION)
    rows = [_agreed(group) for group in groups.values()]
    return pd.DataFrame(rows, columns=rulings.columns).drop(columns="question")


def _agreed(rulings: list[dict]) -> dict:
    tested = [ruling for ruling in rulings if ruling["verdict"] != Verdict.UNTESTABLE]
    lead = next(iter(_grouped(tested or rulings, "reading").values()))[-1]
    if len(_grouped(tested, "verdict")) > 1:
        return lead | {"verdict": Verdict.DEPENDS.value, "depends_on": _what_decides(tested)}
    # That a curve lies on the published one is all that a fit is meant to show.
    only_fitted = all(ruling["fitted"] for ruling in tested)
    about_the_fit = lead["question"].startswith("published")
    if lead["verdict"] == Verdict.HOLDS and only_fitted and not about_the_fit:
        note = "it was tested only with a setting that was fitted to the published curves"
        return lead | {"verdict": Verdict.INCONCLUSIVE.value, "note": note}
    return lead


def _what_decides(rulings: list[dict]) -> str:
    """Each outcome, with the readings that give it."""
    readings: dict[str, list[str]] = {}
    for (reading,), its in _grouped(rulings, "reading").items():
        parts = [
            f"{verdict} to {', '.join(number(ruling['level']) for ruling in group)}"
            for (verdict,), group in _grouped(its, "verdict").items()
        ]
        outcome = " but ".join(parts) if len(parts) > 1 else its[0]["verdict"]
        readings.setdefault(outcome, []).append(f"“{reading}”" if reading else "")
    return "; ".join(
        f"{outcome} with {', '.join(names)}" if any(names) else f"the level: {outcome}"
        for outcome, names in readings.items()
    )


def _grouped(rulings: list[dict], *keys: str) -> dict[tuple, list[dict]]:
    """A thousand small groups would take pandas seconds."""
    groups: dict[tuple, list[dict]] = {}
    for ruling in rulings:
        groups.setdefault(tuple(ruling[key] for key in keys), []).append(ruling)
    return groups
