import numpy as np
import pandas as pd
import pytest

from adsg_bench.plots import draw, read
from adsg_bench.plots.claims.tables import verdict_table
from adsg_bench.plots.spec import Table
from adsg_bench.plots.tables.latex import as_latex
from adsg_bench.plots.tables.picture import as_canvas
from adsg_bench.plots.tables.tabulation import tabulate
from adsg_bench.plots.text import file_stem, number

from .folders import decays, save, trial


def cells(results, **table):
    frame = tabulate(results, Table(name="t", **table)).cells
    return [list(frame.columns), *frame.to_numpy().tolist()]


def test_work_to_reach_levels(tmp_path):
    wild = trial("C", [1, np.inf], status="diverged")
    results = save(tmp_path, [*decays("A", 0.7, noise=0), *decays("B", 0.11, noise=0), wild])
    assert cells(results, y="suboptimality", summed=True, levels=[1, 1e-3, 1e-11])[1:] == [
        ["leu", "lasso", "1e0", "6", "38", "diverged"],
        ["leu", "lasso", "1e-3", "16", ">40", "diverged"],
        ["leu", "lasso", "1e-11", "under the floor", "under the floor", "diverged"],
    ]


def test_levels_and_distances_are_headed_as_a_paper_would(tmp_path):
    results = save(tmp_path, decays("A", 0.7), facts={"distance_fr_10": 2})
    assert cells(results, levels=[409.6])[1][2] == "409.6"
    assert cells(results, facts=["distance_fr_10"])[0] == ["data", "‖x*‖ fr, τ=10"]


def test_a_fact_of_an_uncertified_optimum_is_marked_and_decides_nothing(tmp_path):
    facts = {"rows": 9, "support": 5}
    claims = [{"says": "as printed", "printed": facts}]
    results = save(tmp_path, decays("A", 0.1), facts=facts, certified=False, claims=claims)
    assert cells(results, facts=list(facts))[1] == ["leu", "9", "5 (x* not certified)"]
    assert verdict_table(results)["verdict"].tolist() == ["holds", "inconclusive"]


def test_values_after_equal_work(tmp_path):
    trials = [trial("A", [1, 0.1, 0.01], gap=[4, 2, 1]), trial("B", [1, 0.5], gap=[4, 3])]
    assert cells(save(tmp_path, trials), y="relative_gap") == [
        ["data", "problem", "Passes", "A", "B"],
        ["leu", "lasso", "2", "0.50", "0.75"],
    ]


def test_facts_of_a_data_set_stand_once_and_say_stand_in(tmp_path):
    where = {"dataset": "like", "role": "news20", "data_kind": "real stand-in"}
    trials = decays("A", 0.1, **where) + decays("A", 0.1, problem="ridge", **where)
    results = save(tmp_path, trials, facts={"rows": 19996, "columns": 4, "density": 3.36e-4})
    assert cells(results, facts=["rows", "density", "rows/columns"]) == [
        ["data", "rows", "density", "rows/columns"],
        ["like (real stand-in for news20)", "19,996", "0.0336%", "4,999"],
    ]


def test_printed_values_stand_beside_ours(tmp_path):
    results = save(tmp_path, decays("A", 0.5, noise=0) + decays("A", 0.5, problem="ridge"))
    by_level = cells(results, problem="lasso", levels=[0.2, 0.02], printed={"A": [1896.5, ">9"]})
    assert [row[-2:] for row in by_level] == [["A", "A, as printed"], ["4", "1896.5"], ["8", ">9"]]
    by_problem = cells(results, printed={"A": {"Ridge": 2.5e-4}})
    assert [row[-1] for row in by_problem] == ["A, as printed", "", "2.5e-4"]
    with pytest.raises(ValueError, match="a value for each level"):
        cells(results, levels=[0.1], printed={"A": [1, 2]})


def test_labels_stay_text_in_every_file(tmp_path):
    labels = [r"=1+1 $\bad{$ 5% a_b & c", "_hidden $x$ 日本", "data"]
    trials = [t for label in labels for t in decays(label, 0.2, dataset="../$a^$")]
    names = [{"name": "../../up", "title": r"$\frac$"}, {"name": "UP"}]
    claim = {"says": "@cmd\nnext", "solvers": labels[0], "than": labels[1]}
    save(tmp_path, trials, figures=names[:1], tables=names[1:], claims=[claim])
    files = {path.relative_to(tmp_path).as_posix(): path for path in draw(tmp_path)}
    assert set(files) == {
        "findings.txt",
        *(f"figures/{stem}.{kind}" for stem in ("up_a", "UP_a+") for kind in ("png", "pdf")),
        *(
            f"tables/{stem}.{k}"
            for stem in ("UP_a+", "verdicts")
            for k in ("parquet", "csv", "tex")
        ),
    }
    assert list(pd.read_parquet(files["tables/UP_a+.parquet"])["solver"]) == labels
    assert pd.read_csv(files["tables/UP_a+.csv"])["solver"][0] == "'" + labels[0]
    assert pd.read_csv(files["tables/verdicts.csv"])["claim"][0] == "'@cmd\nnext"
    tex = files["tables/UP_a+.tex"].read_text(encoding="utf-8")
    assert all(text in tex for text in (r"\$\textbackslash{}bad\{\$", r"5\%", r"a\_b", r"\&"))


def test_verdicts_do_not_outlive_their_claims(tmp_path):
    absent = [{"name": "f", "data": "other"}]
    for claims in ([{"says": "x", "untestable": "why"}], []):
        save(tmp_path, decays("A", 0.2), figures=absent, claims=claims)
        draw(tmp_path)
        assert len(pd.read_parquet(tmp_path / "tables" / "verdicts.parquet")) == len(claims)


