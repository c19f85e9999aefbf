"""The calls of the Python interface. They import matplotlib only if there is something to draw."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from . import record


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
