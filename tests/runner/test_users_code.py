"""A user's helpers are its own, and an edit to any code that a solver runs makes it run again."""

import importlib
import shutil
import subprocess
import sys

import numpy as np
import pytest

from .studies import ends

pytestmark = pytest.mark.slow

HOLD = "while True: yield Step(x + {}, 1)"


def shift(study, label="mine"):
    """How far the solver has moved every coordinate, from its saved solution."""
    with np.load(study.out / "solutions.npz") as saved:
        return next(x[0] for name, x in saved.items() if name.endswith(f"/{label}/0"))


IMPORTS = {
    "plain": ("helper.py", "import helper", "helper.V"),
    "namespace package": ("utils/steps.py", "from utils.steps import V", "V"),
    "nested namespace": ("utils/deep/steps.py", "from utils.deep import steps", "steps.V"),
    "relative in a package": ("pack/steps.py", "import pack", "pack.V"),
    "late": ("helper.py", "def v():\n    import helper\n    return helper.V", "v()"),
    "computed name": ("helper.py", "import importlib", "importlib.import_module('hel' + 'per').V"),
    "another folder": (
        "lib/helper.py",
        "import sys\nsys.path.insert(0, os.path.dirname(__file__) + '/lib')\nimport helper",
        "helper.V",
    ),
    "runpy": ("helper.py", "import runpy", "runpy.run_path(__file__[:-7] + 'helper.py')['V']"),
    "exec": ("helper.py", "exec(open(__file__[:-7] + 'helper' + '.py').read())", "V"),
}


@pytest.mark.parametrize(("helper", "top", "value"), IMPORTS.values(), ids=IMPORTS)
def test_each_folder_has_its_own_helper_and_an_edit_reruns_it(study, helper, top, value):
    solvers = []
    for folder, number in (("one", 1), ("two", 2)):
        study.write(f"{folder}/{helper}", f"V = 0.0{number}")
        study.write(f"{folder}/pack/__init__.py", "from .steps import V")
        entry = study.solver(HOLD.format(value), f"{folder}/mine.py", top)
        solvers.append(entry | {"label": folder, "knob": number})
    study.run(solvers=solvers, trials=1, save_solutions=True)
    assert (shift(study, "one"), shift(study, "two")) == (0.01, 0.02)
    before = study.kept()
    study.write(f"two/{helper}", "V = 0.02  # only a comment")
    study.run()
    assert study.kept() == before
    study.write(f"two/{helper}", "V = 0.03")
    study.run()
    assert (shift(study, "one"), shift(study, "two")) == (0.01, 0.03)
    assert len(study.kept() - before) == 1
    assert not {"helper", "utils", "pack"} & set(sys.modules)


def test_twins_that_differ_only_in_a_helper_of_a_computed_name_are_two_trials(study):
    _, top, value = IMPORTS["computed name"]
    for folder, number in (("one", 1), ("two", 2)):
        study.write(f"{folder}/helper.py", f"V = 0.0{number}")
        study.solver(HOLD.format(value), f"{folder}/mine.py", top)
    solvers = [{"file": f"{folder}/mine.py", "label": folder} for folder in ("one", "two")]
    study.run(solvers=solvers, trials=1, save_solutions=True)
    assert (shift(study, "one"), shift(study, "two")) == (0.01, 0.02)


def test_a_module_of_the_calling_program_is_not_taken_for_a_helper(study, monkeypatch):
    study.write("elsewhere/helper.py", "V = 0.09")
    study.write("lab/helper.py", "V = 0.01")
    monkeypatch.syspath_prepend(study.folder / "elsewhere")
    theirs = importlib.import_module("helper")
    try:
        mine = study.solver(HOLD.format("helper.V"), "lab/mine.py", "import helper")
        study.run(solvers=[mine], trials=1, save_solutions=True)
        assert (shift(study), sys.modules["helper"]) == (0.01, theirs)
    finally:
        del sys.modules["helper"]


@pytest.mark.parametrize("site", ["checkout", "site-packages"])
def test_an_edit_to_the_helper_of_an_entry_point_reruns_it(study, monkeypatch, site):
    name = f"offered_{site[0]}"
    study.solver(HOLD.format("V"), f"{site}/{name}/method.py", f"from {name}.steps import V")
    study.write(f"{site}/{name}-1.dist-info/METADATA", f"Name: {name}\nVersion: 1\n")
    points = f"[adsg_bench.solvers]\nmine = {name}.method:Mine\n"
    study.write(f"{site}/{name}-1.dist-info/entry_points.txt", points)
    monkeypatch.syspath_prepend(study.folder / site)
    for value in (0.01, 0.02):
        study.write(f"{site}/{name}/steps.py", f"V = {value}")
        study.run(solvers=["mine"], trials=1, save_solutions=True)
        assert shift(study) == value


def test_cached_machine_code_follows_its_helper_and_its_folder(study, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(study.folder / "kernels"))
    top = "import numba, helper\n@numba.njit(cache=True)\ndef v():\n    return helper.v()"
    mine = study.solver(HOLD.format("v()"), "lab/mine.py", top)
    for value in (0.01, 0.02):
        study.write("lab/helper.py", f"import numba\nv = numba.njit(lambda: {value})")
        study.run(solvers=[mine], trials=1, save_solutions=True)
        assert shift(study) == value
    # Beside the file, our machine code would break whoever imports it under another name.
    assert list(study.folder.glob("kernels/**/*.nbi")) != [] == list(study.folder.glob("lab/*/*"))
    shutil.move(study.folder / "lab", study.folder / "moved")
    study.run("--force", solvers=[mine | {"file": "moved/mine.py"}], save_solutions=True)
    assert shift(study) == 0.02


@pytest.mark.skipif(sys.platform == "win32", reason="replaces a library that is loaded")
@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_a_rebuilt_c_library_reruns_its_solver(study):
    top = "import ctypes\nv = ctypes.CDLL(os.path.join(os.path.dirname(__file__), 'v.so')).v"
    mine = study.solver(HOLD.format("v() / 100"), top=top)
    for value in (1, 2):
        (study.folder / "v.so").unlink(missing_ok=True)
        study.write("v.c", f"int v(void) {{ return {value}; }}")
        subprocess.run(["cc", "-shared", "-fPIC", "v.c", "-o", "v.so"], check=True)
        curves = study.run(solvers=[mine], trials=1, save_solutions=True)
        assert (shift(study), curves["compiled"].all()) == (value / 100, True)


def test_results_say_which_solvers_are_compiled(study):
    plain = study.solver(HOLD.format("0"), "plain.py", "import numba\nf = numba.njit(lambda: 0)")
    fast = study.solver(HOLD.format("f()"), "fast.py", "import numba\nf = numba.njit(lambda: 0)")
    last = ends(study.run(solvers=[plain, fast, "svrg"], trials=1))["compiled"].droplevel("trial")
    assert last.to_dict() == {"plain": False, "fast": True, "svrg": True}