def test_long_file_names_are_cut_and_stay_distinct():
    stems = {file_stem("f", ["é" * 300 + end]) for end in "ab"}
    assert len(stems) == 2
    assert all(len(stem.encode()) < 200 for stem in stems)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0, "0"),
        (1e-4, "1e-4"),
        (2.5e-10, "2.5e-10"),
        (409.6, "410"),
        (123456.7, "1.23e5"),
        (1e20, "1e20"),
    ],
)
def test_numbers(value, text):
    assert number(value) == text


def test_a_mean_has_its_deviation_and_hides_no_trial(tmp_path):
    def takes(solver, works):
        ends = [(1e-5, work) if work else (0.5, 30) for work in works]
        return [trial(solver, [1, y], i, passes=[0, x]) for i, (y, x) in enumerate(ends)]

    wild = trial("C", [1, np.inf], 2, status="diverged")
    trials = [*takes("A", [3, 4, 8]), *takes("B", [3, 3, None]), *takes("C", [1, 1]), wild]
    results = save(tmp_path, trials)
    sheet = tabulate(results, Table(name="t", levels=[1e-4], average="mean"))
    assert sheet.cells.iloc[0, 3:].tolist() == ["5.0 ± 2.6", ">12.0", "diverged"]
    assert sheet.numbers["deviation"][0] == pytest.approx(7**0.5)
    assert sheet.warnings == ("C: 1 of 3 diverged",)
    assert r"\textbf{\boldmath $5.0 \pm 2.6$}" in as_latex(sheet)
    assert cells(results, levels=[1e-4])[1][3:] == ["4", "3 (1 of 3 fell short)", "1"]


def test_the_table_of_tuned_parameters(tmp_path):
    save(tmp_path, decays("A", 0.3) + decays("B", 0.3) + decays("untuned", 0.3))
    tried = {
        "solver": ["A", "A", "B"],
        "params": ['{"step": 1}', '{"step": 0.03125}', '{"step": 2048, "snapshot": "=last"}'],
        "chosen": [False, True, True],
        "at_edge": ["", "step", ""],
    }
    pd.DataFrame(tried).assign(role="leu", problem="lasso").to_parquet(
        tmp_path / "tables" / "tuning.parquet"
    )
    results = read(tmp_path)
    assert [row[2:] for row in cells(results, tuned=True)] == [
        ["parameter", "A", "B"],
        ["step", "0.03125", "2,048"],
        ["snapshot", "", "=last"],
    ]
    sheet = tabulate(results, Table(name="t", tuned="STEP"))
    assert (sheet.quantity, sheet.numbers["value"].tolist()) == ("Tuned step", [0.03125, 2048])
    assert sheet.warnings == ("A: step is at the edge of the values tried",)


def test_the_picture_has_the_lines_of_the_latex(tmp_path):
    trials = [decays(label, 0.5, 1, noise=0)[0] for label in "ABCDEFGH"]
    sheet = tabulate(save(tmp_path, trials), Table(name="t", levels=[0.2, 2e-4]))
    by_height = {}
    for text in as_canvas(sheet).axes[0].texts:
        by_height.setdefault(text.get_position()[1], []).append(text.get_text())
    lines = [" & ".join(texts) for texts in by_height.values()]
    block = ["leu", "2·10⁻¹ & 4 & 4 & 4 & 4", "2·10⁻⁴ & 16 & 16 & 16 & 16"]
    first = lines.index("level & A & B & C & D")
    assert lines[first + 1 : first + 8] == [*block, "level & E & F & G & H", *block]
    assert r"level & E & F & G & H \\" in as_latex(sheet)


@pytest.mark.parametrize(("trials", "note"), [(1, "one trial."), (3, "median over trials.")])
def test_the_picture_says_its_quantity_once(tmp_path, trials, note):
    sheet = tabulate(save(tmp_path, decays("A", 0.5, trials)), Table(name="t", levels=[0.2, 0.02]))
    words = " ".join(text.get_text() for text in as_canvas(sheet).axes[0].texts)
    quantity = "Passes to each level of relative suboptimality"
    assert words.count(quantity) == 1
    assert words.endswith(f"{note.capitalize()} The problem is lasso.")
    assert as_latex(sheet).startswith(f"% {quantity}; {note}")


def test_a_fixed_file_name_stays_and_a_stale_file_is_told(tmp_path, caplog):
    keys = {
        "style": {"formats": ["svg"]},
        "figures": [{"name": "a"}, {"name": "b", "file": "A_leu", "solvers": "A"}],
        "tables": [{"name": "t", "file": "work-1.5"}],
    }
    save(tmp_path, decays("A", 0.2, 1), **keys)
    assert {path.name for path in draw(tmp_path)} == {
        *("a_leu+.svg", "A_leu.svg"),
        *(f"work-1.5.{kind}" for kind in ("svg", "tex", "csv", "parquet")),
    }
    assert "out of date" not in caplog.text
    keys["figures"] = keys["figures"][1:]
    save(tmp_path, decays("B", 0.2, 1, dataset="other"), **keys)
    assert tmp_path / "tables" / "work-1.5.tex" in draw(tmp_path)
    assert "do not give figures/A_leu.svg, so what is there is out of date" in caplog.text


@pytest.mark.parametrize(
    "file", ["../up", "a/b", "a b", "", ".x", "x.", "NUL", "com1.a", "main.tex", "Tuning", "a\n"]
)
def test_a_file_name_that_is_not_safe_is_refused(file):
    with pytest.raises(ValueError, match="file"):
        Table(name="t", file=file)
