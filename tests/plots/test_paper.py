"""Figures and tables that go into a paper as they are."""

import io
import re
import shutil
import subprocess

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.figure import Figure as MatplotlibFigure
from PIL import Image
from pydantic import ValidationError

from adsg_bench.plots import ResultsError, draw, figure
from adsg_bench.plots.canvas import height_in_points, styled
from adsg_bench.plots.figures.lines import styles
from adsg_bench.plots.spec import Figure, Style, Table
from adsg_bench.plots.tables.latex import as_latex, latex
from adsg_bench.plots.tables.sheet import NumberFormat
from adsg_bench.plots.tables.tabulation import tabulate
from adsg_bench.plots.text import MathText

from .folders import decays, save, words

pytestmark = pytest.mark.slow

STAND_IN = {"dataset": "synthetic-rcv1", "role": "rcv1", "data_kind": "synthetic stand-in"}
ETA = {"math": r"SVRG, $\eta=1/L$"}
ARTICLE = r"""\documentclass[twocolumn]{article}
\usepackage{booktabs}
%s
\pagestyle{empty}
\begin{document}
%s
\end{document}
"""


@pytest.fixture
def results(tmp_path):
    return save(tmp_path, decays("SVRG", 0.2, **STAND_IN) + decays("ADSG", 0.3, **STAND_IN))


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    """A folder with a figure of column width, and tables of five solvers on three data sets."""
    folder = tmp_path_factory.mktemp("paper")
    solvers = ["ADSG", "Katyusha", "SVRG", "MRBCD τ=4", "Mine_v2 (50% & more)"]
    trials = [
        each
        for shift, data in enumerate([{"dataset": "news20"}, {"dataset": "real-sim"}, STAND_IN])
        for place, solver in enumerate(solvers)
        for each in decays(
            solver,
            0.47 - 0.07 * place - 0.03 * shift,
            noise=0.3,
            algorithm=solver.split()[0].lower(),
            host=f"host {place // 4}",
            **data,
        )
    ]
    column = {"name": "f", "data": "rcv1", "size": [3.17, 2.4], "headings": False}
    tables = [
        {"name": "levels", "levels": [1e-2, 1e-4], "spread": True},
        {"name": "errors"},
        {"name": "seconds", "levels": [1e-3], "x": "time"},
    ]
    claims = [{"says": "ADSG leads", "solvers": "ADSG", "than": solvers[2:4], "reach": 1e-3}]
    style = {"labels": {"SVRG": ETA}, "font": "serif", "formats": ["pdf"]}
    save(folder, trials, figures=[column], tables=tables, claims=claims, style=style)
    return folder, {path.name.split("_")[0] + path.suffix: path for path in draw(folder)}


@pytest.mark.parametrize("graphics", [True, False], ids=["with graphicx", "booktabs alone"])
def test_a_two_column_article_has_no_overfull_box(paper, graphics):
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not on PATH")
    folder, files = paper
    name = {key: path.relative_to(folder).as_posix() for key, path in files.items()}
    body = [rf"\begin{{figure}}[h]\includegraphics{{{name['f.pdf']}}}\caption{{F}}\end{{figure}}"]
    body = body * graphics + [
        rf"\begin{{table}}[!h]\centering\caption{{T}}\input{{{name[f'{key}.tex']}}}\end{{table}}"
        for key in ("levels", "errors", "seconds")
    ]
    body.append(r"\input{tables/verdicts.tex}")
    article = folder / f"article-{graphics}.tex"
    article.write_text(ARTICLE % (r"\usepackage{graphicx}" * graphics, "\n".join(body)))
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", article.name]
    done = subprocess.run(command, cwd=folder, capture_output=True, timeout=120)
    log = done.stdout.decode(errors="replace")
    assert (done.returncode, "Overfull" in log) == (0, False), log
    assert r"$\eta=1/L$" in files["levels.tex"].read_text(encoding="utf-8")


def test_a_table_prints_what_a_reader_must_know(paper):
    tex = paper[1]["seconds.tex"].read_text(encoding="utf-8")
    printed = " ".join(line for line in tex.splitlines() if not line.startswith("%"))
    assert all(text in printed for text in ("stand-in for", "timed on 2 hosts", r"$\tau$=4"))


def test_the_size_is_exact_in_every_format_whatever_the_settings(tmp_path):
    keys = {"size": [3.25, 2], "formats": ["PDF", "svg", "png"], "rc": {"savefig.bbox": "tight"}}
    save(tmp_path, decays("A", 0.2), figures=[{"name": "f", **keys}])
    pdf, svg, png = draw(tmp_path)
    assert re.search(rb"/MediaBox \[ 0 0 234 144 \]", pdf.read_bytes())
    assert 'width="234pt" height="144pt"' in svg.read_text(encoding="utf-8")
    with Image.open(png) as image:
        assert image.size == (650, 400)


