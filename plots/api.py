"""The calls of the Python interface. They import matplotlib only if there is something to draw."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import record

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from .results import Results


def figure(
    results: "str | Path | pd.DataFrame | Results", name: str | None = None, **keys: Any
) -> "Figure":
    """Return one of the figures of a run as a matplotlib Figure, without writing anything.

    `results` is a result folder, the table that `run` returned, or what `read` returned. `name`
    is that of a figure in the config, by default the first; a config without figures has `passes`
    and `time`. Other keywords change the figure's keys, as in `size=(3.3, 2.4)` or `y="gap"`.
    The figure follows the caller's rcParams wherever its style says nothing else.
    """
    from . import spec
    from .figures import paint
    from .layouts import described_figures, lay_out
    from .omissions import why_empty
    from .results import Results, ResultsError, of_run, read

    if not isinstance(results, Results):
        results = read(Path(results)) if isinstance(results, str | os.PathLike) else of_run(results)
    figures = described_figures(results)
    named = [each for each in figures if name is None or each.name.casefold() == name.casefold()]
    if not named:
        known = ", ".join(each.name for each in figures) or "none"
        raise ResultsError(f"{results.folder} has no figure {name!r}; it has {known}")
    for each in sorted(named, key=lambda each: each.name != name):
        changed = results.checked(spec.Figure, each.model_dump(exclude_unset=True) | keys, "figure")
        if (layout := lay_out(results, changed.located(Path()))).cells:
            return paint(layout)
    raise ResultsError(f"the figure {changed.name!r} is empty: {why_empty(results, changed)}")


def draw(folder: str | Path, *, force: bool = False) -> list[Path]:
    """Write the figures, tables and verdicts of a result folder into it, and list the files.

    If they are all there, and were drawn from the same results and descriptions by the same code,
    they are left as they are, unless `force` is true.
    """
    home = _home(folder)
    if not force and (files := record.current_files(home)) is not None:
        return files
    from .output import write_all
    from .results import read

    inputs = record.inputs_digest(home)
    results = read(folder)
    written = write_all(results)
    record.remember(results.folder, inputs, written)
    return [results.folder / name for name in written]


def report(folders: Iterable[str | Path], out: str | Path) -> Path:
    """Write one HTML page on some result `folders`, and return its path.

    `out` is the file, or a folder for `report.html`. A page that is up to date is left as it is.
    """
    paths, out = [Path(folder) for folder in folders], Path(out)
    if out.is_dir() or not out.suffix:
        out /= "report.html"
    digest = record.report_digest(map(_home, paths))
    with suppress(OSError):
        page = out.read_bytes()
        whole = digest.encode() in page[:1000] and page.endswith(b"</html>")
        if whole and all(_home(path).is_dir() for path in paths):
            return out
    from .page import write_report

    write_report(paths, out, digest)
    return out


def _home(folder: str | Path) -> Path:
    """The result folder, which may be given by its curves.parquet."""
    path = Path(folder)
    return path.parent if path.name == "curves.parquet" and path.is_file() else path
