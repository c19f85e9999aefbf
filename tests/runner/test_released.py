"""What users wrote for release 0.1.0, and what it stored for them, still works.

Under released/, that release wrote results/, baseline.yaml, cache/ and script.json from the other
files. They are never to be renewed.
"""

import hashlib
import json
import runpy
import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest

from adsg_bench import schema
from adsg_bench.problems import reference

from .studies import ends


@pytest.fixture
def old(study, monkeypatch):
    shutil.copytree(Path(__file__).with_name("released"), study.folder, dirs_exist_ok=True)
    monkeypatch.setenv("ADSG_BENCH_CACHE", str(study.folder / "cache"))
    return study


def test_its_results_open_whole_and_can_be_plotted_and_checked(old):
    stored, written = schema.read(old.out), old.curves()
    pd.testing.assert_frame_equal(stored.curves[written.columns], written)
    assert stored.curves["certified"].all()
    proven = schema.proven_relative(stored.curves)
    assert proven == pytest.approx(written["relative_suboptimality"].to_numpy(), abs=1e-9)
    assert (stored.facts["value"][0], stored.tuning["chosen"].sum()) == (30, 1)
    assert old.cli("plot", old.out).status == 0
    last = ends(written)["suboptimality"]
    assert last["Heavy"].min() > last["pg"].max()
    assert old.table("verdicts")["verdict"].tolist() == ["does not hold"]
    assert old.cli("check", old.out, "--against", "baseline.yaml").status == 0


def test_its_study_resumes_from_its_parsed_data_and_its_optimum(old, monkeypatch):
    parsed = _move_the_parsed_data_to_its_file(old.folder)
    starts, certify = [], reference.certify

    def watched(problem, seconds, start):
        starts.append(problem.objective(start))
        return certify(problem, seconds, start)

    monkeypatch.setattr(reference, "certify", watched)
    before, kept = old.curves(), old.kept()
    after = old.run()
    assert starts == [pytest.approx(before["optimum"][0], abs=1e-15)]
    assert [file.parent for file in old.folder.glob("cache/**/header.json")] == [parsed]
    columns = ["solver", "trial", "passes", "objective", "relative_suboptimality", "nnz", "status"]
    pd.testing.assert_frame_equal(after[columns], before[columns], atol=1e-12, rtol=0)
    assert kept <= old.kept()
    assert old.cli("check", old.out, "--against", "baseline.yaml").status == 0


def _move_the_parsed_data_to_its_file(folder):
    """That release kept a file's numbers under its path and its dates, which a copy changes."""

    def digest(value):
        return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:20]

    file, root = (folder / "small.svm").resolve(), folder / "cache" / "parsed-v1"
    status, content = file.stat(), hashlib.sha256(file.read_bytes()).hexdigest()
    stamp = [status.st_size, status.st_mtime_ns, status.st_ctime_ns, content]
    slot = root / digest([str(file), None, None]) / digest(stamp)
    slot.parent.mkdir()
    return next(root.glob("*/*/header.json")).parent.rename(slot)


def test_its_script_and_solver_run_unchanged(old, monkeypatch):
    monkeypatch.syspath_prepend(old.folder)
    try:
        runpy.run_path("script.py", run_name="__main__")
    finally:
        for name in ("heavy", "steps"):
            sys.modules.pop(name, None)
    now = json.loads(old.capture.readouterr().out)
    then = json.loads((old.folder / "script.json").read_text())
    assert now["words"] == then["words"]
    assert now["numbers"] == pytest.approx(then["numbers"], abs=1e-11)