@pytest.mark.parametrize("place", ["below", "above", "right", "upper right", "none"])
def test_the_legend_and_the_words_stay_inside_and_off_the_panel(results, place):
    canvas = figure(results, size=(3.2, 2.2), legend=place, title="A title")
    (axes,) = canvas.axes
    boxes = [each.get_window_extent() for each in (*canvas.legends, *canvas.texts)]
    assert (len(canvas.legends), axes.get_legend() is not None) == (
        place in ("below", "above", "right"),
        place == "upper right",
    )
    for index, box in enumerate([*boxes, axes.get_tightbbox()]):
        assert canvas.bbox.padded(1).contains(*box.min), index
        assert canvas.bbox.padded(1).contains(*box.max), index
        assert not any(box.overlaps(other) for other in boxes[:index])


def test_the_mark_of_a_stand_in_cannot_be_turned_off(results):
    assert all(text in words(figure(results)) for text in ("synthetic-rcv1", "lasso", "3 trials"))
    bare = words(figure(results, headings=False, trials_line=False, legend=False))
    assert not any(text in bare for text in ("synthetic-rcv1", "lasso", "trials", "SVRG"))
    assert "synthetic stand-in for rcv1" in bare


def test_a_figure_overrides_the_configs_style_key_by_key(tmp_path):
    style = {"font_size": 11, "size": [5, 4], "lines": {"a": {"color": "red", "marker": "s"}}}
    own = {"name": "f", "size": [4, 3], "lines": {"a": {"marker": "v", "dashes": ":"}}}
    own |= {"xlabel": "Epochs", "x_scale": "log", "y_scale": "linear", "ylim": [0, 2]}
    canvas = figure(save(tmp_path, decays("A", 0.2), style=style, figures=[own]))
    (axes,) = canvas.axes
    (line,) = axes.lines
    assert (line.get_color(), line.get_marker(), line.is_dashed()) == ("#ff0000", "v", True)
    assert (canvas.get_size_inches().tolist(), axes.xaxis.label.get_size()) == ([4, 3], 11)
    assert (axes.get_xlabel(), axes.get_xscale(), axes.get_yscale()) == ("Epochs", "log", "linear")


def test_the_callers_settings_are_honoured_and_left_as_they_were(results):
    before = dict(mpl.rcParams)
    with mpl.rc_context({"font.size": 13, "lines.linewidth": 3, "font.family": "monospace"}):
        canvas = figure(results.folder, "TIME")
    (axes,) = canvas.axes
    assert isinstance(canvas, MatplotlibFigure)
    assert (axes.get_xlabel(), axes.xaxis.label.get_size()) == ("Time (s)", 13)
    assert axes.lines[0].get_linewidth() == 3
    canvas.savefig(pdf := io.BytesIO(), format="pdf")
    assert (b"DejaVuSansMono" in pdf.getvalue(), b"/Type3" in pdf.getvalue()) == (True, False)
    assert canvas._repr_png_().startswith(b"\x89PNG")
    assert dict(mpl.rcParams) == before


def test_a_style_file_is_copied_into_the_description(tmp_path):
    file = tmp_path / "mine.mplstyle"
    file.write_text('# Ours\nfont.size: 12  # large\naxes.prop_cycle: cycler(color=["#112233"])')
    style = Style(style_file=file.name, rc={"font.size": 10}).located(tmp_path)
    file.unlink()
    stored = style.model_dump(mode="json", exclude_unset=True)
    (axes,) = figure(save(tmp_path, decays("A", 0.2), style=stored)).axes
    assert (axes.lines[0].get_color(), axes.xaxis.label.get_size()) == ("#112233", 10)
    assert Style(style_file="ggplot").located(tmp_path).rc["axes.facecolor"] == "E5E5E5"
    for text, cause in [("font.sise: 3", "no setting"), ("font.size 3", "line 1"), ("", "read")]:
        file.write_text(text) if text else file.unlink()
        with pytest.raises(ValueError, match=cause):
            Style(style_file=file.name).located(tmp_path)


