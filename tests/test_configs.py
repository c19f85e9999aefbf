"""The shipped configs: each loads in every profile, and compares its methods fairly."""

from pathlib import Path

import pytest

from adsg_bench.datasets import describe
from adsg_bench.datasets.standins import ORIGINALS, shape_of
from adsg_bench.plots.figures.lines import styles
from adsg_bench.runner.config.model import Options
from adsg_bench.runner.planning import load_experiments
from adsg_bench.schema.names import as_list, pick

pytestmark = pytest.mark.slow

SHIPPED = sorted((Path(__file__).parents[1] / "configs").glob("*.yaml"))
PAPERS = [file for file in SHIPPED if file.match("*_fig*") or file.match("*_table*")]
PROFILES = ["full", "paper", "medium", "quick"]
SMALL_DOWNLOAD = 50e6


def plan_of(file, profile):
    (plan,) = load_experiments([file], Options(profile=profile))
    return plan


def each(files):
    return pytest.mark.parametrize("file", files, ids=lambda file: file.stem)


@each(SHIPPED)
def test_a_config_loads_in_every_profile(file):
    if file.stem == "peers":
        pytest.importorskip("celer")
    for profile in {"full", "paper", "quick", *plan_of(file, None).config.profiles}:
        assert all(group.cases for group in plan_of(file, profile).groups)


def test_all_five_papers_are_there():
    papers = {file.stem.split("_")[0] for file in PAPERS}
    assert papers == {"adsg", "avrbcd", "mrbcd", "asgcd", "approx"}


@each(PAPERS)
@pytest.mark.parametrize("profile", PROFILES)
def test_a_tuned_reading_tries_as_much_for_every_method(file, profile):
    def steps(curve):
        return len({each.params.get("step_scale") for each in curve.candidates})

    for case in plan_of(file, profile).cases:
        if case.reading.kind != "tuned":
            continue
        (searched,) = {"step_scale" in curve.auto for curve in case.curves}
        assert searched or min(map(steps, case.curves)) > 2, case.name
        settings = {len(curve.candidates) for curve in case.curves}
        assert len(set(map(steps, case.curves))) == 1 or len(settings) == 1, case.name


@each(PAPERS)
def test_the_first_figure_is_the_published_one(file):
    config = plan_of(file, "paper").config
    for view in (view for figure in config.figures[:1] for view in figure.panels or [figure]):
        assert as_list(view.readings)[:1] == list(config.readings)[:1]


@each(PAPERS)
def test_the_claims_about_curves_leave_out_no_reading(file):
    config = plan_of(file, "full").config
    races = [claim for claim in config.claims if claim.than]
    judged = {name for claim in races for name in as_list(claim.readings) or config.readings}
    assert not races or judged == set(config.readings)


@each(PAPERS)
def test_the_medium_profile_runs_every_reading_wherever_it_applies(file):
    def readings(profile):
        plan = plan_of(file, profile)
        return {(case.role, case.shared_name, case.reading.name) for case in plan.cases}

    medium = readings("medium")
    roles = {role for role, _, _ in medium}
    assert medium == {each for each in readings("full") if each[0] in roles}


@each(PAPERS)
def test_every_stand_in_is_shrunk_by_the_one_rule(file):
    def nonzeros(source, shrink):
        shape = shape_of(ORIGINALS[source.name], source.rows, source.columns, shrink)
        return shape.rows * shape.per_row

    factors = [digit * 10**power for power in range(5) for digit in (1, 2, 5)]
    for group in plan_of(file, "quick").groups:
        if group.fallback:
            source = group.fallback.data.source
            assert source.shrink == next(f for f in factors if nonzeros(source, f) <= 100_000)


@each(PAPERS)
def test_the_quick_profile_has_every_panel_and_needs_no_network(file):
    def panels(plan):
        return {(case.role, case.name) for case in plan.cases if not case.reading.suffix}

    quick = plan_of(file, "quick")
    assert panels(quick) == panels(plan_of(file, "full"))
    for group in quick.groups:
        assert (describe(group.data.source).download_bytes or 0) < SMALL_DOWNLOAD
        assert describe((group.fallback or group).data.source).download_bytes == 0


@each(PAPERS)
def test_the_paper_profile_has_every_panel_of_the_published_figure(file):
    def panels(plan):
        views = [view for each in plan.config.figures[:1] for view in each.panels or [each]]
        return {
            (case.role, case.name)
            for view in views
            for case in plan.cases
            if pick([case.role], view.data)
            and pick([case.name], view.problem)
            and not case.reading.suffix
        }

    assert panels(plan_of(file, "paper")) == panels(plan_of(file, "full"))


@each(PAPERS)
def test_methods_that_meet_have_different_colours(file):
    for case in plan_of(file, "paper").cases:
        chosen = styles({curve.algorithm: curve.algorithm for curve in case.curves})
        assert len({style.colour for style in chosen.values()}) == len(chosen)


@each(PAPERS)
def test_the_paper_profile_never_settles_for_other_data(file):
    for group in plan_of(file, "paper").groups:
        assert not group.fallback
        assert "stand-in" not in describe(group.data.source).kind
