"""Local processes and a real Dask cluster on loopback."""

import json
import os
import shutil
import socket
import subprocess
import sys
from concurrent.futures import Future, ThreadPoolExecutor
from types import SimpleNamespace

import psutil
import pytest

from adsg_bench.runner.pools import Pool

from .studies import RANDOM_WALK, assert_same, ends, wait_until


def test_workers_give_the_serial_result_with_one_thread_each(study):
    first_is_slow = """
    assert {library["num_threads"] for library in threadpool_info()} == {1}
    time.sleep(FIRST.pop() if FIRST else 0)
    """
    top = "from threadpoolctl import threadpool_info\nFIRST = [1.0]"
    mine = study.solver(first_is_slow + RANDOM_WALK, top=top)
    serial = study.run(solvers=[mine, "svrg"], trials=3)
    parallel = study.run("--force", "--jobs", 2)
    assert_same(parallel, serial)
    assert (set(serial["beside"]), parallel["beside"].max()) == ({0}, 1)
    assert set(parallel["host"]) == {socket.gethostname()}
    assert max(serial["time"].max(), parallel["time"].max()) < 1.0


def test_a_dead_worker_fails_its_trial_alone_and_the_next_run_retries(study):
    dies = """
    if rng.bit_generator.seed_seq.spawn_key == (1,) and os.path.exists("doom"):
        os._exit(9)
    """
    study.config(solvers=[study.solver(dies + RANDOM_WALK)], trials=4)
    doom = study.write("doom", "")
    status, _, err = study.attempt("--jobs", 2)
    assert (status, "trial 1 of mine failed: its worker died" in err) == (1, True)
    assert ends(study.curves())["status"].tolist() == ["budget", "failed", "budget", "budget"]
    doom.unlink()
    before = study.kept()
    assert set(study.run()["status"]) == {"budget"}
    assert len(study.kept() - before) == 1


def test_workers_do_not_outlive_a_killed_run(study):
    hangs = "open(f'{os.getpid()}.pid', 'w')\ntime.sleep(300)\nyield Step(x, 1)"
    study.config(solvers=[study.solver(hangs)])
    with study.start("--jobs", 1) as process:
        wait_until(lambda: list(study.folder.glob("*.pid")))
        worker = psutil.Process(int(next(study.folder.glob("*.pid")).stem))
        process.kill()

    def gone():
        try:
            return worker.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_until(gone, seconds=30)


def test_a_job_of_several_cores_runs_alone():
    class Instant(Pool):
        def workers(self):
            return {"a": "host", "b": "host"}

        def start(self, job, worker, progress):
            future = Future()
            future.set_result(None)
            return future

    jobs = [SimpleNamespace(cores=cores) for cores in (1, 1, 2, 1, 4, 1, 1)]
    beside = {id(done.job): done.beside for done in Instant().run(jobs, lambda *_: None)}
    assert [beside[id(job)] for job in jobs] == [1, 1, 0, 0, 0, 1, 1]


@pytest.fixture
def cluster(tmp_path_factory):
    """The address of a scheduler, and two workers that have their own folders and caches."""
    pytest.importorskip("distributed")
    home = tmp_path_factory.mktemp("cluster")
    started = []

    def dask(name, *arguments):
        (home / name).mkdir()
        environment = os.environ | {"ADSG_BENCH_CACHE": str(home / name / "cache")}
        command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1"]
        command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        started.append(subprocess.Popen(command, cwd=home / name, env=environment))

    def address():
        try:
            return json.loads((home / "scheduler.json").read_text())["address"]
        except (OSError, ValueError):
            return None

    try:
        dask("scheduler", "scheduler", "--port", "0", "--scheduler-file", home / "scheduler.json")
        wait_until(address)
        for name in ("first", "second"):
            dask(name, "worker", address(), "--nthreads", "1", "--no-nanny")
        yield SimpleNamespace(address=address(), home=home, workers=started[1:])
    finally:
        for process in started:
            process.kill()
            process.wait()


def test_a_cluster_that_loses_a_worker_gives_the_serial_result(study, cluster):
    # On a worker the first trial waits, so that both have joined and are busy at the kill.
    waits = """
    if not os.path.exists("study.yaml"):
        open("began", "w")
        while not os.path.exists("go"):
            time.sleep(0.01)
    """
    mine = study.solver(waits + RANDOM_WALK, top="import helper")
    study.write("helper.py", "")
    tuned = {"name": "svrg", "step_scale": {"tune": [0.1, 1]}}
    serial = study.run(solvers=[mine, tuned], trials=4)
    shutil.rmtree(study.out)

    def kill_one():
        wait_until(lambda: len(list(cluster.home.glob("*/began"))) == 2)
        for name in ("small.svm", "mine.py", "helper.py"):
            (study.folder / name).unlink()
        cluster.workers[0].kill()
        (cluster.home / "second" / "go").touch()

    with ThreadPoolExecutor() as threads:
        killing = threads.submit(kill_one)
        spread = study.run("--scheduler", cluster.address, "--force")
        killing.result()
    assert_same(spread, serial)
    assert not list(cluster.home.glob("*/cache"))


def test_a_worker_with_other_code_is_refused(study, cluster, monkeypatch):
    monkeypatch.setattr("adsg_bench.runner.pools.cluster._code", lambda: "edited")
    status, _, err = study.attempt("--scheduler", cluster.address)
    assert (status, "needs the same adsg-bench" in err) == (2, True)
    assert not study.kept()


def test_a_missing_scheduler_is_bad_input(study, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("adsg_bench.runner.pools.cluster._SECONDS_TO_CONNECT", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        assert f"no Dask scheduler at {address}" in study.refusal("--scheduler", address)
