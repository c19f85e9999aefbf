import ast
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from adsg_bench import plots
from adsg_bench.plots import ResultsError, draw, read
from adsg_bench.plots.canvas import paper_style
from adsg_bench.plots.figures.layout import lay_out
from adsg_bench.plots.figures.lines import styles
from adsg_bench.plots.figures.painting import paint
from adsg_bench.plots.spec import Figure
from adsg_bench.plots.trials import traces
from adsg_bench.solvers import SOLVERS

from .folders import decays, save, trial, words

pytestmark = pytest.mark.slow


@pytest.fixture
def painted(tmp_path):
    def painted(trials, run=None, **figure):
        with paper_style():
            results = save(tmp_path, trials, **(run or {}))
            return paint(lay_out(results, Figure(name="f", **figure)))

    return painted


def curve(canvas, label):
    (line,) = (line for line in canvas.axes[0].lines if line.get_label() == label)
    return line.get_xydata().T


@pytest.mark.parametrize("start", [0.9, 720])
@pytest.mark.parametrize("decades", [0.01, 1, 1.7, 1.95, 3, 11])
def test_a_logarithmic_axis_has_two_labelled_ticks(painted, start, decades):
    (axes,) = painted([trial("A", [start, start / 10**decades])], y="suboptimality").axes
    low, high = axes.get_ylim()
    shown = [tick for tick in axes.get_yticklabels() if low <= tick.get_position()[1] <= high]
    assert len([tick for tick in shown if tick.get_text()]) >= 2


def test_the_markers_of_a_short_curve_do_not_pile_up_at_its_end(painted):
    canvas = painted(decays("A", 0.01, points=101) + decays("B", 0.01, points=18))
    (short,) = (line for line in canvas.axes[0].lines if line.get_label() == "B")
    assert short.get_markevery() == [16]


def test_the_floor_of_a_path_is_relative_to_zero_and_not_to_the_warm_start(tmp_path):
    warm = trial("A", [1e-3, 1e-6], path_index=1, relative_suboptimality=[1e-4, 1e-7])
    (case,) = save(tmp_path, [trial("A", [1, 0.1]), warm]).cases
    (trace,) = traces(case, "A", "passes", "relative_suboptimality")
    assert trace.floor == pytest.approx(1e-13, rel=1e-9, abs=0)


def test_the_optimum_is_not_the_best_value_seen(painted):
    trials = [
        trial("A", [2, 1, 0.2]),
        trial("B", [2, 0, -1e-15]),
        trial("C", [2, 1e30, np.inf], passes=[0, 50, 100], status="diverged"),
    ]
    canvas = painted(trials, y="suboptimality")
    (axes,) = canvas.axes
    assert curve(canvas, "A")[1, -1] == pytest.approx(0.2)
    assert curve(canvas, "B")[1].tolist() == pytest.approx([2, 1e-12], rel=1e-9, abs=0)
    assert axes.get_ylim()[1] < 10
    assert axes.get_xlim()[1] < 5
    assert "C: 1 of 1 diverged" in words(axes)
    assert [line.get_marker() for line in axes.lines].count("x") == 1
    assert "certified floor" in words(canvas.legends[0])


@pytest.mark.parametrize(("how", "end"), [("median", 0.02), ("mean", 0.11)])
def test_averages_and_band(painted, how, end):
    canvas = painted([trial("A", [1, e], i) for i, e in enumerate([0.01, 0.02, 0.3])], average=how)
    assert curve(canvas, "A")[1, -1] == pytest.approx(end)
    band = canvas.axes[0].collections[0].get_paths()[0].vertices
    assert sorted(set(band[band[:, 0] == 2, 1])) == pytest.approx([0.012, 0.244])
    assert f"{how.capitalize()} of 3 trials" in words(canvas)


def test_a_curve_against_time_does_not_outlast_a_trial(painted):
    trials = [trial("A", [1, 0.1, 0.01], i, speed=speed) for i, speed in enumerate([1, 1, 2])]
    assert curve(painted(trials, x="time"), "A")[0, -1] == 2


def test_units_of_the_papers(painted):
    canvas = painted([trial("A", [1, 0.1])], y="suboptimality", summed=True, blocks=5)
    assert curve(canvas, "A")[:, -1] == pytest.approx([2 * 100 * 5, 0.1 * 100])


def test_a_path_shows_the_cost_of_each_penalty_and_where_the_budget_ran_out(painted):
    trials = [
        trial("A", [1, 0.1], passes=[0, cost], path_index=k, kkt=[1, kkt])
        for k, (cost, kkt) in enumerate([(0, 0), (4, 1e-9), (50, 1e-3)])
    ]
    canvas = painted(trials, {"budget": {"kkt": 1e-7}}, x="path_index", y="passes")
    assert curve(canvas, "A") == pytest.approx(np.array([[1, 2], [4, 50]]))
    assert "fell short of the stopping rule at 1 of the 3 values of λ" in words(canvas)


