"""A figure says each thing once, and leaves its area to the panels."""

import numpy as np
import pytest

from adsg_bench.plots import figure
from adsg_bench.plots.canvas import paper_style

from .folders import decays, save, trial, words

pytestmark = pytest.mark.slow

ROLES = ["news20", "kdd2010", "avazu", "url"]
SOLVERS = {"ADSG": 0.3, "Katyusha": 0.2, "SVRG": 0.1, "MRBCD": 0.11}


def grid(folder, problems, kinds=None, extra=(), **keys):
    trials = list(extra)
    for place, role in enumerate(ROLES):
        kind = (kinds or {}).get(role, "real stand-in")
        dataset = role if kind == "real" else f"{role}-like"
        for problem in problems:
            where = {"dataset": dataset, "role": role, "problem": problem, "data_kind": kind}
            for solver, rate in SOLVERS.items():
                trials += decays(
                    solver, rate * (1 + place / 3), trials=2, optimum_gap=1e-30, **where
                )
    with paper_style():
        canvas = figure(save(folder, trials), **keys)
        canvas.draw_without_rendering()
    return canvas


def at(canvas, row, column):
    places = {
        (a.get_subplotspec().rowspan.start, a.get_subplotspec().colspan.start): a
        for a in canvas.axes
    }
    return places[row, column]


def share_of_the_panels(canvas):
    return sum(np.prod(axes.get_position().size) for axes in canvas.axes)


def test_the_data_stands_over_its_column_and_the_problem_beside_its_rows(tmp_path):
    canvas = grid(tmp_path, ["lasso", "ridge", "huber"], x=["passes", "time"], title="Figure 1")
    text = words(canvas)
    assert [at(canvas, 0, column).get_title() for column in range(4)] == [
        f"{r}-like" for r in ROLES
    ]
    for once in ("url-like", "lasso", "ridge", "l1=1e-4", "stand-in", "Relative"):
        assert text.count(once) == 1, once
    assert "real stand-ins for news20, kdd2010, avazu and url" in text
    assert (text.count("Passes"), text.count("Time (s)")) == (3, 3)
    (ridge,) = (each for axes in canvas.axes for each in axes.texts if each.get_text() == "ridge")
    box, upper, lower = ridge.get_window_extent(), at(canvas, 2, 3).bbox, at(canvas, 3, 3).bbox
    assert upper.x1 < box.x0 < box.x1 <= canvas.bbox.x1
    assert (box.y0 + box.y1) / 2 == pytest.approx((upper.y1 + lower.y0) / 2, abs=2)
    assert not any(
        canvas.legends[0].get_window_extent().overlaps(a.get_tightbbox()) for a in canvas.axes
    )
    assert share_of_the_panels(canvas) > 2 / 5


def test_a_small_grid_is_one_third_panels_and_has_smaller_markers_and_fewer_ticks(tmp_path):
    small = grid(tmp_path, ["lasso", "ridge"], size=(5.5, 3), title="A title")
    large = grid(tmp_path, ["lasso", "ridge"], size=(11, 6))
    assert share_of_the_panels(small) > 1 / 3
    assert small.axes[0].lines[0].get_markersize() < large.axes[0].lines[0].get_markersize()
    assert 2 <= len(small.axes[0].get_yticks()) < len(large.axes[0].get_yticks())
    own = grid(tmp_path, ["lasso", "ridge"], size=(5.5, 3), rc={"lines.markersize": 5})
    assert own.axes[0].lines[0].get_markersize() == 5


def test_no_style_takes_away_the_note(tmp_path):
    bare = grid(tmp_path, ["lasso", "ridge"], headings=False, trials_line=False, legend="none")
    assert "lasso" not in words(bare)
    assert words(bare).count("stand-in") == 1


def test_a_note_on_one_column_stands_over_that_column(tmp_path):
    canvas = grid(tmp_path, ["lasso", "ridge"], dict.fromkeys(ROLES[:3], "real"))
    assert words(canvas).count("stand-in") == 1
    assert "real stand-in for url" in words(at(canvas, 0, 3))


def test_a_note_on_some_panels_is_said_once_and_marked_in_each(tmp_path):
    real = dict.fromkeys(ROLES, "real")
    lost = [trial("X", [1, np.inf], status="diverged", dataset=role) for role in ROLES[1:3]]
    canvas = grid(tmp_path, ["lasso", "ridge"], real, lost, data=ROLES)
    assert words(canvas).count("† X: 1 of 1 diverged") == 1
    marked = [axes for axes in canvas.axes if "†" in [text.get_text() for text in axes.texts]]
    assert set(marked) == {at(canvas, 0, 1), at(canvas, 0, 2)}


def test_in_wrapped_rows_every_panel_has_its_note_and_its_whole_problem(tmp_path):
    panels = [("a", "synthetic", "net", 0.5), ("b", "real", "net", 0.5)]
    panels += [("c", "synthetic", "lasso", 0.0), ("d", "real", "other", 0.5)]
    trials = [
        trial("A", [1, 0.1], dataset=data, data_kind=kind, problem=problem, l2=l2, l1=l1)
        for (data, kind, problem, l2), l1 in zip(panels, [1, 2, 1, 2], strict=True)
    ]
    canvas = figure(
        save(tmp_path, trials, figures=[{"name": "f", "columns": 2, "data": list("abcd")}])
    )
    assert "† synthetic data" in words(canvas)
    texts = [[text.get_text() for text in at(canvas, 1, column).texts] for column in (0, 1)]
    assert texts == [["lasso, l1=1", "†"], ["other, l1=2, l2=0.5"]]


def test_a_narrow_logarithmic_axis_has_numbers(tmp_path):
    (axes,) = figure(save(tmp_path, decays("A", 0.02)), ylim=(0.35, 0.9)).axes
    assert len([tick for tick in axes.get_yticks() if 0.35 <= tick <= 0.9]) >= 2


@pytest.mark.parametrize(("share", "ranges"), [(None, 4), ("column", 4), ("row", 1), ("ALL", 1)])
def test_shared_axes_take_in_every_curve(tmp_path, share, ranges):
    canvas = grid(tmp_path, ["lasso", "ridge"], share_y=share)
    assert len({axes.get_ylim() for axes in canvas.axes}) == ranges
    for axes in canvas.axes:
        curves = [line for line in axes.lines if line.get_label() in SOLVERS]
        assert len(curves) == len(SOLVERS)
        assert axes.get_ylim()[0] <= min(line.get_ydata().min() for line in curves)
    assert bool(at(canvas, 1, 1).get_yticklabels()) == (ranges == 4)
    below = at(canvas, 0, 0).get_shared_y_axes().joined(at(canvas, 0, 0), at(canvas, 1, 0))
    assert below == (share in ("column", "ALL"))


def test_a_linear_axis_is_not_shared_with_a_logarithmic_one(tmp_path):
    canvas = grid(tmp_path, ["lasso", "ridge"], share_y="all", y_scale={"lasso": "linear"})
    assert [at(canvas, row, 2).get_yscale() for row in (0, 1)] == ["linear", "log"]
    assert at(canvas, 1, 2).get_ylim()[0] > 0
