"""docs/python.md names every public name, with the arguments that it really has."""

import inspect
import re
from importlib import import_module
from pathlib import Path

import pytest

PAGE = (Path(__file__).parents[2] / "docs" / "python.md").read_text(encoding="utf-8")
_, *PARTS = re.split(r"(?m)^##+ (\S+)\n", PAGE)
SECTIONS = dict(zip(PARTS[::2], PARTS[1::2], strict=True))
PACKAGES = ["runner", "plots", "solvers", "native", "problems", "datasets", "schema"]


@pytest.mark.parametrize("package", dict.fromkeys([*PACKAGES, *SECTIONS]))
def test_the_page_has_the_public_names_and_their_arguments(package):
    module = import_module(f"adsg_bench.{package}")
    table = SECTIONS[package].partition("| Members of")[0]
    rows = dict(re.findall(r"(?m)^\| `(\w+)(\(.*?\))?` \|", table))
    assert set(rows) == set(module.__all__)
    for name, arguments in rows.items():
        if arguments:
            real = inspect.signature(getattr(module, name)).parameters
            assert re.findall(r"\w+", arguments) == list(real), name


def test_the_members_of_a_problem_exist():
    from adsg_bench.problems import Problem

    table = SECTIONS["problems"].partition("| Members of")[2]
    members = re.findall(r"`(\w+)", " ".join(re.findall(r"(?m)^\| (`.*?) \|", table)))
    problem = Problem([[1.0]], [1.0], "squared")
    assert len(members) > 20
    assert [name for name in members if not hasattr(problem, name)] == []