def test_mathematics_is_drawn_only_where_it_is_asked_for(tmp_path):
    trials = decays("SVRG step=$2$", 0.2) + decays(r"$\eta$", 0.3)
    labels = {"svrg": "S", "step": {"math": r"\eta"}}
    legend = figure(save(tmp_path, trials), labels=labels).legends[0]
    assert [text.get_text() for text in legend.get_texts()] == [r"S $\eta$=\$2\$", r"\$\eta\$"]
    assert latex(MathText(r"5% \$ $λ_1$")) == r"5\% \$ $\lambda _1$"
    assert latex(r"$\eta$") == r"\$\textbackslash{}eta\$"


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"title": {"math": r"$\input{secrets}$"}}, "cannot draw"),
        ({"title": {"math": "$x"}}, "not closed"),
        ({"title": {"math": "$\tau$"}}, "single quotes"),
        ({"lines": {"A": {"color": "blurple"}}}, "not a colour"),
        ({"lines": {"A": {"color": None}}}, "in quotes"),
        ({"lines": {"A": {"marker": "ring"}}}, "not a marker"),
        ({"lines": {"A": {"dashes": [1, 2, 3]}}}, "pairs"),
        ({"rc": {"font.size": "huge"}}, "font.size"),
        ({"size": [300, 200]}, "50"),
        ({"kind": "profile"}, "needs the value of y"),
        ({"level": 1e-3}, "level goes with"),
    ],
)
def test_a_senseless_style_is_refused(keys, cause):
    with pytest.raises(ValidationError, match=cause):
        Figure(name="f", **keys)


def test_what_cannot_be_drawn_says_why(results, caplog):
    for keys, cause in [
        ({"name": "other"}, "it has passes, time"),
        ({"y": "gap"}, "did not log gap"),
        ({"size": (0.5, 0.5)}, "does not fit"),
    ]:
        with pytest.raises(ResultsError, match=cause):
            figure(results, **keys)
    figures = [{"name": "tiny", "size": [0.5, 0.5], "formats": ["svg"]}, {"name": "k", "y": "kkt"}]
    save(results.folder, decays("A", 0.2), figures=figures, style={"labels": {"a": "", "Z": ""}})
    assert [path.name for path in draw(results.folder)] == ["tiny_leu.svg"]
    assert ("'Z' under labels" in caplog.text, "'a' under" in caplog.text) == (True, False)
    assert "drawn larger for now" in caplog.text
    assert "'k' is left out: the run did not log kkt" in caplog.text


@pytest.mark.parametrize("ours", [0, 7, 20])
def test_twenty_methods_differ_without_their_colours(ours):
    from adsg_bench.solvers import SOLVERS

    names = [*list(SOLVERS)[:ours], *(f"mine{i}" for i in range(20 - ours))]
    chosen = styles({name: name for name in names} | {"variant": names[0]}).values()
    assert len({(each.marker, each.fill, each.dashes) for each in chosen}) == 21
    assert not {each.marker for each in chosen} & {"x", "X", "+"}


@pytest.mark.parametrize(
    ("values", "texts"),
    [
        ([6, 38, 1200], ["6", "38", "1,200"]),
        ([6.02, 124.44], ["6.0", "124.4"]),
        ([0.5, 2.54e-7, 0], ["5.00e-1", "2.54e-7", "0"]),
        ([-1.5, 0.25], ["-1.50", "0.25"]),
        ([9.999e-5, 1e8 + 0.5], ["1.00e-4", "1.00e8"]),
    ],
)
def test_a_column_has_one_format(values, texts):
    assert list(map(NumberFormat.of(values, 3), values)) == texts


def test_a_bound_is_rounded_to_the_side_on_which_it_is_true():
    assert NumberFormat(True, 1)(1.21e-12, "<") == "<1.3e-12"
    assert NumberFormat(False, 0)(40.9, ">") == ">40"


def test_the_best_is_bold_and_the_spread_is_there_if_asked(tmp_path):
    passes = 2.0 * np.arange(21)
    trials = [decays("A", 0.5, noise=0, passes=k * passes)[k - 1] for k in (1, 2, 3)]
    results = save(tmp_path, trials + decays("B", 0.35, noise=0) + decays("C", 0.01))
    (row,) = tabulate(results, Table(name="t", levels=[2e-2], spread=True)).rows
    assert [(cell.text, cell.bold, cell.under) for cell in row[3:]] == [
        ("16", False, "8 to 24"),
        ("10", True, "10 to 10"),
        (">40", False, ""),
    ]
    tex = as_latex(tabulate(results, Table(name="t", levels=[2e-2])))
    assert r"$16$ & \textbf{\boldmath $10$} & ${>}40$ \\" in tex


@pytest.mark.parametrize("font", ["serif", "sans-serif"])
def test_the_room_for_several_lines_is_what_they_take(font):
    with styled(Style(font=font)):
        canvas = MatplotlibFigure(dpi=72)
        text = canvas.text(0, 0, "real stand-in for rcv1\nonly 10 of 200 passes\na third line")
        room = height_in_points(text.get_text(), text.get_fontproperties())
        assert room == pytest.approx(text.get_window_extent().height, rel=0.1)
