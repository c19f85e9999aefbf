"""Sensitivity figures and performance profiles."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from adsg_bench.plots import figure, read, report

from .folders import decays, save, trial, words

NAN = np.nan


def line(axes, label):
    (found,) = (each for each in axes.lines if each.get_label() == label)
    return found.get_xydata().T


def marks(axes, marker):
    return [each.get_xdata()[0] for each in axes.lines if each.get_marker() == marker]


def wild(solver):
    return [trial(solver, [1, 1e30], status="diverged")]


@pytest.fixture
def grid(tmp_path):
    trials = [
        each
        for step, rate in {"1": 0.2, "1e-1": 0.05, "4": 0.4}.items()
        for each in decays(f"A step={step}", rate, noise=0)
    ]
    return save(tmp_path, trials + wild("A step=16") + decays("B", 0.1))


def test_the_final_error_against_a_grid_with_divergence_marked(grid):
    canvas = figure(grid, kind="sensitivity")
    (axes,) = canvas.axes
    steps, errors = line(axes, "A")
    assert steps.tolist() == [0.1, 1, 4, 16]
    assert np.log10(errors) == pytest.approx([-1, -4, -8, NAN], nan_ok=True)
    assert (marks(axes, "x"), axes.get_xscale(), axes.get_xlabel()) == ([16], "log", "step")
    assert "after 40 passes" in words(axes)
    assert [text.get_text() for text in canvas.legends[0].get_texts()] == ["A", "diverged"]


def test_the_work_to_a_level_against_a_grid(grid):
    canvas = figure(grid, kind="sensitivity", level=2e-4, parameter="STEP")
    assert line(canvas.axes[0], "A")[1] == pytest.approx([NAN, 38, 20, NAN], nan_ok=True)
    assert "not reached" in words(canvas.legends[0])


def test_each_tuned_parameter_is_shown_at_the_best_of_the_others(tmp_path):
    rates = {(1, "last"): 0.1, (1, "mean"): 0.2, (2, "last"): 0.3, (2, "mean"): 0.05}
    names = {pair: json.dumps({"step": pair[0], "snapshot": pair[1]}) for pair in rates}
    save(tmp_path, decays("A", 0.3), budget={"passes": 40})
    tried = [decays("A", rates[k], 1, noise=0, candidate=names[k])[0] for k in rates]
    tried = pd.concat(tried).assign(initial_objective=2.0, certified=True)
    tried.to_parquet(tmp_path / "tables" / "tuning_curves.parquet")
    tuning = tried.drop_duplicates("candidate")[["role", "problem", "solver"]]
    tuning = tuning.assign(params=names.values(), trials=1, chosen=[False, False, True, False])
    tuning.to_parquet(tmp_path / "tables" / "tuning.parquet")

    canvas = figure(tmp_path, kind="sensitivity", level=2e-4)
    step, snapshot = canvas.axes
    assert line(step, "A").tolist() == [[1, 2], [38, 26]]
    assert (marks(step, "o"), "best over the other" in words(canvas)) == ([2], True)
    assert [tick.get_text() for tick in snapshot.get_xticklabels()] == ["last", "mean"]
    assert line(snapshot, "A")[1].tolist() == [26, 38]


def test_the_tuning_of_an_earlier_release_is_drawn_and_is_in_the_report(tmp_path):
    folder = shutil.copytree(Path(__file__).parents[1] / "runner" / "format-1", tmp_path / "old")
    (axes,) = figure(folder, kind="sensitivity", y="suboptimality").axes
    expected = [[1, 4], read(folder).tuning["suboptimality"]]
    assert line(axes, "ADSG") == pytest.approx(np.array(expected))
    page = report([folder], tmp_path).read_text(encoding="utf-8")
    assert page.count('<img alt="Sensitivity') == 1


def test_a_profile_counts_the_problems_within_a_factor_of_the_best(tmp_path):
    def takes(solver, passes, **where):
        return trial(solver, [1, 1e-5 if passes else 0.5], passes=[0, passes or 99], **where)

    like = {"dataset": "like", "role": "rcv1", "data_kind": "real stand-in"}
    work = [({}, 10, 20), ({"problem": "ridge"}, 40, 10), (like, 10, None)]
    trials = [
        takes(s, n, **where) for where, *both in work for s, n in zip("AB", both, strict=True)
    ]
    trials.append(takes("A", None, problem="hard"))
    (axes,) = figure(save(tmp_path, trials), kind="profile", level=1e-4).axes

    def share(label, factor):
        x, y = line(axes, label)
        return y[x <= factor][-1]

    assert [share("A", factor) for factor in (1, 3.9, 4)] == [0.5, 0.5, 0.75]
    assert [share("B", factor) for factor in (1, 1.9, 2, 99)] == [0.25, 0.25, 0.5, 0.5]
    assert axes.get_title() == "4 problems on 2 data sets"
    for note in ("stand-in for rcv1 in 1 of 4", "B: no curve in 1 of 4", "no solver gets there"):
        assert note in words(axes)
