"""Each folder here is named after a released commit, and is never to be renewed.

It holds a user's study and script, and what that release wrote from them: results/,
baseline.yaml, cache/, script.json and interface.txt.
"""

import hashlib
import json
import runpy
import shutil
import sys
from pathlib import Path

import pytest

from ..runner.studies import Study

HERE = Path(__file__).parent


class OldStudy(Study):
    """A copy of one release's folder, in which today's command line runs."""

    def __init__(self, commit, folder, capture):
        super().__init__(folder, capture)
        shutil.copytree(HERE / commit, folder, dirs_exist_ok=True)

    def move_the_parsed_rows_to(self, name, *options, entry="*"):
        """The releases kept a file's rows under its path and its dates, which a copy changes."""

        def digest(value):
            return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:20]

        file, root = (self.folder / name).resolve(), self.folder / "cache" / "parsed-v1"
        status, content = file.stat(), hashlib.sha256(file.read_bytes()).hexdigest()
        stamp = [status.st_size, status.st_mtime_ns, status.st_ctime_ns, content]
        slot = root / digest([str(file), None, None, *options]) / digest(stamp)
        (header,) = root.glob(f"{entry}/*/header.json")
        slot.parent.mkdir()
        return header.parent.rename(slot)

    def assert_the_script_prints_what_it_did(self):
        sys.path.insert(0, str(self.folder))
        try:
            runpy.run_path("script.py", run_name="__main__")
        finally:
            sys.path.remove(str(self.folder))
            for file in self.folder.glob("*.py"):
                sys.modules.pop(file.stem, None)
        now = json.loads(self.capture.readouterr().out)
        then = json.loads((self.folder / "script.json").read_text())
        assert now["words"] == then["words"]
        assert now["numbers"] == pytest.approx(then["numbers"], abs=1e-11)


@pytest.fixture
def old(request, tmp_path, monkeypatch, capfd):
    """The study of the release that the test's module names in COMMIT."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ADSG_BENCH_CACHE", str(tmp_path / "cache"))
    return OldStudy(request.module.COMMIT, tmp_path, capfd)


@pytest.fixture
def starting_objectives(monkeypatch):
    """F at the point from which each search for F* starts, filled in as the searches run."""
    from adsg_bench.problems import reference

    objectives, certify = [], reference.certify

    def watched(problem, seconds, start, reserve):
        objectives.append(problem.objective(problem.origin() if start is None else start))
        return certify(problem, seconds, start, reserve=reserve)

    monkeypatch.setattr(reference, "certify", watched)
    return objectives
