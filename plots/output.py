"""Writes the figures, tables and verdicts of a result folder, and warns of what it leaves out."""

import json
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

import numpy as np

from ..schema.names import as_list, match_case
from ..schema.selection import OTHER_AXES, Selection
from .canvas import Canvas, paper_style, picture, styled
from .caveats import lack_of
from .claims.findings import as_text, findings
from .claims.judge import rulings
from .claims.tables import as_table, verdict_sheet, verdicts_as_latex
from .claims.verdicts import joined_rulings
from .figures.layout import Layout, layouts
from .figures.painting import TooSmall, paint
from .figures.sweep_groups import why_no_value
from .record import FINDINGS, FileInUse, write
from .results import Results
from .spec import Figure, Table
from .spec.files import OUR_TABLES
from .tables.latex import as_latex
from .tables.picture import as_canvas
from .tables.sheet import Sheet
from .tables.tabulation import sheets
from .text import distinct, file_stem, listing, warn
from .wording import split_grid

_NARROWING_FLAGS = ("only", "solver", "reading", "profile", "dataset")
_HEADINGS = ("data", "problem", "level", "parameter", *OTHER_AXES)
"""The names under `labels` that stand for headings of ours."""

_File = tuple[str, bytes]
"""A path within the result folder, and its content."""


class Stems:
    """Hands out file names. Two names can have one safe spelling, and case may be ignored.

    Args:
        results: Their figures and tables say which fixed names must be kept free.
    """

    def __init__(self, results: Results) -> None:
        self._taken: set[str] = set()
        self._kept_free = {name.casefold() for name in (*OUR_TABLES, *_fixed_names(results))}

    def free(self, name: str, datasets: list[str], fixed: str | None = None) -> str:
        """Return a new file name for the figure or table `name`, which shows these `datasets`.

        That is its `fixed` name if it has one, unless merged runs both use that name.
        """
        if fixed and fixed.casefold() not in self._taken:
            self._taken.add(fixed.casefold())
            return fixed
        stem = file_stem(name, datasets)
        while stem.casefold() in self._taken | self._kept_free:
            stem += "+"
        if fixed:
            warn(f"the file name {fixed!r} is taken, so {name!r} is written as {stem}")
        self._taken.add(stem.casefold())
        return stem


def write_all(results: Results) -> dict[str, bytes]:
    """Write everything into the folder of these `results`, and return it by relative path."""
    written = {}
    with paper_style():
        for name, content in _files(results):
            try:
                write(results.folder / name, content)
            except FileInUse as error:
                warn(f"{error}. The file is out of date until it is drawn again")
            written[name] = content
    _warn_of_stale_files(results, written)
    return written


def painted(layout: Layout) -> Canvas:
    """Draw the figure of a `layout` for saving. If its size is too small, it gets a larger one."""
    try:
        canvas = paint(layout)
    except TooSmall as error:
        if layout.figure.size is None:
            raise
        warn(f"{error}. It is drawn larger for now")
        return painted(replace(layout, figure=layout.figure.model_copy(update={"size": None})))
    # Laying out is half the work, and need not be done again for each format.
    canvas.set_layout_engine(None)
    return canvas


def _files(results: Results) -> Iterator[_File]:
    stems = Stems(results)
    figures = layouts(results)
    tables = sheets(results)
    _warn_of_omissions(results, figures, tables)
    for layout in figures:
        stem = stems.free(layout.figure.name, layout.datasets, layout.figure.file)
        yield from _pictures(stem, painted(layout), layout.figure.formats)
    for sheet in tables:
        stem = stems.free(sheet.name, sheet.datasets, sheet.file)
        yield from _tables(stem, sheet, as_latex(sheet))
        with styled(results.style):
            canvas = as_canvas(sheet)
        yield from _pictures(stem, canvas, results.style.formats)
    yield from _verdicts(results)


def _verdicts(results: Results) -> Iterator[_File]:
    """The files of the verdicts. Old ones are replaced even if the config has lost its claims."""
    every_ruling = rulings(results)
    verdicts = joined_rulings(every_ruling)
    tables = results.folder / "tables"
    if verdicts or (tables / "verdicts.parquet").exists():
        sheet = verdict_sheet(as_table(verdicts))
        yield from _tables("verdicts", sheet, verdicts_as_latex(sheet))
    if len(every_ruling) > len(verdicts) or (tables / "readings.parquet").exists():
        sheet = verdict_sheet(as_table(every_ruling))
        yield from _tables("readings", sheet, verdicts_as_latex(sheet))
    if every_ruling or (results.folder / FINDINGS).exists():
        yield FINDINGS, as_text(findings(every_ruling)).encode(errors="replace")


