"""Our layout of a grid is matplotlib's, at a cost that grows only as the panels do."""

import numpy as np
import pytest
from matplotlib.axis import YAxis
from matplotlib.figure import Figure

from adsg_bench.plots import figure
from adsg_bench.plots.figures.grid import Grid

from .folders import decays, save


def uneven_panels(rows, space=0.01):
    """Two columns with a hole, and with ticks and titles of different sizes."""
    canvas = Figure(figsize=(5, 1.5 * rows), layout="constrained")
    canvas.get_layout_engine().set(rect=(0, 0.1, 0.9, 0.8), wspace=space, hspace=space)
    cells = canvas.add_gridspec(rows, 2)
    placed = {}
    for index in range(2 * rows - 1):
        place = divmod(index, 2)
        placed[place] = canvas.add_subplot(cells[place])
        placed[place].set(yticks=[10**index], ylabel="error", title="\n".join("a" * (index % 3)))
    return canvas, placed


def positions(placed):
    return [
        [*axes.get_position().bounds, axes.yaxis.label.get_window_extent().x0]
        for axes in placed.values()
    ]


@pytest.mark.parametrize("space", [0.01, 0.3])
def test_panels_and_labels_stand_where_matplotlib_puts_them(space):
    theirs, their_panels = uneven_panels(3, space)
    theirs.align_ylabels()
    theirs.draw_without_rendering()
    ours, our_panels = uneven_panels(3, space)
    Grid(ours, our_panels).arrange(ours.get_layout_engine().get())
    ours.set_layout_engine(None)
    ours.draw_without_rendering()
    np.testing.assert_allclose(positions(our_panels), positions(their_panels), atol=1e-9)


def results_of(folder, panels):
    trials = []
    for number in range(panels):
        trials += decays("SVRG", 0.2, trials=1, points=3, problem=f"problem {number}")
    return save(folder, trials)


def test_the_ticks_of_each_panel_are_measured_as_often_in_a_large_figure(tmp_path, monkeypatch):
    calls = []
    ticks = YAxis.get_majorticklocs
    monkeypatch.setattr(YAxis, "get_majorticklocs", lambda axis: calls.append(1) or ticks(axis))

    def calls_a_panel(panels):
        calls.clear()
        figure(results_of(tmp_path, panels), columns=1).draw_without_rendering()
        return len(calls) / panels

    assert 0 < calls_a_panel(6) <= 1.05 * calls_a_panel(2)


def test_room_is_made_for_what_a_caller_adds(tmp_path):
    canvas = figure(results_of(tmp_path, 1))
    (axes,) = canvas.axes
    bar = canvas.colorbar(axes.scatter([1], [1], c=[1]))
    canvas.draw_without_rendering()
    assert axes.bbox.x1 < bar.ax.bbox.x0 < bar.ax.get_tightbbox().x1 <= canvas.bbox.x1
