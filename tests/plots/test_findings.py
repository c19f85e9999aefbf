"""How rulings become one verdict, and the words in which a reader gets it."""

import re

import numpy as np
import pytest

from adsg_bench.plots.claims.conclusions import conclusion, where_it_turns
from adsg_bench.plots.claims.findings import as_text, findings, sentence
from adsg_bench.plots.claims.judge import rulings
from adsg_bench.plots.claims.tables import verdict_table
from adsg_bench.plots.claims.verdicts import Ruling, Verdict, joint_verdict

from .folders import decays, save, trial
from .test_readings import LEADS, LOSES, WINS, saved

HOLDS, FAILS, OPEN = "holds", "does not hold", "inconclusive"


def ruling(verdict, leaning=None, **fields):
    return Ruling("A leads", Verdict(verdict), leaning=Verdict(leaning or verdict), **fields)


@pytest.mark.parametrize(
    ("parts", "verdict"),
    [
        ([ruling(HOLDS), ruling(FAILS), ruling(OPEN)], "depends"),
        ([ruling(FAILS), ruling(OPEN, FAILS)], FAILS),
        ([ruling(HOLDS), ruling(OPEN, HOLDS)], HOLDS),
        ([ruling(HOLDS), ruling(OPEN, FAILS)], OPEN),
        ([ruling(FAILS), ruling(OPEN, HOLDS)], OPEN),
        ([ruling(HOLDS), ruling(OPEN)], OPEN),
        ([ruling(OPEN, HOLDS), ruling(OPEN, HOLDS)], OPEN),
        ([ruling(HOLDS, fitted=True), ruling(OPEN, HOLDS)], OPEN),
        ([ruling(HOLDS), ruling("not testable")], HOLDS),
    ],
)
def test_an_inconclusive_ruling_disagrees_only_if_its_figure_does(parts, verdict):
    assert joint_verdict(parts) == verdict


@pytest.mark.parametrize(("lead", "verdict"), [(0.5, FAILS), (1.5, OPEN), (2.05, OPEN), (3, HOLDS)])
def test_a_ratio_in_the_undecided_range_proves_nothing(tmp_path, lead, verdict):
    results = saved(tmp_path, {"a": (0.1 * lead, 0.1)}, claims=[LEADS | {"undecided": [1, 2]}])
    assert verdict_table(results)["verdict"].item() == verdict


def test_a_finding_gives_the_range_and_the_reading_that_turns_it(tmp_path):
    races = {"a": WINS, "b": (0.3, 0.1), "long steps": LOSES, "best": (0.1, 0.2)}
    claims = [LEADS, {"says": "It is elegant", "untestable": "that is taste"}]
    kind = {"data_kind": "real stand-in"}
    found = findings(rulings(saved(tmp_path, races, {"best": "tuned"}, case=kind, claims=claims)))
    assert as_text(found).splitlines() == [
        "On real stand-in data: of 1 claim tested, 1 depends on the case; of 1 tested with all "
        "methods tuned alike, 1 does not hold; 1 more cannot be tested by these runs.",
        "",
        "A leads B",
        "  Data: leu (real stand-in)",
        "  Verdict: depends: it fails only with “long steps” (0.25× as fast in passes); "
        "3 to 4× with “a”, or with “b”",
        "  With all methods tuned alike: does not hold: 0.5× as fast in passes, so B is ahead",
        "",
        "It is elegant",
        "  Not testable: that is taste",
    ]
    heads, rows = found[0].breakdown()
    assert heads == ["A against B"]
    assert [(name, cell.verdict) for name, (cell,) in rows] == [
        ("a", HOLDS),
        ("b", HOLDS),
        ("long steps", FAILS),
        ("best", FAILS),
    ]


def test_a_finding_says_if_only_the_end_of_the_run_bears_it_out(tmp_path):
    stalls = 10.0 ** -np.minimum(np.arange(41), 3 + np.arange(41) / 40)
    trials = [trial("B", stalls, i) for i in range(3)] + decays("A", 0.25, noise=0, points=41)
    (finding,) = findings(rulings(save(tmp_path, trials, claims=[LEADS])))
    assert finding.as_published.verdict == "depends"
    assert re.match(
        r"it (holds only at .*high|fails only at low.*) accuracy \(.*\); elsewhere",
        finding.as_published.figures,
    )


def test_a_rival_that_never_gets_there_gives_a_bound(tmp_path):
    trials = decays("A", 1, noise=0) + decays("B", 0.01, noise=0)
    claims = [LEADS | {"reach": 2e-4, "data": ["leu", "gisette"]}]
    (finding,) = findings(rulings(save(tmp_path, trials, claims=claims)))
    assert str(finding.as_published) == "holds: at least 5× as fast in passes"
    assert finding.data == "leu; not run on gisette"


def test_two_methods_that_never_get_there_give_no_ratio(tmp_path):
    trials = decays("A", 0.02, noise=0) + decays("B", 0.01, noise=0)
    assert outcome(tmp_path, trials, LEADS | {"reach": 2e-4}) == (
        "inconclusive: neither method gets there within the budget"
    )


