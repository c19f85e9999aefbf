"""A check's findings as a table, as pictures and as JUnit XML."""

from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

from ...plots.text import file_stem, one_line
from ...schema.store import key_of, writing
from ..console import plural, show_table, warn
from .comparison import CheckFinding, Judgement


def show(findings: list[CheckFinding]) -> None:
    """Print a row for each of the `findings`, and their tally."""
    rows = []
    for subject, solver, _, _, verdict in findings:
        names = one_line(subject.title), one_line(solver)
        rows.append([*names, verdict.outcome, verdict.note, *_figures(verdict)])
    heads = "problem", "solver", "result", "note", "at passes", "decades behind", "allowed"
    show_table(heads, rows, left=4)
    counts = Counter(finding.verdict.outcome.lower() for finding in findings)
    tally = ", ".join(f"{count} {outcome}" for outcome, count in counts.most_common())
    print(f"{plural(len(findings), 'curve')}: {tally}")


def _figures(verdict: Judgement) -> tuple[str, str, str]:
    if verdict.passes is None:
        return "", "", ""
    return f"{verdict.passes:.4g}", f"{verdict.behind:+z.2f}", f"{verdict.allowed:.2f}"


def draw_failures(findings: list[CheckFinding], folder: Path) -> None:
    """Draw each failure among the `findings` in a `folder`, and remove those that pass now."""
    try:
        for finding in findings:
            names = finding.subject.dataset, finding.subject.problem
            # Labels that differ only in punctuation have one stem.
            stem = f"{file_stem(finding.solver, names)}_{key_of(finding.solver, names)[:4]}"
            file = folder / f"{stem}.png"
            if finding.verdict.failed:
                _draw(finding, file)
                print(file)
            elif file.exists():
                file.unlink()
    except OSError as error:
        warn(f"cannot draw the failures in {folder}: {error.strerror}")


def _draw(finding: CheckFinding, file: Path) -> None:
    from ...plots.figures.baseline import draw_with_baseline  # matplotlib is slow to import.

    subject, solver, curve, expected, verdict = finding
    run = [(trial.passes, trial.errors) for trial in curve.trials] if curve else []
    before = []
    if expected and expected.points:
        _, passes, levels = expected.arrays()
        before = [(passes, 10**row) for row in levels]
    floor = max(curve.floor if curve else 0, expected.floor if expected else 0)
    title = f"{solver} on {subject.title}: {verdict.note}"
    file.parent.mkdir(exist_ok=True)
    draw_with_baseline(file, title, run, before, floor, verdict.passes, subject.error_name)


def write_junit(findings: list[CheckFinding], path: Path) -> None:
    """Write the `findings` to a `path` as JUnit XML."""
    tags = {"FAILED": "failure", "skipped": "skipped", "new": "skipped"}
    counts = Counter(tags.get(finding.verdict.outcome) for finding in findings)
    totals = {"tests": len(findings), "failures": counts["failure"], "skipped": counts["skipped"]}
    attributes = {"name": "adsg-bench check", "errors": "0"}
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(
        root, "testsuite", attributes | {key: str(count) for key, count in totals.items()}
    )
    for subject, solver, _, _, verdict in findings:
        names = {"classname": one_line(subject.title), "name": one_line(solver)}
        case = ElementTree.SubElement(suite, "testcase", names)
        message = verdict.note
        if verdict.passes is not None:
            figures = "at {} passes, {} decades behind, {} allowed".format(*_figures(verdict))
            message = f"{message}: {figures}" if message else figures
        tag = tags.get(verdict.outcome)
        if tag:
            ElementTree.SubElement(case, tag, message=message).text = message
        else:
            ElementTree.SubElement(case, "system-out").text = message
    ElementTree.indent(root)
    with writing(path) as file:
        ElementTree.ElementTree(root).write(file, encoding="utf-8", xml_declaration=True)
