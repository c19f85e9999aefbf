"""Processes share the compiling of a kernel, and the folder of kernels stays small."""

import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from adsg_bench.native import kernel
from adsg_bench.plugins import kernel_folder
from adsg_bench.plugins.kernel_folder import CompiledElsewhere, prune, without_waiting

KEY = "0123456789abcdef0123"
HOLD_A_LOCK = """import sys, filelock
with filelock.FileLock(sys.argv[1]):
    print(flush=True)
    sys.stdin.read()
"""


def compilations():
    """Call a kernel that is new to this process, and return whether it had to be compiled."""

    @kernel
    def answer():
        return 42

    assert answer() == 42
    return len(answer.stats.cache_misses)


def age(path, days):
    then = time.time() - days * 86_400
    os.utime(path, (then, then))


@pytest.fixture
def file(tmp_path, monkeypatch):
    """The cached file of that kernel."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    assert compilations() == 1
    (file,) = tmp_path.glob("*.nbc")
    return file


@pytest.fixture
def other_compiler(file):
    """A process that holds the kernel's lock. What it is going to write is in `done`."""
    file.rename(file.with_name("done"))
    command = [sys.executable, "-c", HOLD_A_LOCK, file.with_suffix(".lock")]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        yield process
        process.kill()


def compilations_if_meanwhile(action, monkeypatch):
    is_waiting = threading.Event()
    monkeypatch.setattr(kernel_folder, "_on_waiting", is_waiting.set)
    with ThreadPoolExecutor() as threads:
        result = threads.submit(compilations)
        assert is_waiting.wait(60)
        action()
        return result.result(60)


def test_a_kernel_that_another_process_is_compiling_is_loaded(file, other_compiler, monkeypatch):
    def finish():
        file.with_name("done").rename(file)
        other_compiler.stdin.close()

    assert compilations_if_meanwhile(finish, monkeypatch) == 0


def test_a_killed_compiler_blocks_nobody(file, other_compiler, monkeypatch):
    assert compilations_if_meanwhile(other_compiler.kill, monkeypatch) == 1
    assert file.exists()


def test_a_compiler_that_never_ends_is_passed_over(other_compiler, monkeypatch):
    with pytest.raises(CompiledElsewhere), without_waiting():
        compilations()
    monkeypatch.setattr(kernel_folder, "LONGEST_WAIT", 0)
    assert compilations() == 1


def test_a_folder_that_cannot_be_written_is_no_obstacle(file, monkeypatch):
    file.parent.chmod(0o555)
    try:
        assert compilations() == 0
    finally:
        file.parent.chmod(0o755)
    # Not even root can make a folder inside a file.
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(file / "kernels"))
    assert [compilations(), compilations()] == [1, 1]


def test_loading_a_kernel_marks_it_as_used(file):
    age(file, 40)
    assert compilations() == 0
    assert file.stat().st_mtime > time.time() - 3600


def test_saving_a_kernel_prunes_only_what_is_ours_and_old(tmp_path, monkeypatch):
    kept = {f"used-{KEY}.nbc": 29, f"held-{KEY}.lock": 0.5, f"written-{KEY}.{'a' * 32}": 0.5}
    kept |= {f"users/{KEY}/f/old.nbi": 99, f"users/{KEY}/f/used.nbc": 2, "users/anna/notes": 99}
    kept |= {"numbas_own/f-1.py311.1.nbc": 99, "curves.parquet": 99, "other.nbc": 99}
    deleted = {f"old-{KEY}.nbc": 31, f"old-{KEY}.lock": 2, f"killed-{KEY}.{'a' * 32}": 2}
    deleted[f"users/{KEY[::-1]}/f/old.nbc"] = 31
    for name, days in (kept | deleted).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
        age(tmp_path / name, days)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    compilations()
    assert {name for name in kept | deleted if (tmp_path / name).exists()} == set(kept)


def test_a_full_folder_loses_its_least_recent_kernels(tmp_path, monkeypatch):
    monkeypatch.setattr(kernel_folder, "MOST_BYTES", 250)
    for days in 2, 3, 4, 5:
        (tmp_path / f"{days}-{KEY}.nbc").write_bytes(bytes(100))
        age(tmp_path / f"{days}-{KEY}.nbc", days)
    prune(tmp_path)
    assert sorted(path.name[0] for path in tmp_path.iterdir()) == ["2", "3"]
