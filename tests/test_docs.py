"""The README and the docs are run, each page from top to bottom in an empty folder.

- A block that starts with a comment such as `# study.yaml` is saved under that name.
- A YAML block is a config, or some keys of one, and gets a dry run. A saved one is also run.
- Any other Python block is executed.
- `adsg-bench` commands are run with a small budget; those on other data than the
  examples' own, or for a cluster, get --dry-run.
- `python script.py` runs a script that the page has saved. Other such commands, and those of `make`
  and `dask`, are checked without being carried out.

tests/test_guide.py follows the guide, whose fragments change its own study.
"""

import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from adsg_bench.configs import shipped_configs
from adsg_bench.datasets import names
from docs import generator

from .runner.studies import Study

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/**/*.md"))]
GUIDE = ROOT / "docs" / "guide.md"
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
DATA_FILE = re.compile(r"(?<![\w/$.-])\w[\w/-]*\.svm(?:\.\w+)?")
SMALL = {"--trials": "2", "--passes": "4"}
AROUND_A_FRAGMENT = {"dataset": "digits-sparse", "problem": {"l1": 1e-4}, "solvers": ["svrg"]}
READERS = ("plot", "report", "check", "baseline")
NOT_OURS = ("cd", "git", "mkdir", "pip", "pipx", "source", "export", "uv")


class Reader:
    def __init__(self, study, monkeypatch):
        self.study, self.monkeypatch = study, monkeypatch
        self.variables = {"__name__": "docs"}
        self.results_are_missing = False
        """After a run that was only a dry one."""

    def follow(self, language, text):
        for name in DATA_FILE.findall(text):
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            self.study.data(name)
        saved = re.match(r"# (\S+\.(py|yaml))\n", text)
        if saved:
            self.study.write(saved[1], text)
        if language == "yaml":
            self.config(text, saved and saved[1])
        elif language == "python" and not saved:
            self.python(text)
        elif language in ("sh", "bash", "shell", "console", ""):
            for line in text.replace("\\\n", " ").splitlines():
                if language in ("sh", "bash", "shell") or re.match(r"\$ |adsg-bench |make ", line):
                    self.command(shlex.split(line.removeprefix("$ "), comments=True))

    def config(self, text, name):
        keys = yaml.safe_load(text)
        if name:
            self.adsg_bench(["run", name, "--no-plot"])
        else:
            self.study.write(
                "fragment.yaml", yaml.safe_dump(AROUND_A_FRAGMENT | keys, sort_keys=False)
            )
            self.adsg_bench(["run", "fragment.yaml", "--dry-run"])

    def python(self, text):
        code = compile(text, "<docs>", "exec")
        if "dask_jobqueue" not in text:  # that needs a batch system
            exec(code, self.variables)

    def command(self, words):
        with self.monkeypatch.context() as patch:
            while words and re.match(r"[A-Z_]+=", words[0]):
                name, _, value = words.pop(0).partition("=")
                if not name.startswith("ADSG_BENCH_"):  # tests keep their own, and stay offline
                    patch.setenv(name, value)
            program, *arguments = words or ["cd"]
            match Path(program).name:
                case "adsg-bench":
                    self.adsg_bench(
                        arguments[: arguments.index(">")] if ">" in words else arguments
                    )
                case "make":
                    if sys.platform != "win32":
                        subprocess.run(["make", "-n", *arguments], cwd=ROOT, check=True)
                case "dask":
                    module = pytest.importorskip(f"distributed.cli.dask_{arguments[0]}")
                    module.main.make_context(arguments[0], arguments[1:])
                case "python" if Path(arguments[0]).is_file():
                    runpy.run_path(arguments[0])
                case "python" | "python3" | "pytest":
                    scripts = [word for word in arguments if word.endswith(".py")]
                    assert all((ROOT / script).is_file() for script in scripts)
                case _:
                    assert program in NOT_OURS or (ROOT / program).is_file(), words

    def adsg_bench(self, words):
        if any("$DATA" in word for word in words):
            if not (folder := os.environ.get("ADSG_BENCH_TEST_DATA")):
                return
            words = [word.replace("$DATA", folder) for word in words]
            words = [word.replace("dorothea.bz2", "dorothea-train.bz2") for word in words]
        words = [each for word in words for each in self.expand(word)]
        if words[0] == "run":
            words = self.shortened(words)
        elif words[0] in READERS and self.results_are_missing and not self.has_results(words[1]):
            words = [*words, "--help"]  # the flags are still parsed
        status, _, err = self.study.cli(*words)
        if status and "adsg-bench[peers]" in err:
            pytest.skip("an example needs a library of the extra `peers` that is not installed")
        needs_a_download = words[0] == "data" and ("network is off" in err or "--from" in words)
        assert status == 0 or (needs_a_download and set(words) & set(names())), (words, err)

    def has_results(self, folder):
        return Path(folder, "curves.parquet").exists()

    def expand(self, word):
        if word.startswith("configs/") and "*" in word:
            return [f"configs/{file.name}" for file in ROOT.glob(word)]
        if word.startswith("tests/") and (ROOT / word).is_file():
            Path(word).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / word, word)
        return ("*" in word and [str(path) for path in Path().glob(word)]) or [word]

    def shortened(self, words):
        long = {Path(word).stem for word in words} & set(shipped_configs()) - {"l1_logreg"}
        if long or {"--scheduler", "--dataset", "--profile"} & set(words):
            self.results_are_missing = True
            return [*words, "--dry-run"]
        return [*words, *(word for pair in SMALL.items() for word in pair)]


@pytest.mark.slow
@pytest.mark.parametrize("page", sorted(set(PAGES) - {GUIDE}), ids=lambda page: page.name)
def test_the_examples_work(page, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    reader = Reader(Study(tmp_path, capfd), monkeypatch)
    for language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        reader.follow(language, text)


def anchors(page):
    text = BLOCK.sub("", page.read_text(encoding="utf-8"))
    headings = re.findall(r"(?m)^#+ (.*)", text)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    text = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_reference_is_up_to_date():
    """If it is not, `make reference` writes it again."""
    stored = {file: file.read_text(encoding="utf-8") for file in generator.REFERENCE.iterdir()}
    assert stored == generator.pages()