def test_a_claim_can_ask_for_more_rows_than_the_data_has(tmp_path):
    def finding(rows):
        results = saved(tmp_path, {"a": WINS}, claims=[LEADS | {"least_rows": rows}])
        return findings(rulings(results))[0]

    assert finding(100).is_tested
    assert finding(101).why_untested == "needs data with 101 rows or more; had 100"


def outcome(folder, trials, *claims):
    (finding,) = findings(rulings(save(folder, trials, claims=list(claims))))
    return str(finding.as_published)


def test_a_finding_tells_what_was_not_tested_and_what_went_wrong(tmp_path):
    trials = decays("A", 0.4) + decays("B", 0.1, host="two")
    trials += [trial("C", [1, np.inf], i, status="diverged") for i in range(3)]
    assert outcome(tmp_path, trials, LEADS | {"than": ["B", "Z"]}).endswith("(Z was not run)")
    untestable = {"says": LEADS["says"], "untestable": "no GPU"}
    assert outcome(tmp_path, trials, LEADS, untestable).endswith("in part not tested (no GPU)")
    assert "C diverged" in outcome(tmp_path, trials, LEADS | {"than": "C"})
    assert "2 hosts" in outcome(tmp_path, trials, LEADS | {"x": "time"})
    both = outcome(tmp_path, trials, LEADS, {"says": LEADS["says"], "solvers": "A", "than": "B"})
    assert re.fullmatch(r"holds: 4× as fast in passes and [\d,]+× as accurate", both)


def test_only_never_leaves_out_a_loss_whose_interval_is_wide():
    def against(rival, verdict, leaning=None):
        names = dict.fromkeys(["reading", "solver", "dataset", "problem"], "x")
        return ruling(verdict, leaning, rival=rival, **names)

    parts = [against("B", FAILS), against("D", OPEN, FAILS), *(against(r, HOLDS) for r in "CEF")]
    assert where_it_turns(parts, "fails", "holds").startswith("it fails only against B or D")


def race(ratio, verdict=None, **fields):
    leaning = HOLDS if ratio > 1 else FAILS
    return ruling(verdict or leaning, leaning, measured=ratio, meaning="as fast", **fields)


def test_a_verdict_without_a_short_condition_gives_the_first_worst_and_best_readings():
    ratios = {"a": [0.5, 2, 3], "b": [4, 0.1, 0.9], "c": [0.7, 9, 0.8], "d": [2, 0.6, 2]}
    parts = [
        race(ratio, reading=reading, reading_says="long steps" * (reading == "c"))
        for reading, by_level in ratios.items()
        for ratio in by_level
    ]
    assert str(conclusion(parts)) == (
        "depends: with “a”, 0.5 to 2× as fast at low and medium accuracy and 3× at high accuracy; "
        "at worst 0.1 to 4× with “b”; at best 0.7 to 9× with long steps"
    )


def test_a_verdict_on_two_levels_names_no_medium_accuracy():
    ratios = {"a": [0.5, 3], "b": [4, 0.1], "c": [0.7, 9], "d": [2, 0.6]}
    parts = [race(ratio, reading=name) for name, by_level in ratios.items() for ratio in by_level]
    assert "0.5× as fast at low accuracy and 3× at high accuracy" in str(conclusion(parts))


def test_an_inconclusive_verdict_sets_apart_what_stands_in_the_way():
    parts = [race(0.8, OPEN, reading="a"), race(2, reading="a"), race(3, reading="a")]
    assert str(conclusion(parts)) == (
        "inconclusive: it seems to fail only at low accuracy (0.8× as fast); elsewhere 2 to 3×; "
        "the intervals are too wide to be sure"
    )


def test_the_figures_of_a_failure_leave_out_the_cases_that_hold():
    ratios = {"a": [0.8, 2], "b": [7, 3]}
    parts = [race(ratio, dataset=name) for name in ratios for ratio in ratios[name]]
    parts += [race(ratio, dataset=name) for name in "cde" for ratio in (0.5, 4)]
    assert str(conclusion(parts)) == (
        "depends: it fails only in some cases at low accuracy (0.5 to 0.8× as fast); "
        "elsewhere 2 to 7×"
    )


def test_an_inconclusive_verdict_says_if_most_readings_are_decided():
    parts = [race(0.1, reading="a"), race(0.2, reading="b"), race(2, OPEN, reading="c", trials=2)]
    words = str(conclusion(parts))
    assert words.startswith("inconclusive: it clearly fails in 2 of 3 readings; ")
    assert words.endswith("; 2 trials are too few to be sure")


def test_a_stand_in_is_named_with_the_data_that_it_replaces(tmp_path):
    like = {"dataset": "like", "role": "rcv1", "data_kind": "real stand-in"}
    trials = decays("A", 0.4, **like) + decays("B", 0.1, **like)
    (finding,) = findings(rulings(save(tmp_path, trials, claims=[LEADS])))
    assert finding.data == "like (other real data, in place of rcv1)"


def test_a_run_without_claims_has_no_sentence(tmp_path):
    assert sentence(findings(rulings(save(tmp_path, decays("A", 1))))) == ""
