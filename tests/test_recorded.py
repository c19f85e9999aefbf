"""The recorded results, and what the README and the manual say of them."""

import re
import runpy
from pathlib import Path

import pytest

from adsg_bench import schema
from adsg_bench.runner.config.model import Options
from adsg_bench.runner.planning import load_experiments
from adsg_bench.runner.redraw import differs

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[1]
SCRIPT = runpy.run_path(str(ROOT / "docs" / "reproduction.py"))
PAPERS = [*ROOT.glob("configs/*_fig*.yaml"), *ROOT.glob("configs/*_table*.yaml")]


@pytest.fixture(scope="module")
def experiments():
    return SCRIPT["experiments"]()


@pytest.mark.parametrize("page", SCRIPT["PAGES"], ids=lambda page: page.name)
def test_the_tables_are_those_of_the_recorded_results(page):
    text = page.read_text(encoding="utf-8")
    assert SCRIPT["filled"](text) == text, "run `make reproduction`"


def test_no_experiment_is_left_out(experiments):
    assert set(experiments) == {file.stem for file in PAPERS}
    readme, manual = (
        SCRIPT["PART"].findall(p.read_text(encoding="utf-8")) for p in SCRIPT["PAGES"]
    )
    assert [name for _, name, _ in readme] == SCRIPT["PAPERS"]
    assert {name for _, name, _ in manual} == {"commands", *(file.stem for file in PAPERS)}


def test_every_run_is_the_whole_medium_profile_of_todays_config(experiments):
    for name, (results, _) in experiments.items():
        (plan,) = load_experiments([name], Options(profile="medium"))
        now, ran = plan.config_as_run(), schema.read(results.folder).metadata["config"]
        for key in ("problem", "solvers", "readings", "budget", "trials", "tuning"):
            assert not differs(key, ran, now), (name, key)
        wanted = {(case.role, case.name) for case in plan.cases}
        assert {(case.role, case.problem) for case in results.cases} == wanted


def test_the_files_are_small_and_name_the_commit_and_the_data_but_no_machine(experiments):
    size = 0
    for results, _ in experiments.values():
        assert re.fullmatch(r"[0-9a-f]{40}", results.metadata["commit"])
        assert all(case["dataset"] and case["checksum"] for case in results.metadata["cases"])
        assert results.curves["host"].isna().all()
        assert not re.search(r"""['"=]/\w+/""", str(results.metadata))
        for name in ("curves", "tables/facts", "tables/tuning"):
            file = results.folder / f"{name}.parquet"
            size += file.stat().st_size if file.exists() else 0
    assert size < 5e6


@pytest.mark.parametrize("name", ["avrbcd_fig1", "avrbcd_fig2"])
def test_the_active_set_skips_narrow_blocks(experiments, name):
    curves = experiments[name].results.curves.query("role == 'rcv1' and trial == 0")
    # An epoch is a full gradient and, if no block is skipped, one pass of steps.
    last = curves.groupby(["reading", "solver"])["passes"].agg(
        lambda passes: passes.diff().iloc[-1]
    )
    assert last["blocks of 20 features", "AVRBCD"] == pytest.approx(2, abs=0.01)
    assert last["blocks of 20 features", "MRBCD III"] < last["blocks of 20 features", "MRBCD II"]
    assert last["blocks of 20 features, longer active-set step", "AVRBCD-AS"] < 1.9