def _pictures(stem: str, canvas: Canvas, formats: Iterable[str]) -> Iterator[_File]:
    for kind in distinct(formats):
        yield f"figures/{stem}.{kind}", picture(canvas, kind)


def _tables(stem: str, sheet: Sheet, latex: str) -> Iterator[_File]:
    yield f"tables/{stem}.parquet", sheet.numbers.to_parquet(index=False)
    yield f"tables/{stem}.csv", sheet.as_csv().encode()
    yield f"tables/{stem}.tex", latex.encode()


def _fixed_names(results: Results) -> list[str]:
    figures = results.described("figures", Figure)
    tables = results.described("tables", Table)
    return distinct(
        [figure.file or "" for figure in figures] + [table.file or "" for table in tables]
    )


def _warn_of_stale_files(results: Results, written: Collection[str]) -> None:
    """Warn of files under a fixed name that were not written now, since a paper may use them."""
    stale = []
    for stem in _fixed_names(results):
        names = [f"figures/{stem}.{kind}" for kind in ("png", "pdf", "svg")]
        if stem.lower() not in OUR_TABLES:
            names += [f"tables/{stem}.{kind}" for kind in ("parquet", "csv", "tex")]
        for name in names:
            if name not in written and (results.folder / name).is_file():
                stale.append(name)
    if stale:
        warn(f"these results do not give {listing(stale)}, so what is there is out of date")


def _warn_of_omissions(results: Results, figures: list[Layout], tables: list[Sheet]) -> None:
    """Warn of described figures and tables that are not among these, and of unused labels."""
    flags = results.config.get("flags", {})
    if results.cut_short or any(flags.get(flag) for flag in _NARROWING_FLAGS):
        return  # Then it is no surprise that something is missing.
    labelled = []
    for figure in results.described("figures", Figure):
        labelled += list(figure.labels)
        if not any(layout.figure.name == figure.name for layout in figures):
            warn(f"the figure {figure.name!r} is left out: {why_empty(results, figure.views)}")
    for table in results.described("tables", Table):
        labelled += list(table.labels)
        if not any(sheet.name == table.name for sheet in tables):
            warn(f"the table {table.name!r} is left out: {why_empty(results, [table])}")
    labelled += list(results.style.labels)
    if not labelled:
        return
    known = {name.casefold() for name in _names_that_take_a_label(results)}
    for name in dict.fromkeys(labelled):
        if name.casefold() not in known:
            warn(f"{name!r} under labels has no effect, since the results have no such name")


def why_empty(results: Results, selections: Iterable[Selection]) -> str:
    """Say why these `results` have nothing to show for the `selections` of a figure or a table."""
    for selection in selections:
        cases = [case for case in results.select(selection) if case.solvers]
        for axis in as_list(getattr(selection, "x", [])):
            reasons = [why_no_value(case, axis) for case in cases]
            if cases and all(reasons):
                return "; ".join(distinct(reasons))
        for case in cases:
            if not case.labels(selection.solvers):
                continue
            if isinstance(selection, Table) and selection.tuned:
                return "the results have no such tuned parameter"
            for name in selection.counts_used:
                if match_case(name, case.counts) not in case.counts:
                    return f"no solver of the run counted {name}"
            measure = case.measure(selection)
            if measure.from_optimum and case.reference == "none":
                return f"the run has no F*, which {selection.y} needs; try y: {case.progress[-1]}"
            column = measure.logged_as or measure.name
            if selection.needs() and np.isnan(case.column(column)).all():
                return f"the run did not log {selection.y}"
            for x in selection.units:
                labels = case.labels(selection.solvers)
                lacks = [lack_of(case, label, selection, x) for label in labels]
                if all(lacks):
                    return f"its solvers do not {lacks[0]}"
            if selection.reads_tuning:
                return "the results have no such trials of a parameter that is tuned or on a grid"
    return "the results have none of the data, problems, solvers or facts that it names"


def _names_that_take_a_label(results: Results) -> Iterator[str]:
    yield from _HEADINGS
    yield from results.measures
    for table in results.described("tables", Table):
        yield from table.facts
    for params in results.tuning.get("params", []):
        yield from json.loads(params)
    for case in results.cases:
        yield case.dataset
        yield from case.name
        for label in case.solvers:
            solver, grid = split_grid(label)
            yield from (label, solver, *grid)
