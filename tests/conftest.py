import gc
import os
import signal
from pathlib import Path

import pytest
import scipy.linalg  # noqa: F401 - its BLAS must be loaded before it can be limited
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers
from threadpoolctl import threadpool_limits

from adsg_bench.datasets import Source, load
from adsg_bench.problems import Problem

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
# Hypothesis also draws the literals of whatever modules of ours are imported. An unrelated edit, or
# another order of the tests, would then change the examples of a seeded test.
providers._get_local_constants = lambda: providers._local_constants
# A test process holds millions of objects, and the collector would walk them far too often.
gc.set_threshold(100_000)


def pytest_configure():
    """A script's background job ignores Ctrl-C, and so would the runs that tests interrupt."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark every test on real data as slow, and put the longest tests first.

    Otherwise one worker would be left to run them alone at the end.
    """
    for item in items:
        if "real_data" in item.fixturenames:
            item.add_marker(pytest.mark.slow)
    longest = "test_published_curves.py", "test_real_data.py"
    items.sort(key=lambda item: item.path.name not in longest)


@pytest.fixture(autouse=True, scope="session")
def _isolated(tmp_path_factory):
    """No test reaches the network or the user's cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ADSG_BENCH_OFFLINE", "1")
        patch.setenv("ADSG_BENCH_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.delenv("ADSG_BENCH_MIRROR", raising=False)
        yield


@pytest.fixture(scope="session")
def real_data():
    """The folder of real data sets, which are not part of the project."""
    folder = os.environ.get("ADSG_BENCH_TEST_DATA")
    if not folder:
        pytest.skip("ADSG_BENCH_TEST_DATA does not name a folder of real data sets")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def real_problem(real_data):
    def build(name, loss, l1=0.0, l2=0.0, normalize=None):
        data = load(Source(path=real_data / f"{name}.bz2", normalize=normalize))
        return Problem(data.A, data.y, loss, l1, l2)

    return build


@pytest.fixture(autouse=True, scope="session")
def _one_thread():
    """Beside another test process, BLAS's threads wait on each other and take ten times as long."""
    with threadpool_limits(1):
        yield
