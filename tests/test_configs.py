"""The shipped configs: each loads in every profile, and compares its methods fairly."""

from pathlib import Path

import pytest

from adsg_bench.datasets import describe
from adsg_bench.plots.style import styles
from adsg_bench.runner.config.load import load_plans
from adsg_bench.runner.config.options import Options

SHIPPED = sorted((Path(__file__).parents[1] / "configs").glob("*.yaml"))
PAPERS = [file for file in SHIPPED if file.match("*_fig*") or file.match("*_table*")]
PROFILES = ["paper", "medium", "quick"]
SMALL_DOWNLOAD = 15e6


def plan_of(file, profile):
    (plan,) = load_plans([file], Options(profile=profile))
    return plan


def each(files):
    return pytest.mark.parametrize("file", files, ids=lambda file: file.stem)


@each(SHIPPED)
def test_a_config_loads_in_every_profile(file):
    for profile in {"paper", "quick", *plan_of(file, None).config.profiles}:
        assert all(data.tasks for data in plan_of(file, profile).data)


def test_all_five_papers_are_there():
    papers = {file.stem.split("_")[0] for file in PAPERS}
    assert papers == {"adsg", "avrbcd", "mrbcd", "asgcd", "approx"}


@each(PAPERS)
@pytest.mark.parametrize("profile", PROFILES)
def test_tuned_methods_get_the_same_number_of_tries(file, profile):
    for task in (task for data in plan_of(file, profile).data for task in data.tasks):
        tries = {len(method.candidates) for method in task.methods if method.tuned}
        assert len(tries) <= 1, task.name
        if "tuned" in task.name or file.stem == "adsg_fig1":
            assert all(method.tuned for method in task.methods), task.name


@each(PAPERS)
def test_the_quick_profile_has_every_panel_and_needs_no_network(file):
    def panels(plan):
        return {(data.casting.role, task.name) for data in plan.data for task in data.tasks}

    quick = plan_of(file, "quick")
    assert panels(quick) == panels(plan_of(file, "paper"))
    for data in quick.data:
        assert (describe(data.casting.source).download_bytes or 0) < SMALL_DOWNLOAD
        assert describe((data.fallback or data).casting.source).download_bytes == 0


@each(PAPERS)
def test_methods_that_meet_have_different_colours(file):
    for task in (task for data in plan_of(file, "paper").data for task in data.tasks):
        chosen = styles({method.algorithm: method.algorithm for method in task.methods})
        assert len({style.colour for style in chosen.values()}) == len(chosen)


@each(PAPERS)
def test_the_paper_profile_never_settles_for_other_data(file):
    for data in plan_of(file, "paper").data:
        assert not data.fallback
        assert "stand-in" not in describe(data.casting.source).kind
