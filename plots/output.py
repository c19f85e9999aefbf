"""The figures and tables of a result folder, and the files that they become."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib.style
from matplotlib.figure import Figure as Canvas

from ..schema import ResultsError
from ..schema.files import writing
from .agreement import agreed
from .claims import rulings
from .figures import Layout, default_figures, lay_out, paint
from .results import Results
from .spec import Figure, Table
from .style import RC
from .tables import Sheet, tabulate, verdict_sheet
from .text import file_stem
from .typeset import as_canvas, as_csv, as_latex

_DOTS_AN_INCH = 200


def write_all(results: Results) -> dict[str, bytes]:
    """Write the figures, tables and verdicts, and return their contents by relative path."""
    written = {}
    with paper_style():
        for name, content in _files(results):
            write(results.folder / name, content)
            written[name] = content
    return written


def layouts(results: Results) -> list[Layout]:
    figures = results.described("figures", Figure) or default_figures(results)
    return [layout for figure in figures if (layout := lay_out(results, figure)).cells]


def sheets(results: Results) -> list[Sheet]:
    tables = results.described("tables", Table)
    return [sheet for table in tables if (sheet := tabulate(results, table))]


@contextmanager
def paper_style() -> Iterator[None]:
    """Our settings in place of the user's matplotlibrc, which could hand labels to LaTeX."""
    with matplotlib.style.context(["default", RC]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def picture(canvas: Canvas, kind: str) -> bytes:
    stream = io.BytesIO()
    undated = {"CreationDate": None} if kind == "pdf" else None
    canvas.savefig(stream, format=kind, dpi=_DOTS_AN_INCH, metadata=undated)
    # The layout is half the work, and need not be found again for the next format.
    canvas.set_layout_engine("none")
    return stream.getvalue()


def write(path: Path, content: bytes) -> None:
    """All or nothing, so that a full disk or a second run leaves no half of a file."""
    try:
        with writing(path) as file:
            file.write(content)
    except OSError as error:
        raise ResultsError(f"cannot write {path}: {error.strerror}") from None


class Stems:
    """Hands out file names. Two names can have one safe spelling, and case may be ignored."""

    def __init__(self) -> None:
        self._taken = {"verdicts", "readings"}

    def free(self, name: str, datasets: list[str]) -> str:
        stem = file_stem(name, datasets)
        while stem.casefold() in self._taken:
            stem += "+"
        self._taken.add(stem.casefold())
        return stem


def _files(results: Results) -> Iterator[tuple[str, bytes]]:
    stems = Stems()
    for layout in layouts(results):
        yield from _pictures(stems.free(layout.figure.name, layout.datasets), paint(layout))
    for sheet in sheets(results):
        stem = stems.free(sheet.name, sheet.datasets)
        yield from _tables(stem, sheet)
        yield from _pictures(stem, as_canvas(sheet))
    details = rulings(results)
    verdicts = agreed(details)
    # A config that has lost its claims must not keep their old verdicts.
    if len(verdicts) or (results.folder / "tables" / "verdicts.parquet").exists():
        yield from _tables("verdicts", verdict_sheet(verdicts))
    if len(details) > len(verdicts) or (results.folder / "tables" / "readings.parquet").exists():
        yield from _tables("readings", verdict_sheet(details.drop(columns="question")))


def _pictures(stem: str, canvas: Canvas) -> Iterator[tuple[str, bytes]]:
    for kind in ("png", "pdf"):
        yield f"figures/{stem}.{kind}", picture(canvas, kind)


def _tables(stem: str, sheet: Sheet) -> Iterator[tuple[str, bytes]]:
    yield f"tables/{stem}.parquet", sheet.numbers.to_parquet(index=False)
    yield f"tables/{stem}.csv", as_csv(sheet).encode()
    yield f"tables/{stem}.tex", as_latex(sheet).encode()
