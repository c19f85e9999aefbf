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
import yaml
from PIL import Image
from plotly.offline import get_plotlyjs

from .agreement import agreed
from .claims import rulings
from .estimates import Verdict
from .figures import default_figures, lay_out, paint
from .output import Stems, layouts, paper_style, picture, sheets, write
from .panels import Panel
from .record import current_files
from .results import Results, read
from .spec import WORK
from .style import Style
from .tables import verdict_sheet
from .traces import Array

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
    "X": "x",
}


def write_report(folders: Iterable[Path], out: Path, digest: str) -> None:
    """Write the page. `digest` goes into its head, so that a later call can find it current."""
    runs = [read(folder) for folder in folders]
    with paper_style():
        sections = [_section(results) for results in runs]
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    page = environment.from_string(_asset("report.html")).render(
        digest=digest,
        sections=sections,
        verdicts=list(Verdict),
        css=_asset("report.css"),
        plotly=get_plotlyjs(),
        script=_asset("report.js"),
    )
    write(out, page.encode(errors="replace"))


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _section(results: Results) -> dict[str, Any]:
    config, details = results.config, rulings(results)
    verdicts = verdict_sheet(agreed(details))
    claims = verdicts.cells.groupby("claim", sort=False) if len(verdicts.cells) else []
    used = ["dataset", "problem", "solver", "algorithm", "params"]
    about = ("command", "commit", "processor", "cores", "packages", "format_version")
    provenance = {key: results.metadata.get(key) for key in about}
    provenance["hosts"] = sorted(results.curves["host"].dropna().unique())
    return {
        "title": config.get("title") or config.get("name") or results.folder.name,
        "data": list(dict.fromkeys(case.data_used for case in results.cases)),
        "figures": list(_figures(results)),
        "cut_short": results.cut_short,
        "charts": _charts(results),
        "sheets": sheets(results),
        "counts": verdicts.numbers["verdict"].value_counts().to_dict(),
        "claims": [(says, rows.drop(columns="claim")) for says, rows in claims],
        "readings": verdict_sheet(details).cells if len(details) > len(verdicts.cells) else [],
        "verdict_note": verdicts.note,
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
        png = file.read_bytes() if file in drawn else picture(paint(layout), "png")
        with Image.open(io.BytesIO(png)) as image:
            inches = image.width / image.info["dpi"][0]
        yield {
            "name": layout.figure.title or layout.figure.name,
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
            case = panel.case
            chart = charts.setdefault(case, {"name": f"{case.data_used}, {case.problem}"})
            chart[panel.x if panel.x in WORK else panel.view.y] = _chart(panel, styles)
    return [charts[case] for case in results.cases if case in charts]


def _chart(panel: Panel, styles: dict[str, Style]) -> dict[str, Any]:
    curves = []
    for label in panel.trials:
        style, curve = styles[label], panel.averages.get(label)
        series = curve._asdict() if curve else dict.fromkeys(("x", "centre", "low", "high"), ())
        curves.append(
            {
                # Plotly reads tags and entities in its own text.
                "name": html.escape(label, quote=False).replace("$", "&#36;"),
                "colour": style.colour,
                "symbol": _SYMBOLS[style.marker] + ("-open" if style.hollow else ""),
                "dash": ",".join(f"{2 * length:g}px" for length in style.dashes) or "solid",
                **{name: _rounded(values) for name, values in series.items()},
            }
        )
    notes = "; ".join(panel.notes())
    return {"x": panel.x_label, "y": panel.y_label, "notes": notes, "curves": curves}


def _rounded(values: Array | tuple[()]) -> list[float]:
    return [float(f"{value:.6g}") for value in values]
