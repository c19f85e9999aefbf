"""A run whose results are all there loads, parses and starts no more than it must."""

import json
import subprocess
import sys

PROGRAM = """import ast, json, sys
parse, parsed = ast.parse, []
ast.parse = lambda source, *a, **k: parsed.append(len(source)) or parse(source, *a, **k)
from adsg_bench.runner.cli import main
try:
    main(["run", "study.yaml"])
finally:
    print(json.dumps({"modules": list(sys.modules), "parsed": parsed}))
"""
UNWANTED = [
    *("matplotlib", "plotly", "jinja2", "PIL", "sklearn", "openpyxl", "distributed", "urllib3"),
    *("scipy.linalg", "scipy.special", "scipy.stats", "scipy.optimize"),
    "numba.np.linalg",  # numba imports it to load or compile a kernel.
    "loky.backend.popen_loky_posix",  # loky imports it to start a process.
    *("adsg_bench.solvers.adsg_plus", "adsg_bench.runner.verification"),
]


def test_it_imports_nothing_heavy_and_parses_no_source(study):
    drawn = {"style": {"formats": ["svg"]}, "figures": [{"name": "passes"}]}
    study.config(dataset="digits-sparse", budget={"passes": 1}, trials=1, **drawn)
    assert study.cli("run", "study.yaml").status == 0
    output = subprocess.check_output([sys.executable, "-c", PROGRAM], text=True)
    report = json.loads(output.splitlines()[-1])
    assert "adsg_bench.solvers.adsg" in report["modules"]
    assert [name for name in UNWANTED if name in report["modules"]] == []
    # Python parses the signatures of built-in functions, which are short.
    assert [length for length in report["parsed"] if length > 1000] == []


def test_a_program_still_finds_the_description_of_each_field():
    program = """from adsg_bench.datasets import Source
from adsg_bench.solvers.parameters import Scaled
class Mine(Scaled): pass
print(Source.model_fields["name"].description)
print(Mine.model_fields["step_scale"].description)
"""
    output = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert "adsg-bench data list" in output
    assert "The factor by which the step" in output
