"""The commands other than `run`, help, completion and the schema."""

import json
import subprocess
import sys
from importlib.metadata import version

import jsonschema
import pytest
import typer
import yaml

from adsg_bench.configs import shipped_configs
from adsg_bench.runner.cli import app
from adsg_bench.runner.config.schema import schema_text
from adsg_bench.solvers import SOLVERS

from .studies import BASE

pytestmark = pytest.mark.slow


def commands(command=None, words=()):
    command = command or typer.main.get_command(app)
    yield words
    for name, below in getattr(command, "commands", {}).items():
        yield from commands(below, (*words, name))


@pytest.mark.parametrize("words", list(commands()), ids=" ".join)
def test_help_has_an_example(study, words):
    status, out, _ = study.cli(*words, "--help")
    assert status == 0
    assert " ".join(["adsg-bench", *words]) in out.partition("Example")[2]


def test_help_imports_nothing_slow():
    code = "import sys, adsg_bench.runner.cli; print(*sys.modules)"
    imported = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "numba", "pandas", "scipy", "matplotlib", "yaml"} & set(imported)


def test_version(study):
    assert study.cli("--version").out == f"adsg-bench {version('adsg-bench')}\n"


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("pl", "plot"),
        ("run --dry", "--dry-run"),
        ("run stu", "study.yaml"),
        ("run adsg_f", "adsg_fig1"),
    ],
)
def test_completion(study, monkeypatch, typed, offered):
    monkeypatch.setenv("_ADSG_BENCH_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", f"adsg-bench {typed}")
    monkeypatch.setenv("COMP_CWORD", str(len(typed.split())))
    assert study.cli().out.split() == [offered]


def test_solvers_lists_every_method_and_parameter(study):
    listed = study.cli("solvers").out
    for name, solver in SOLVERS.items():
        assert f"\n{name} " in listed
        own = study.cli("solvers", name.upper()).out
        assert solver.paper in own
        assert all(f"\n  {key}: " in own for key in solver.model_fields)
    assert "\n\n    x⁺ = prox(x - ηG(x))," in study.cli("solvers", "svrg").out
    status, _, err = study.cli("solvers", "svgr")
    assert (status, "did you mean 'svrg'" in err) == (2, True)


def test_data(study):
    figures = json.loads(study.cli("data", "info", "small.svm", "--json").out)
    assert (figures["rows"], figures["columns"]) == (60, 25)
    assert f"nonzeros       {figures['nonzeros']}" in study.cli("data", "info", "small.svm").out
    assert "1,797 rows" in study.cli("data", "fetch", "digits-sparse").out
    lines = {line.split()[0]: line for line in study.cli("data", "list").out.splitlines() if line}
    assert lines["digits-sparse"].endswith("cached")
    assert lines["news20"].endswith("26.8 MB")
    for words in (
        ["fetch", "news20"],
        ["info", "missing.svm"],
        ["fetch", "a9a", "--from", "small.svm"],
    ):
        status, out, err = study.cli("data", *words)
        assert (status, out, err.count("error: ")) == (2, "", 1)


def test_plot_and_report_need_no_data(study):
    study.run(figures=[{"name": "one"}])
    (study.folder / "small.svm").unlink()
    drawn = study.cli("plot", study.out).out.splitlines()
    assert sorted(drawn) == sorted(map(str, (study.out / "figures").iterdir()))
    assert study.cli("report", study.out).out == f"{study.out / 'report.html'}\n"
    for command in ("plot", "report"):
        status, _, err = study.cli(command, "nowhere")
        assert (status, "nowhere holds no curves.parquet" in err) == (2, True)


@pytest.fixture(scope="module")
def validator():
    schema = json.loads(schema_text())
    jsonschema.Draft202012Validator.check_schema(schema)
    return jsonschema.Draft202012Validator(schema)


@pytest.mark.parametrize("name", shipped_configs())
def test_the_schema_accepts_the_shipped_configs(validator, name):
    validator.validate(yaml.safe_load(shipped_configs()[name].read_text(encoding="utf-8")))


@pytest.mark.parametrize(
    "fault",
    [
        {"trails": 2},
        {"problem": {"loss": "logit"}},
        {"budget": {"passes": "many"}},
        {"solvers": [{"name": "svrg", "blocks": 2}]},
        {"solvers": [{"name": "svrg", "batch": {"tun": [1]}}]},
    ],
    ids=str,
)
def test_the_schema_refuses_faults(validator, fault):
    assert validator.is_valid(BASE)
    assert not validator.is_valid(BASE | fault)


def test_a_brief_run_gives_each_notice_once_and_a_few_lines_for_each_config(study):
    data = {"name": "rcv1", "fallback": {"name": "synthetic-rcv1", "shrink": 200}}
    claim = {"says": "adsg leads", "solvers": "adsg", "than": "svrg"}
    solvers = [{"name": name, "step_scale": {"tune": [1e-3, 2e-3]}} for name in ("adsg", "svrg")]
    shown = {"claims": [claim], "figures": [{"name": "f"}], "title": "The study"}
    study.config(dataset=data, solvers=solvers, **shown)
    study.write("other.yaml", (study.folder / "study.yaml").read_text())
    status, out, err = study.cli("run", "study.yaml", "other.yaml", "--brief")
    assert (status, err.count("Using synthetic-rcv1 in place of rcv1")) == (0, 1)
    assert (err.count("edge of its grid"), err.count("(and 1 more such")) == (1, 1)
    title, sentence, picture, *of_the_other = out.splitlines()
    assert (title, len(of_the_other)) == ("The study", 3)
    assert sentence.startswith("  On synthetic stand-in data: of 1 claim tested, 1 ")
    assert (study.folder / picture.strip()).is_file()
    assert study.cli("plot", "study.yaml", "other.yaml", "--brief").out == out
