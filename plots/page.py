"""The report: one HTML file that needs no network."""

import base64
import html
import io
import json
from collections.abc import Iterable, Iterator
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd
import yaml
from PIL import Image
from plotly.offline import get_plotlyjs

from ..schema.derived import Array
from .canvas import paper_style, picture
from .claims import rulings
from .findings import HOW_TO_READ, findings, sentence
from .layouts import Layout, default_figures, lay_out
from .output import Stems, layouts, painted, sheets, write
from .panels import CurvePanel
from .record import current_files
from .results import Results, read
from .spec import WORK, Figure
from .style import LineStyle
from .verdicts import verdict_sheet
from .wording import printed

_SYMBOLS = {
    "o": "circle",
    "s": "square",
    "D": "diamond",
    "d": "diamond-tall",
    "^": "triangle-up",
    "v": "triangle-down",
    "<": "triangle-left",
    ">": "triangle-right",
    "*": "star",
    "p": "pentagon",
    "h": "hexagon",
    "H": "hexagon2",
    "8": "octagon",
    "P": "cross",
}
_FILLS = {"full": "", "none": "-open", "left": "-open"}


def write_report(folders: Iterable[Path], out: Path, digest: str) -> None:
    """Write the page. `digest` goes into its head, so that a later call can find it current."""
    runs = [read(folder) for folder in folders]
    with paper_style():
        sections = [_section(results) for results in runs]
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    page = environment.from_string(_asset("report.html")).render(
        digest=digest,
        sections=sections,
        how_to_read=HOW_TO_READ,
        css=_asset("report.css"),
        plotly=get_plotlyjs(),
        script=_asset("report.js"),
    )
    write(out, page.encode(errors="replace"))


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _section(results: Results) -> dict[str, Any]:
    config, details = results.config, rulings(results)
    found, every_ruling = findings(details), verdict_sheet(details)
    used = ["dataset", "problem", "solver", "algorithm", "params"]
    about = ("command", "commit", "processor", "cores", "packages", "format_version", "merged_from")
    provenance = {key: results.metadata.get(key) for key in about if key in results.metadata}
    provenance["hosts"] = sorted(results.curves["host"].dropna().unique())
    return {
        "title": results.title,
        "data": list(dict.fromkeys(case.data_used for case in results.cases)),
        "figures": list(_figures(results)),
        "sensitivities": list(_sensitivities(results)),
        "cut_short": results.cut_short,
        "charts": _charts(results),
        "sheets": sheets(results),
        "sentence": sentence(found),
        "tested": [finding for finding in found if finding.is_tested],
        "untested": [finding for finding in found if not finding.is_tested],
        "tuned": any(finding.tuned for finding in found),
        "rulings": every_ruling.cells,
        "rulings_note": every_ruling.note,
        "parameters": results.curves[used].drop_duplicates(used[:3]),
        "tuning": results.tuning,
        "config": _yaml(config),
        "provenance": _yaml({**provenance, "cases": results.metadata["cases"]}),
    }


def _yaml(value: Any) -> str:
    plain = json.loads(json.dumps(value))
    return yaml.safe_dump(plain, sort_keys=False, allow_unicode=True, default_flow_style=None)


def _figures(results: Results) -> Iterator[dict[str, Any]]:
    """The pictures, taken from the folder where they are up to date."""
    drawn, stems = current_files(results.folder) or [], Stems()
    for layout in layouts(results):
        file = results.folder / "figures" / f"{stems.free(layout.figure.name, layout.datasets)}.png"
        yield _image(layout, file.read_bytes() if file in drawn else None)


def _sensitivities(results: Results) -> Iterator[dict[str, Any]]:
    """For each data set and reading, a picture of every parameter that was tuned."""
    tuned = [case for case in results.cases if len(case.tuning)]
    for role, reading in dict.fromkeys((case.role, case.reading) for case in tuned):
        cases = [case for case in tuned if (case.role, case.reading) == (role, reading)]
        tuning = pd.concat([case.tuning for case in cases])
        # Other libraries' solvers have no passes.
        timed = any(np.isnan(c.column("passes")).any() or "passes" not in c.budget for c in cases)
        on_path = all(case.is_path for case in cases)
        work = "time" if timed else "passes"
        figure = Figure.model_validate(
            {
                "name": "Sensitivity to the tuned parameters",
                "kind": "sensitivity",
                "data": role,
                "problem": [case.problem for case in cases],
                "readings": [reading],
                "solvers": list(tuning["solver"].unique()),
                "parameter": [key for params in tuning["params"] for key in json.loads(params)],
                "y" if on_path else "x": work,
                "size": None,
                "legend": "below",
                "headings": True,
                "trials_line": True,
            }
        )
        if (layout := lay_out(results, figure)).cells:
            yield _image(layout)


def _image(layout: Layout, png: bytes | None = None) -> dict[str, Any]:
    png = png or picture(painted(layout), "png")
    with Image.open(io.BytesIO(png)) as image:
        inches = image.width / image.info["dpi"][0]
    return {
        "name": printed(layout.figure.title) or layout.figure.name,
        "inches": round(inches, 1),
        "png": base64.b64encode(png).decode(),
    }


def _charts(results: Results) -> list[dict[str, Any]]:
    """For each case, all its curves against passes and against time."""
    charts: dict[Any, dict[str, Any]] = {}
    for figure in default_figures(results):
        layout = lay_out(results, figure)
        styles = layout.styles()
        for panel in layout.cells.values():
            assert isinstance(panel, CurvePanel)
            case = panel.case
            chart = charts.setdefault(case, {"name": f"{case.data_used}, {case.problem}"})
            chart[panel.x if panel.x in WORK else panel.view.y] = _chart(panel, styles)
    return [charts[case] for case in results.cases if case in charts]


def _chart(panel: CurvePanel, styles: dict[str, LineStyle]) -> dict[str, Any]:
    curves = []
    for label in panel.trials:
        style, curve = styles[label], panel.averages.get(label)
        series = curve._asdict() if curve else dict.fromkeys(("x", "centre", "low", "high"), ())
        curves.append(
            {
                "name": _plain(label),
                "colour": style.colour,
                "symbol": _SYMBOLS.get(style.marker, "circle") + _FILLS[style.fill],
                "dash": ",".join(f"{2 * length:g}px" for length in style.dashes) or "solid",
                **{name: _rounded(values) for name, values in series.items()},
            }
        )
    notes = "; ".join(panel.notes())
    return {
        "x": _plain(panel.x_label),
        "y": _plain(panel.y_label),
        "notes": notes,
        "curves": curves,
    }


def _plain(text: str) -> str:
    """The text for Plotly, which reads tags, entities and formulas in it."""
    return html.escape(text, quote=False).replace("$", "&#36;")


def _rounded(values: Array | tuple[()]) -> list[float]:
    return [float(f"{value:.6g}") for value in values]