@pytest.mark.parametrize(
    ("other", "note"), [({"host": "two"}, "2 hosts"), ({"beside": 3}, "load differs: 0 to 3")]
)
def test_only_a_time_plot_says_that_hosts_or_load_differ(painted, other, note):
    trials = decays("A", 0.2) + decays("B", 0.1, **other)
    passes, time = painted(trials, x=["passes", "time"]).axes
    assert note in words(time)
    assert note not in words(passes)
    assert note not in words(painted(trials, x="time", solvers="B"))


def test_an_uncertified_optimum_is_said(painted):
    canvas = painted(decays("A", 0.2, optimum_gap=3e-3), {"certified": False})
    assert "F* only within 3e-03" in words(canvas)


@pytest.mark.parametrize(
    "trials",
    [
        [trial("A", [1, np.nan], status="diverged")],
        [trial("A", [1], status="converged", suboptimality=0.0, relative_suboptimality=0.0)],
        [trial("A", [1], status="failed"), trial("B", [1, 0.5])],
        [trial("A", [1, 0.5], optimum_gap=np.nan)],
    ],
    ids=["all diverged", "starts at the optimum", "failed", "no certificate"],
)
@pytest.mark.parametrize("log_x", [False, True])
@pytest.mark.filterwarnings("error")
def test_odd_runs_have_finite_axes(painted, trials, log_x):
    (axes,) = painted(trials, log_x=log_x).axes
    assert 1e-40 < axes.get_ylim()[0] < axes.get_ylim()[1] < 1e3


def test_every_method_has_a_style_of_its_own_whatever_its_company():
    together = styles({name: name for name in SOLVERS})
    assert len({(s.colour, s.marker) for s in together.values()}) == len(SOLVERS)
    assert all(styles({"x": name})["x"] == together[name] for name in SOLVERS)


def test_variants_and_users_methods_are_told_apart():
    chosen = styles({f"v{i}": "svrg" for i in range(9)} | {"m": "mine", "p": "adsg_plus"})
    assert len(set(chosen.values())) == 11
    assert {chosen[f"v{i}"].marker for i in range(9)} == {"^"}
    assert chosen["m"].colour != chosen["p"].colour


def test_the_variants_of_a_users_method_have_colours_of_their_own():
    chosen = styles({f"v{i}": "mine" for i in range(14)} | {"k": "katyusha", "o": "other"})
    assert len({style.colour for style in chosen.values()}) == 16
    assert len({chosen[f"v{i}"].marker for i in range(14)}) == 1
    colours = [chosen[f"v{i}"].colour for i in range(14)]
    assert not [colour for colour in colours if colour[1:3] * 3 == colour[1:]], "none is grey"


def test_default_figures_carry_the_name_of_the_data_used_and_repeat_exactly(tmp_path):
    save(
        tmp_path, decays("A", 0.2, dataset="digits-sparse", role="rcv1", data_kind="real stand-in")
    )
    files = {path.name: path.read_bytes() for path in draw(tmp_path)}
    assert set(files) == {
        f"{x}_digits-sparse.{k}" for x in ("passes", "time") for k in ("png", "pdf")
    }
    assert files["time_digits-sparse.png"].startswith(b"\x89PNG")
    assert b"/Type3" not in files["time_digits-sparse.pdf"]
    assert {path.name: path.read_bytes() for path in draw(tmp_path)} == files


def test_what_was_not_run_is_left_out(tmp_path):
    absent = [
        {"name": "a", "data": "rcv1"},
        {"name": "b", "solvers": "Z"},
        {"name": "c", "y": "gap"},
    ]
    save(tmp_path, decays("A", 0.2), figures=absent, tables=absent)
    assert draw(tmp_path) == []


def test_folders_that_cannot_be_read_say_why(tmp_path):
    with pytest.raises(ResultsError, match=r"holds no curves\.parquet"):
        read(tmp_path)
    (tmp_path / "curves.parquet").write_text("half a file")
    with pytest.raises(ResultsError, match="cannot be read as Parquet"):
        read(tmp_path)
    pd.DataFrame({"a": [1]}).to_parquet(tmp_path / "curves.parquet")
    with pytest.raises(ResultsError, match="not written by adsg-bench"):
        read(tmp_path)
    with pytest.raises(ResultsError, match="format version 2"):
        save(tmp_path, decays("A", 0.2), version=2)


def test_a_folder_that_cannot_be_written_says_so(tmp_path):
    save(tmp_path, decays("A", 0.2))
    (tmp_path / "figures").write_text("in the way")
    with pytest.raises(ResultsError, match="cannot write"):
        draw(tmp_path)


def test_checking_a_config_loads_no_heavy_library():
    code = "import sys, adsg_bench.plots.spec; print({'pandas', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_the_plots_import_only_the_schema_and_the_stamp():
    home = Path(plots.__file__).parent
    for file in home.rglob("*.py"):
        up = r"\." * (len(file.relative_to(home).parts) + 1)
        # The examples in docstrings import other parts too, so only real statements count.
        nodes = ast.walk(ast.parse(file.read_text("utf-8")))
        imports = "\n".join(ast.unparse(node) for node in nodes if isinstance(node, ast.ImportFrom))
        parts = re.findall(rf"from (?:{up}|adsg_bench\.?)(?: import )?(plugins\.\w+|\w+)", imports)
        assert set(parts) <= {"schema", "plugins.stamp"}, file
