"""The vector type's functions, and the cache of compiled code."""

import os
import subprocess
import sys

import numba
import numpy as np

from adsg_bench.native.exp_log import exp, log1p
from adsg_bench.native.lanes import WIDTH
from adsg_bench.native.loads import load, store


@numba.njit
def exp_and_log1p(x, y):
    for i in range(0, len(x), WIDTH):
        store(x, i, len(x), exp(load(x, i, len(x), 0.0)))
        store(y, i, len(y), log1p(load(y, i, len(y), 0.0)))


def test_exp_and_log1p_are_right_to_the_last_places():
    x, y = np.linspace(-700, 700, 10_003), np.append(0, np.logspace(-300, 300, 10_002))
    guarded = np.append(x, 7.0), np.append(y, 7.0)
    exp_and_log1p(guarded[0][:-1], guarded[1][:-1])
    np.testing.assert_allclose(guarded[0], np.append(np.exp(x), 7), rtol=1e-15)
    np.testing.assert_allclose(guarded[1], np.append(np.log1p(y), 7), rtol=1e-15)


HELPER = """from adsg_bench.native.jit import inline
@inline
def helper():
    return {}
"""
USER = """from adsg_bench.native.jit import kernel
from .helper import helper
@kernel
def answer():
    return helper()
print(answer(), len(answer.stats.cache_hits))
"""


def test_a_kernel_is_cached_until_a_helper_in_another_file_changes(tmp_path):
    package = tmp_path / "package"
    package.mkdir()
    (package / "user.py").write_text(USER)

    def answer_and_hits(value):
        (package / "helper.py").write_text(HELPER.format(value))
        command = [sys.executable, "-B", "-c", "import package.user"]
        env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.check_output(command, cwd=tmp_path, env=env, text=True).split()

    assert [answer_and_hits(value) for value in (1, 1, 2)] == [["1", "0"], ["1", "1"], ["2", "0"]]
