"""Configs as people write them, and as they get them wrong."""

import codecs
from itertools import pairwise

import pytest

from adsg_bench.runner import memory
from adsg_bench.runner.config.model import Options
from adsg_bench.runner.planning import load_experiments

from .studies import assert_same

pytestmark = pytest.mark.slow

CLEAN = """\
dataset: small.svm
problem:
  loss: logistic
  l1: 1e-2
budget: {passes: 4}
solvers:
  - {name: svrg, snapshot: last}
"""


def changed(old, new):
    assert old in CLEAN
    return CLEAN.replace(old, new)


SAME = {
    "utf-8 mark": codecs.BOM_UTF8 + CLEAN.encode(),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "crlf": changed("\n", "\r\n").encode(),
    "cr": changed("\n", "\r").encode(),
    "trailing space and blank lines": changed("\n", " \t\n\n").encode(),
    "no last newline": CLEAN.rstrip().encode(),
    "tabs after colons": changed(": ", ":\t").encode(),
    "no-break spaces": changed(" ", "\xa0").encode(),
    "comments": ("# λ\n---\n" + changed("\n", "  # why\n")).encode(),
    "upper case": CLEAN.upper().replace("SMALL.SVM", "small.svm").encode(),
    **{n: changed("1e-2", n).encode() for n in ("1E-2", "1.0e-2", "+.01", "'1e-2'", "[0.01]")},
    "whole float": changed("4", "4.0e0").encode(),
    "merge key": changed("{name: svrg,", "{<<: {name: svrg, snapshot: average},").encode(),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_other_spellings_give_the_clean_result(study, content):
    study.write("study.yaml", CLEAN)
    clean, kept = study.run(), study.kept()
    (study.folder / "study.yaml").write_bytes(content)
    assert_same(study.run(), clean)
    assert study.kept() == kept


BOMB = "a: &a [0, 0, 0, 0, 0, 0, 0, 0, 0]\n" + "".join(
    f"{new}: &{new} [{', '.join([f'*{old}'] * 9)}]\n" for old, new in pairwise("abcdefghi")
)
GRID = f"{{grid: {list(range(1, 201))}}}"
WRONG = [
    (CLEAN + "trails: 3", 8, "unknown key 'trails'; did you mean 'trials'?"),
    (CLEAN + "budget: {}", 8, "'budget' is repeated (first on line 5)"),
    (CLEAN + "Budget: {}", 8, "'budget' is repeated"),
    (CLEAN + "trials: 2.5", 8, "trials should be a valid integer, not 2.5"),
    (CLEAN + "trials: true", 8, "trials cannot be true"),
    (CLEAN + "trials: 1000000", 8, "1,000,000 trials is over the limit of 100,000"),
    (CLEAN + "tuning:", 8, "tuning has an empty value"),
    (CLEAN + "name: ../up", 8, "cannot be a folder's"),
    (CLEAN + "facts: [rws]", 8, "unknown fact 'rws'"),
    (CLEAN + "figures:\n- name: a\n  solvers: [svgr]", 10, "no solver 'svgr'; did you mean 'svrg'"),
    (CLEAN + "  - svrg", 8, "two solvers are called 'svrg'"),
    (
        CLEAN + "  - sdca",
        8,
        "sdca cannot solve this problem: it works on the dual, which needs l2 > 0",
    ),
    (CLEAN + "  - sdca", 8, "Methods that can: adsg, avrbcd"),
    (CLEAN + "  - katusha", 8, "did you mean 'katyusha'?"),
    (CLEAN + "  - {file: no.py}", 8, "there is no file no.py"),
    (changed("1e-2", "-1"), 4, "l1 should be greater than or equal to 0"),
    (changed("1e-2", "0,01"), 4, "without a comma"),
    (changed("4", "4,5"), 5, "a comma before 5"),
    (changed("1e-2", ".nan"), 4, "l1 should be a valid number"),
    (changed("1e-2", "1e999"), 4, "l1 must be finite"),
    (changed("1e-2", "{path: 3, to: 9}"), 2, "the path must end below λ_max"),
    (changed("logistic", "logit"), 3, "did you mean 'logistic'?"),
    (changed("  l1", "\tl1"), 4, "indented with a tab"),
    (changed("passes: 4", "passes:4"), 5, "put a space after the colon"),
    (changed("{passes: 4}", "{passes: 4"), 6, "flow mapping from line 5"),
    (changed("last", "lats"), 7, "snapshot should be 'average' or 'last'"),
    (changed("snapshot: last", "stp: 1"), 7, "did you mean 'step'"),
    (changed("snapshot: last", "batch: [1, 2]"), 7, "write {tune: [...]} or {grid: [...]}"),
    (changed("snapshot: last", "batch: {tune: [1, 0]}"), 7, "batch should be greater than 0"),
    (changed("snapshot: last", f"batch: {GRID}, steps: {GRID}"), 7, "40,000 combinations"),
    (changed("small.svm", "smal.svm"), 1, "smal.svm: no such file"),
    (changed("small.svm", "{name: rcv2}"), 1, "did you mean 'rcv1'?"),
    (changed("small.svm", "{path: small.svm, positive: 7}"), 1, "the data has only -1, 1"),
    (changed("small.svm", "{path: small.svm, columns: 2e9}"), 1, "GB of memory, and this machine"),
    (changed("dataset: small.svm\n", ""), 1, "needs the key 'dataset'"),
    ("", 1, "the config is empty"),
    ("- 1", 1, "must be a mapping"),
    ("a: !!python/name:os.getcwd ''", 1, "has no meaning in a config"),
    ("a: &a [*a]", 1, "nested deeper than the limit of 32"),
    ("a: " + "[" * 5000, 1, "nested deeper than the limit of 32"),
    (BOMB, 1, "aliases expand past the limit of 100,000"),
]


@pytest.mark.parametrize(("text", "line", "cause"), WRONG, ids=[case[2] for case in WRONG])
def test_a_fault_gets_its_file_line_and_cause(study, text, line, cause):
    study.write("study.yaml", text)
    message = study.refusal()
    assert message.startswith(f"study.yaml, line {line}: ")
    assert cause in message


def test_faults_in_the_bytes(study):
    file = study.folder / "study.yaml"
    file.write_bytes(CLEAN.encode() + "title: é".encode("latin-1"))
    assert "line 8: the byte 0xe9 is not UTF-8" in study.refusal()
    file.write_bytes(b"#" * 300_000)
    assert "300,000 bytes is over a config's limit of 262,144" in study.refusal()
    file.unlink()
    assert "no such file or shipped config" in study.refusal()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--trials", 0], "--trials: trials should be greater than 0"),
        (["--passes", "nan"], "--passes: passes must be finite"),
        (["--solver", "svgr"], "--solver: the config has no 'svgr'; did you mean 'svrg'?"),
        (["--dataset", "big=small.svm"], "--dataset: the config has no 'big'"),
        (["--profile", "quik"], "did you mean 'quick'?"),
        (["--out", "small.svm/out"], "small.svm is a file"),
        (["--jobs", 2, "--scheduler", "x"], "not both"),
    ],
)
def test_a_bad_flag_is_named(study, flags, cause):
    assert cause in study.refusal(*flags)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("+1 1:0.5\n-1 1:2.5e-012:0.75\n", "bad.svm, line 2"),
        ("1 1:1\n2 1:1\n3 1:1\n", "choose the positive class with `positive: [3]`"),
    ],
)
def test_bad_data_stops_the_run_before_good_data_is_solved(study, text, cause):
    study.write("bad.svm", text)
    assert cause in study.refusal(dataset=["small.svm", "bad.svm"])


def test_too_little_memory_is_refused_before_a_download(study, monkeypatch):
    monkeypatch.setattr(memory, "machine_memory", lambda: 2e9)
    assert "of memory, and this machine has 2.0 GB" in study.refusal(dataset="avazu")


def test_text_stays_text(study):
    study.write(
        "study.yaml", changed("snapshot: last", "label: 1.10") + "  - {name: pg, label: no}"
    )
    assert study.run()["solver"].unique().tolist() == ["1.10", "no"]


@pytest.mark.parametrize("spelling", ["1e-5", "1.0e5", "1E-5"])
def test_exponents_are_floats(study, spelling):
    study.write("study.yaml", changed("1e-2", spelling))
    (plan,) = load_experiments(["study.yaml"], Options())
    assert plan.cases[0].l1 == float(spelling)
