"""Nothing is drawn twice, and `plot CONFIG` draws stored results with a config's new figures."""

import errno
import shutil
from pathlib import Path

import pytest
import yaml

from adsg_bench.plots import draw, figure, output, read, report
from adsg_bench.plots.page import writing
from adsg_bench.runner import run

from ..runner.studies import Study
from .folders import decays, save

pytestmark = pytest.mark.slow

ONE = [{"name": "f"}]


@pytest.fixture
def painted(monkeypatch):
    """Counts the pictures, which are all one blank PNG."""
    from matplotlib.figure import Figure

    calls, blank = [], output.picture(Figure(figsize=(1, 1)), "png")
    for module in (output, writing):
        monkeypatch.setattr(module, "picture", lambda _, kind: calls.append(kind) or blank)
    return calls


@pytest.mark.parametrize(
    "change",
    [
        lambda folder: save(folder, decays("A", 0.3), figures=ONE),
        lambda folder: save(folder, decays("A", 0.2), figures=[{"name": "f", "x": "time"}]),
        lambda folder: save(folder, decays("A", 0.2), figures=ONE, facts={"rows": 3}),
        lambda folder: (folder / "figures" / "f_leu.pdf").unlink(),
        lambda folder: (folder / "figures" / "f_leu.png").write_text("damaged"),
        lambda folder: (folder / ".drawn.json").write_text("[1"),
    ],
    ids=["curves", "figures", "facts", "lost file", "damaged file", "damaged record"],
)
def test_a_folder_is_drawn_again_only_after_a_change(tmp_path, painted, change):
    save(tmp_path, decays("A", 0.2), figures=ONE)
    files = draw(tmp_path)
    save(tmp_path, decays("A", 0.2), figures=ONE, flags={"jobs": 2})
    assert (draw(tmp_path), len(painted)) == (files, 2)
    change(tmp_path)
    assert (draw(tmp_path), len(painted)) == (files, 4)
    assert (draw(tmp_path, force=True), len(painted)) == (files, 6)


def test_the_report_takes_the_pictures_that_are_drawn_and_is_written_once(tmp_path, painted):
    save(tmp_path, decays("A", 0.2), figures=ONE)
    draw(tmp_path)
    first = report([tmp_path], tmp_path).stat().st_ino
    assert (report([tmp_path], tmp_path).stat().st_ino, len(painted)) == (first, 2)
    save(tmp_path, decays("B", 0.2), figures=ONE)
    assert report([tmp_path], tmp_path).stat().st_ino != first
    assert len(painted) == 3


def test_plot_takes_the_present_figures_of_a_config_and_needs_no_data(
    tmp_path, monkeypatch, capfd, painted
):
    monkeypatch.chdir(tmp_path)
    study, folder = Study(tmp_path, capfd), Path("results", "study")
    config = {"dataset": "gone.svm", "problem": {"l1": 1}, "solvers": ["svrg"]}
    config |= {"figures": [{"name": "new"}], "profiles": {"p": {"figures": [{"name": "other"}]}}}
    Path("study.yaml").write_text(yaml.safe_dump(config))
    status, _, err = study.cli("plot", "study.yaml")
    assert (status, f"has no results in {folder}" in err) == (2, True)

    shutil.copytree(Path(__file__).parents[1] / "runner" / "format-1", folder)
    stored = (folder / "curves.parquet").read_bytes()
    status, out, err = study.cli("plot", "study.yaml")
    assert (status, "new_" in out, "has changed under problem" in err) == (0, True, True)
    assert study.cli("plot", folder).out == out
    assert (folder / "curves.parquet").read_bytes() == stored

    folder = folder.rename("elsewhere")
    assert "other_" in study.cli("plot", "study.yaml", "--out", folder, "--profile", "p").out
    save(folder, decays("A", 0.2), figures=ONE)
    assert read(folder).config["figures"] == ONE


def test_a_run_takes_its_style_from_the_config_and_figure_takes_what_it_returned(
    tmp_path, monkeypatch, capfd, painted
):
    monkeypatch.chdir(tmp_path)
    study = Study(tmp_path, capfd)
    study.write("mine.mplstyle", "font.size: 12")
    assert "cannot be read" in study.refusal(style={"style_file": "other.mplstyle"})
    assert "no solver 'svgr'" in study.refusal(style={"lines": {"svgr": {"width": 2}}})
    style = {"style_file": "mine.mplstyle", "size": [4, 3], "formats": "svg"}
    study.config(solvers=["svrg"], style=style, tables=[{"name": "t"}])
    assert (
        f"Table    {Path('results/study/tables/t_small.tex')}" in study.cli("run", "study.yaml").out
    )
    assert set(painted) == {"svg"}

    first = run("study.yaml", plot=False)
    (tmp_path / "mine.mplstyle").unlink()
    assert figure(study.out).axes[0].xaxis.label.get_size() == 12
    study.run(solvers=[{"name": "svrg", "label": "later"}])
    canvas = figure(first)
    assert canvas.get_size_inches().tolist() == [4, 3]
    assert [text.get_text() for text in canvas.legends[0].get_texts()] == ["svrg"]


def test_folders_that_are_drawn_side_by_side_give_the_same_files(tmp_path, capfd):
    folders = [tmp_path / "first", tmp_path / "second"]
    for folder, rate in zip(folders, (0.2, 0.3), strict=True):
        save(folder, decays("A", rate), figures=ONE)
    pictures = [draw(folder)[0] for folder in folders]
    alone = [picture.read_bytes() for picture in pictures]
    page = report(folders, tmp_path / "alone.html").read_bytes()
    for picture in pictures:
        picture.unlink()
    assert Study(tmp_path, capfd).cli("plot", *folders, "--jobs", 2).status == 0
    assert [picture.read_bytes() for picture in pictures] == alone
    assert report(folders, tmp_path / "beside.html", jobs=2).read_bytes() == page


def test_a_file_that_is_open_elsewhere_is_named_and_the_rest_is_drawn(
    tmp_path, monkeypatch, caplog
):
    """Windows cannot replace a PDF while a viewer shows it."""
    pdf, later = tmp_path / "figures/f_leu.pdf", tmp_path / "figures/g_leu.pdf"
    save(tmp_path, decays("A", 0.2), figures=[{"name": name, "formats": ["pdf"]} for name in "fg"])
    pdf.parent.mkdir()
    pdf.write_text("old")

    def replace(source, target, usual=Path.replace):
        if target == pdf:
            raise PermissionError(errno.EACCES, "Access is denied")
        return usual(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", replace)
        draw(tmp_path)
    assert f"cannot write {pdf}" in caplog.text
    assert (pdf.read_text(), later.is_file()) == ("old", True)
    draw(tmp_path)
    assert pdf.read_bytes().startswith(b"%PDF")
