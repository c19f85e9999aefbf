import pytest

from adsg_bench.solvers import LIBRARIES


@pytest.fixture(autouse=True)
def _needs_its_library(request):
    """Skips a test that is given a library's wrapper, or its name, if the library is missing."""
    if not hasattr(request.node, "callspec"):
        return
    for value in request.node.callspec.params.values():
        name = getattr(value, "name", value)
        for library in LIBRARIES:
            if isinstance(name, str) and name == library.name:
                pytest.importorskip(library.module)
