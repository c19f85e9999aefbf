"""Everything that a result folder's config describes, and the files that it becomes."""

import io
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib.style
from matplotlib.figure import Figure as Canvas

from .figures import default_figures, lay_out, paint
from .results import Results, read
from .spec import Figure
from .style import RC
from .text import file_stem


def draw(folder: str | Path) -> list[Path]:
    results = read(folder)
    files = {}
    with paper_style():
        for figure in [Figure(**f) for f in results.config.get("figures") or []] or default_figures(
            results
        ):
            layout = lay_out(results, figure)
            if layout.cells:
                canvas = paint(layout)
                for kind in ("png", "pdf"):
                    stem = file_stem(figure.name, layout.datasets)
                    files[results.folder / "figures" / f"{stem}.{kind}"] = picture(canvas, kind)
    for path, content in files.items():
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content)
    return list(files)


@contextmanager
def paper_style() -> Iterator[None]:
    with matplotlib.style.context(["default", RC]):
        yield


def picture(canvas: Canvas, kind: str) -> bytes:
    stream = io.BytesIO()
    canvas.savefig(stream, format=kind, dpi=200)
    return stream.getvalue()
