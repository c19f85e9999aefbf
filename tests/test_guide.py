"""The guide is followed from top to bottom, with smaller budgets."""

from pathlib import Path

import pytest
import yaml

from .runner.studies import Study
from .test_docs import BLOCK, GUIDE, Reader

pytestmark = pytest.mark.slow


class GuideReader(Reader):
    """Once study.yaml is complete, each fragment is run and drawn in a copy of it."""

    is_complete = False

    def config(self, text, name):
        study = Path("study.yaml")
        if name:
            return  # A command of the guide runs it.
        if text.startswith("# added to study.yaml"):
            study.write_text(study.read_text(encoding="utf-8") + text, encoding="utf-8")
            self.is_complete = True
        elif self.is_complete:
            keys = yaml.safe_load(study.read_text(encoding="utf-8")) | yaml.safe_load(text)
            keys["style"]["formats"] = ["png"]
            self.study.write("copy.yaml", yaml.safe_dump(keys, sort_keys=False))
            self.adsg_bench(["run", "copy.yaml"])
        else:
            super().config(text, name)


def edit(name, old, new):
    text = Path(name).read_text(encoding="utf-8")
    assert text.count(old) == 1
    Path(name).write_text(text.replace(old, new), encoding="utf-8")


def test_the_guide_works_and_its_planted_faults_are_found(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    study = Study(tmp_path, capfd)
    reader = GuideReader(study, monkeypatch)
    guide = GUIDE.read_text(encoding="utf-8")
    for language, text in BLOCK.findall(guide):
        reader.follow(language, text)
    for file in "figures/main.pdf", "tables/table-1.tex":
        assert Path("results/study", file).is_file()

    edit("check.yaml", "step_scale: 4", "step_scale: 2")
    reader.adsg_bench(["run", "check.yaml", "--no-plot"])
    status, out, _ = study.cli("check", "results/check", "--against", "baseline.yaml")
    assert (status, "fell behind" in out) == (1, True)

    edit("momentum.py", "passes=1 + ", "passes=")
    status, out, _ = study.cli("verify", "momentum.py")
    shown = next(text for _, text in BLOCK.findall(guide) if text.startswith("passes: FAULT"))
    assert status == 1
    assert shown.split() == out[out.index("passes:") : out.index("optimum:")].split()
