"""The calls of the Python interface. They import matplotlib only if there is something to draw."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..schema.names import pick
from . import record

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from .results import Results


def figure(
    results: "str | Path | pd.DataFrame | Results", name: str | None = None, **keys: Any
) -> "Figure":
    """Return one of the figures of a run as a matplotlib Figure, without writing anything.

    The figure follows the caller's rcParams wherever its style says nothing else, and shows in a
    notebook.

    ```python
    from adsg_bench.plots import figure
    from adsg_bench.runner import run

    config = {"dataset": "digits-sparse", "problem": {"l1": 1e-4}, "solvers": ["svrg", "adsg"]}
    curves = run(config, passes=10, plot=False)
    fig = figure(curves, "passes", size=(3.25, 2.2), headings=False)
    fig.axes[0].axhline(0.1, color="grey")
    fig.savefig("comparison.pdf")
    ```

    Args:
        results: A result folder, what `read` returned, or the table that `run` returned. Given
            only some rows of that table, it draws only those.
        name: That of a figure in the config, by default the first. A config without figures has
            `passes` and `time`.
        **keys: Changes to the figure's keys, such as `size=(3.3, 2.4)` or `y="gap"`.

    Raises:
        ResultsError: If there is no such figure, or the results have nothing to show in it.
    """
    from . import spec
    from .figures.layout import described_figures, lay_out
    from .figures.painting import paint
    from .output import why_empty
    from .results import Results, ResultsError, of_run, read

    if isinstance(results, str | os.PathLike):
        results = read(Path(results))
    elif not isinstance(results, Results):
        results = of_run(results)
    figures = described_figures(results)
    names = [described.name for described in figures]
    wanted = pick(names, [] if name is None else name)
    if not wanted:
        known = ", ".join(names) or "none"
        raise ResultsError(f"{results.folder} has no figure {name!r}; it has {known}")
    for described in figures:
        if described.name not in wanted:
            continue
        all_keys = described.model_dump(exclude_unset=True) | keys
        changed = results.checked(spec.Figure, all_keys, "figure")
        layout = lay_out(results, changed.located(Path()))
        if layout.cells:
            return paint(layout)
    raise ResultsError(f"the figure {changed.name!r} is empty: {why_empty(results, changed.views)}")


def draw(folder: str | Path, *, force: bool = False) -> list[Path]:
    """Write the figures, tables and verdicts of a run into its folder, and return their paths.

    Args:
        folder: The folder that the run wrote, or the `curves.parquet` in it.
        force: Draw them even if they are all there, and were drawn from the same results and
            descriptions by the same code.
    """
    home = _home(folder)
    if not force:
        files = record.current_files(home)
        if files is not None:
            return files
    from .output import write_all
    from .results import read

    inputs = record.inputs_digest(home)
    results = read(folder)
    written = write_all(results)
    record.remember(results.folder, inputs, written)
    return [results.folder / name for name in written]


def report(folders: Iterable[str | Path], out: str | Path, *, jobs: int = 1) -> Path:
    """Write one HTML page on several runs, unless it is up to date, and return its path.

    Args:
        folders: The folders that the runs wrote.
        out: The file to write, or a folder for `report.html`.
        jobs: Work on so many folders side by side.
    """
    paths = [Path(folder) for folder in folders]
    homes = [_home(path) for path in paths]
    out = Path(out)
    if out.is_dir() or not out.suffix:
        out /= "report.html"
    digest = record.report_digest(homes)
    with suppress(OSError):
        page = out.read_bytes()
        is_current = digest.encode() in page[:1000] and page.endswith(b"</html>")
        if is_current and all(home.is_dir() for home in homes):
            return out
    from .page.writing import write_report

    write_report(paths, out, digest, jobs)
    return out


def _home(folder: str | Path) -> Path:
    """The result folder, which may be given by its curves.parquet."""
    path = Path(folder)
    if path.name == "curves.parquet" and path.is_file():
        return path.parent
    return path
