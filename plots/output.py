"""The figures and tables of a result folder, and the files that they become."""

import logging
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..schema import ResultsError
from ..schema.files import writing
from .agreement import agreed
from .canvas import Canvas, paper_style, picture, styled
from .claims import rulings
from .figures import TooSmall, paint
from .latex import as_latex, verdicts_as_latex
from .layouts import Layout, described_figures, lay_out
from .results import Results
from .sheets import Sheet
from .spec import Figure, Selection, Table
from .tables import tabulate
from .text import file_stem
from .typeset import as_canvas, as_csv
from .verdicts import verdict_sheet


class Stems:
    """Hands out file names. Two names can have one safe spelling, and case may be ignored."""

    def __init__(self) -> None:
        self._taken = {"verdicts", "readings", "tuning_curves"}

    def free(self, name: str, datasets: list[str]) -> str:
        stem = file_stem(name, datasets)
        while stem.casefold() in self._taken:
            stem += "+"
        self._taken.add(stem.casefold())
        return stem


def write_all(results: Results) -> dict[str, bytes]:
    """Write the figures, tables and verdicts, and return their contents by relative path."""
    written = {}
    with paper_style():
        for name, content in _files(results):
            write(results.folder / name, content)
            written[name] = content
    return written


def layouts(results: Results) -> list[Layout]:
    """The figures for which the run has something."""
    found = (lay_out(results, figure) for figure in described_figures(results))
    return [layout for layout in found if layout.cells]


def sheets(results: Results) -> list[Sheet]:
    """The tables for which the run has something."""
    tables = results.described("tables", Table)
    return [sheet for table in tables if (sheet := tabulate(results, table))]


def painted(layout: Layout) -> Canvas:
    """The figure, ready to be saved. A size that is too small must not cost a run its figures."""
    try:
        canvas = paint(layout)
    except TooSmall as error:
        if layout.figure.size is None:
            raise
        _warn(f"{error}. It is drawn larger for now")
        return painted(replace(layout, figure=layout.figure.model_copy(update={"size": None})))
    # Laying out is half the work, and need not be done again for each format.
    canvas.set_layout_engine(None)
    return canvas


def why_empty(results: Results, item: Figure | Table) -> str:
    """Why there is nothing to show for a figure or a table."""
    views: list[Selection] = [*getattr(item, "panels", [])] or [item]
    for view in views:
        for case in results.select(view):
            if not case.labels(view.solvers):
                continue
            if view.needs() and np.isnan(case.column(case.measure(view).logged_as or view.y)).all():
                return f"the run did not log {view.y}"
            if getattr(view, "kind", "") == "sensitivity":
                return "the results have no such trials of a parameter that is tuned or on a grid"
    return "the results have none of the data, problems, solvers or facts that it names"


def write(path: Path, content: bytes) -> None:
    """Write all or nothing, so that a full disk or a second run leaves no half of a file."""
    try:
        with writing(path) as file:
            file.write(content)
    except OSError as error:
        raise ResultsError(f"cannot write {path}: {error.strerror}") from None


def _files(results: Results) -> Iterator[tuple[str, bytes]]:
    stems, figures, tables = Stems(), layouts(results), sheets(results)
    _warn_of_empty(results, "figures", Figure, {layout.figure.name for layout in figures})
    _warn_of_empty(results, "tables", Table, {sheet.name for sheet in tables})
    for layout in figures:
        stem = stems.free(layout.figure.name, layout.datasets)
        yield from _pictures(stem, painted(layout), layout.figure.formats)
    for sheet in tables:
        stem = stems.free(sheet.name, sheet.datasets)
        yield from _tables(stem, sheet, as_latex(sheet))
        with styled(results.style):
            canvas = as_canvas(sheet)
        yield from _pictures(stem, canvas, results.style.formats)
    details = rulings(results)
    verdicts = agreed(details)
    for stem, frame, wanted in (
        ("verdicts", verdicts, len(verdicts) > 0),
        ("readings", details.drop(columns="question"), len(details) > len(verdicts)),
    ):
        # A config that has lost its claims must not keep their old verdicts.
        if wanted or (results.folder / "tables" / f"{stem}.parquet").exists():
            sheet = verdict_sheet(frame)
            yield from _tables(stem, sheet, verdicts_as_latex(sheet))


def _warn_of_empty(
    results: Results, key: str, model: type[Figure] | type[Table], shown: set[str]
) -> None:
    """What a flag or a profile has left out is no surprise, and gets no warning."""
    flags = results.config.get("flags", {})
    narrowed = any(map(flags.get, ("only", "solver", "reading", "profile", "dataset")))
    for item in results.described(key, model):
        if item.name not in shown and not narrowed and not results.cut_short:
            _warn(f"the {key[:-1]} {item.name!r} is left out: {why_empty(results, item)}")


def _warn(text: str) -> None:
    logging.getLogger(__name__).warning("warning: %s", text)


def _pictures(stem: str, canvas: Canvas, formats: list[str]) -> Iterator[tuple[str, bytes]]:
    for kind in dict.fromkeys(formats):
        yield f"figures/{stem}.{kind}", picture(canvas, kind)


def _tables(stem: str, sheet: Sheet, latex: str) -> Iterator[tuple[str, bytes]]:
    yield f"tables/{stem}.parquet", sheet.numbers.to_parquet(index=False)
    yield f"tables/{stem}.csv", as_csv(sheet).encode()
    yield f"tables/{stem}.tex", latex.encode()
