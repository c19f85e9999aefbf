import pytest

from .studies import Study


@pytest.fixture
def study(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    return Study(tmp_path, capfd)
