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

from adsg_bench.runner import ConfigError, run
from adsg_bench.runner.pools import Pool
from adsg_bench.solvers import Solver, Step

from .studies import BASE, HANGS_IN_C, RANDOM_WALK, assert_same, ends, small_data, wait_until

pytestmark = pytest.mark.slow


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
    tuned = {"name": "svrg", "step_scale": {"tune": "auto"}, "batch": {"tune": [1, 4]}}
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


class Halving(Solver):
    def iterate(self, problem, x, rng):
        yield Step(x + 0.5, 1)


def test_a_cluster_takes_objects_and_outlasts_hangs_and_pauses(study, cluster, monkeypatch):
    """These share a cluster, which takes longer to start than they take to run."""
    from distributed import Client

    from adsg_bench.runner.pools.cluster import ClusterPool

    monkeypatch.setattr("adsg_bench.runner.jobs.trial.GRACE", 1.5)
    monkeypatch.setattr("adsg_bench.runner.pools.cluster._SECONDS_ALL_PAUSED", 0.5)
    A, y = small_data()
    config = BASE | {"dataset": {"A": A, "y": y}, "solvers": [Halving], "log": ["m.py"]}
    flags = {"scheduler": cluster.address, "plot": False}
    with Client(cluster.address, set_as_default=False) as client:
        client.wait_for_workers(2)
        first, second = client.nthreads()

        def pause(worker):
            """Dask does this by itself at 80% of a worker's memory limit."""

            def on_the_worker(dask_worker):
                dask_worker.memory_manager.memory_pause_fraction = False
                dask_worker.status = type(dask_worker.status).paused

            client.run(on_the_worker, workers=[worker])

        send = ClusterPool._send

        def send_and_pause(pool, handle):
            """The worker is paused just as it is given a job."""
            data = send(pool, handle)
            pause(first)
            return data

        with monkeypatch.context() as patch:
            patch.setattr(ClusterPool, "_send", send_and_pause)
            for value in (1, 2):
                study.write("m.py", f"def m(x, problem): return {value} * x[0]")
                assert ends(run(config, **flags))["m"].tolist() == [value / 2] * 2

        hangs = {"solvers": [study.solver(HANGS_IN_C)], "trials": 1, "budget": {"seconds": 0.1}}
        curves = run(config | hangs, **flags)
        assert (curves["passes"].tolist(), set(curves["status"])) == ([0, 1, 2], {"timeout"})

        pause(second)
        with pytest.raises(ConfigError, match=r"paused every worker .* memory limit of"):
            run(config, seed=1, **flags)


def test_a_run_takes_a_client_and_stops_once_every_worker_has_left(study, cluster, monkeypatch):
    from distributed import Client

    monkeypatch.setattr("adsg_bench.runner.pools.cluster._SECONDS_WITHOUT_WORKERS", 0.5)
    leaves = "if rng.bit_generator.seed_seq.spawn_key == (2,): os._exit(0)\nyield Step(x, 1)"
    study.config(solvers=[study.solver(leaves)], trials=3)
    with Client(cluster.address, set_as_default=False) as client:
        client.wait_for_workers(2)
        with pytest.raises(ConfigError, match="every worker has left"):
            run("study.yaml", scheduler=client, plot=False)
        assert (client.status, len(study.kept())) == ("running", 2)
    with pytest.raises(ConfigError, match="client is closed"):
        run("study.yaml", scheduler=client)


def test_apples_blas_is_told_of_one_thread_before_numpy_is_imported(study, monkeypatch):
    monkeypatch.delenv("VECLIB_MAXIMUM_THREADS", raising=False)
    script = """
import atexit, os, sys
from adsg_bench.runner.cli import main
atexit.register(lambda: print(os.environ["VECLIB_MAXIMUM_THREADS"]))
assert "numpy" not in sys.modules
main(["--version"])
"""
    assert subprocess.check_output([sys.executable, "-c", script]).split()[-1] == b"1"
    checks = "assert os.environ['VECLIB_MAXIMUM_THREADS'] == '1'\nyield Step(x, 1)"
    study.config(solvers=[study.solver(checks)], trials=1)
    assert "failed" not in set(run("study.yaml", jobs=1, plot=False)["status"])


def test_a_worker_that_holds_much_memory_is_kept_without_a_word(study):
    holds = "HELD.append(np.ones(45_000_000)); time.sleep(1.1)"
    body = f"if not HELD: {holds}\nopen(f'{{os.getpid()}}.pid', 'w')\nyield Step(x, 1)"
    study.run("--jobs", 1, solvers=[study.solver(body, top="HELD = []")], trials=3)
    assert (len(list(study.folder.glob("*.pid"))), "leak" in study.last.err) == (1, False)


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
