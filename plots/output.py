"""The figures and tables of a result folder, and the files that they become."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from ..schema import ResultsError
from ..schema.files import writing
from .agreement import agreed, as_stored
from .canvas import Canvas, paper_style, picture, styled
from .claims import rulings
from .figures import TooSmall, paint
from .findings import as_text, findings
from .latex import as_latex, verdicts_as_latex
from .layouts import Layout, described_figures, lay_out
from .omissions import warn, warn_of_omissions
from .record import FINDINGS
from .results import Results
from .sheets import Sheet
from .spec import Table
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
        warn(f"{error}. It is drawn larger for now")
        return painted(replace(layout, figure=layout.figure.model_copy(update={"size": None})))
    # Laying out is half the work, and need not be done again for each format.
    canvas.set_layout_engine(None)
    return canvas


def write(path: Path, content: bytes) -> None:
    """Write all or nothing, so that a full disk or a second run leaves no half of a file."""
    try:
        with writing(path) as file:
            file.write(content)
    except OSError as error:
        raise ResultsError(f"cannot write {path}: {error.strerror}") from None


def _files(results: Results) -> Iterator[tuple[str, bytes]]:
    stems, figures, tables = Stems(), layouts(results), sheets(results)
    warn_of_omissions(results, {each.figure.name for each in figures}, {s.name for s in tables})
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
        ("readings", as_stored(details), len(details) > len(verdicts)),
    ):
        # A config that has lost its claims must not keep their old verdicts.
        if wanted or (results.folder / "tables" / f"{stem}.parquet").exists():
            sheet = verdict_sheet(frame)
            yield from _tables(stem, sheet, verdicts_as_latex(sheet))
    if len(details) or (results.folder / FINDINGS).exists():
        yield FINDINGS, as_text(findings(details)).encode(errors="replace")


def _pictures(stem: str, canvas: Canvas, formats: Iterable[str]) -> Iterator[tuple[str, bytes]]:
    for kind in dict.fromkeys(formats):
        yield f"figures/{stem}.{kind}", picture(canvas, kind)


def _tables(stem: str, sheet: Sheet, latex: str) -> Iterator[tuple[str, bytes]]:
    yield f"tables/{stem}.parquet", sheet.numbers.to_parquet(index=False)
    yield f"tables/{stem}.csv", as_csv(sheet).encode()
    yield f"tables/{stem}.tex", latex.encode()
