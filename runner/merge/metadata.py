"""The metadata of merged results."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from ...schema import RESULTS_VERSION, Stored
from ..console import warn
from ..provenance import provenance

Entry = dict[str, Any]

_RULES = ("tol", "gap", "kkt")
_OF_A_RUN = ("command", "commit", "packages", "processor", "cores", "config")


def joined_cases(runs: Sequence[Stored]) -> dict[tuple[str, str], Entry]:
    """One description of each data set and problem, by role and problem."""
    cases: dict[tuple[str, str], Entry] = {}
    for case in (case for run in runs for case in run.metadata["cases"]):
        key = case["role"], case["problem"]
        cases[key] = _joined(cases[key], case) if key in cases else case
    return cases


def joined_metadata(runs: Sequence[Stored], cases: Iterable[Entry], out: Path) -> Entry:
    """Where the runs describe a figure, table or style under one name, the first has its way."""
    every = [run.metadata for run in runs]
    configs = [metadata["config"] for metadata in every]
    config = {key: value for each in reversed(configs) for key, value in each.items()}
    config |= {
        key: _union(configs, key, lambda item: item["name"]) for key in ("figures", "tables")
    }
    config |= {key: _union(configs, key) for key in ("dataset", "problem", "solvers", "claims")}
    return {
        **provenance(),
        "format_version": RESULTS_VERSION,
        "config": config | {"name": out.resolve().name},
        "cases": list(cases),
        "checksums": {k: v for each in every for k, v in each.get("checksums", {}).items()},
        "measures": _union(every, "measures", lambda measure: measure["name"]),
        # All reference curves are shown under the one source that the config names.
        "published": next((m["published"] for m in every if m["config"].get("published")), []),
        "errors": _union(every, "errors"),
        "complete": all(each.get("complete", True) for each in every),
        "command": ["adsg-bench", "merge", *(str(run.folder) for run in runs), "--out", str(out)],
        "processor": "; ".join(dict.fromkeys(str(each.get("processor")) for each in every)),
        "cores": min(each.get("cores") or 1 for each in every),
        "merged_from": [
            {"folder": str(run.folder)} | {key: run.metadata.get(key) for key in _OF_A_RUN}
            for run in runs
        ],
    }


def _joined(first: Entry, second: Entry) -> Entry:
    ours, theirs = first["budget"] or {}, second["budget"] or {}
    if any(ours.get(rule) != theirs.get(rule) for rule in _RULES):
        warn(
            f"{first['role']}, {first['problem']}: the runs stopped by different rules, so compare "
            "the work to a level, and not the work until they stopped"
        )
    # A panel then says so if any of its curves was given less than the whole budget.
    shortest = {key: min(value, theirs.get(key, value)) for key, value in ours.items()}
    lists = {
        key: _union([first, second], key) for key in ("solvers", "deterministic", "unrepeatable")
    }
    joined = second | first | lists | {"budget": shortest}
    if second["stand_in"] and not first["stand_in"]:
        joined |= {key: second[key] for key in ("dataset", "data_kind", "synthetic", "stand_in")}
    if second["certified"]:
        joined |= {key: second[key] for key in ("certified", "ending")}
    return joined


def _union(entries: Iterable[Entry], key: str, name: Callable[[Any], Any] = repr) -> list[Any]:
    """The items of the lists under `key`, with the first of those that have the same name."""
    found: dict[Any, Any] = {}
    for item in (item for entry in entries for item in entry.get(key) or []):
        found.setdefault(name(item), item)
    return list(found.values())
