"""install.py, with scripts in the place of Python, pip and uv. Nothing is downloaded."""

import sys
import tomllib
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import SimpleNamespace

import pytest

ROOT = Path(__file__).parents[1]
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="its programs are shell scripts")

PYTHON = """
case "$*" in
    *version_info*) echo {version} ;;
    "-m venv "*) /bin/mkdir -p "$4/bin"; /bin/cp "$0" "$4/bin/python"; : > "$4/pyvenv.cfg" ;;
    "-m pip --python"*) echo "$PIP_LISTING"; exit ${{OUTER_PIP_STATUS:-0}} ;;
    "-m pip config list") echo "$PIP_LISTING" ;;
    "-m pip install"*--editable*) echo pip >> "$LOG"; exit ${{PIP_STATUS:-0}} ;;
esac
"""
UV = 'echo "uv $UV_INDEX_URL" >> "$LOG"; exit ${UV_STATUS:-0}'


def script(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}")
    path.chmod(0o755)


@pytest.fixture
def install(tmp_path, monkeypatch):
    """The module as Python 3.9 runs it, in a project of its own and with 3.12 on the PATH."""
    spec = spec_from_file_location("install", ROOT / "install.py")
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    module.ROOT, module.VENV = tmp_path, tmp_path / ".venv"
    old = {"version_info": (3, 9, 6), "version": "3.9.6 (default)", "executable": "python3"}
    module.sys = SimpleNamespace(**vars(sys) | old)
    script(tmp_path / "bin/python3", PYTHON.format(version="3 9"))
    script(tmp_path / "bin/python3.12", PYTHON.format(version="3 12"))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["install.py"])
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.setenv("LOG", str(tmp_path / "log"))
    monkeypatch.delenv("UV_INDEX_URL", raising=False)
    return module


def test_it_needs_the_python_that_the_project_does(install):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    assert project["requires-python"] == ">={}.{}".format(*install.OLDEST_PYTHON)


def test_the_oldest_python_that_will_do_is_found(install):
    script(Path("bin/python3.11"), "exit 127")  # as pyenv's is, for a version that is not active
    script(Path("bin/python"), PYTHON.format(version="3 14"))
    install.main()
    assert install.version_of(Path(".venv/bin/python")) == (3, 12)


def test_without_one_the_error_names_python_and_nothing_is_made(install):
    Path("bin/python3.12").unlink()
    with pytest.raises(SystemExit, match=r"needs Python 3\.11 or later, and python3 is 3\.9\.6"):
        install.main()
    assert not install.VENV.exists()


@pytest.mark.parametrize("fault", ["too old", "gone", "failed", None])
def test_an_environment_is_made_again_only_if_it_is_faulty(install, fault, monkeypatch):
    if fault == "failed":
        monkeypatch.setenv("PIP_STATUS", "1")
        with pytest.raises(SystemExit, match="install failed"):
            install.main()
        monkeypatch.delenv("PIP_STATUS")
    else:
        install.main()
    if fault == "too old":
        script(Path(".venv/bin/python"), PYTHON.format(version="3 9"))
    if fault == "gone":
        Path(".venv/bin/python").unlink()
    Path(".venv/earlier").touch()
    install.main()
    assert Path(".venv/earlier").exists() == (fault is None)
    assert Path(".venv-old-1/earlier").exists() == (fault is not None)
    assert install.is_usable(install.VENV)


def test_no_environment_that_was_set_aside_is_overwritten(install):
    for name in ("first", "second"):
        install.main()
        script(Path(".venv/bin/python"), "exit 127")  # as on a cluster before `module load`
        Path(".venv", name).touch()
    install.main()
    assert Path(".venv-old-1/first").exists()
    assert Path(".venv-old-2/second").exists()


def test_a_folder_that_is_no_environment_is_left_alone(install):
    script(Path(".venv/mine"), "")
    with pytest.raises(SystemExit, match="Move it"):
        install.main()
    assert Path(".venv/mine").exists()


@pytest.mark.parametrize(
    ("variables", "calls"),
    [
        ({"PIP_LISTING": "global.index-url='file:///ours'"}, ["uv file:///ours"]),
        ({"PIP_LISTING": "global.index-url='/a'", "OUTER_PIP_STATUS": "2"}, ["uv /a"]),
        ({"UV_STATUS": "1"}, ["uv ", "pip"]),
        ({"PIP_LISTING": "global.no-index='true'"}, ["pip"]),
    ],
)
def test_uv_is_used_if_it_works_and_can_follow_pips_settings(
    install, monkeypatch, variables, calls
):
    script(Path("bin/uv"), UV)
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    install.main()
    assert Path("log").read_text().splitlines() == calls


def test_pips_own_settings_reach_uv_in_pips_order(install, tmp_path, monkeypatch):
    monkeypatch.delenv("PIP_FIND_LINKS", raising=False)
    (tmp_path / "pip.conf").write_text(
        "[install]\nindex-url = file:///install\nfind-links =\n  /a\n  /b\n"
        "[global]\nindex-url = file:///global\ntimeout = 5\n[freeze]\nall = true\n"
    )
    variables = {"PIP_CONFIG_FILE": "pip.conf", "PIP_TIMEOUT": "7", "PIP_INDEX_URL": ""}
    listing = install.output_of(sys.executable, "-m", "pip", "config", "list", variables=variables)
    if listing is None:
        pytest.skip("this environment has no pip")
    settings = install.pip_settings(listing)
    assert "all" not in settings
    ours = {name: settings[name] for name in ("index-url", "find-links", "timeout", "config-file")}
    assert install.uv_variables(ours) == {
        "UV_INDEX_URL": "file:///install",
        "UV_FIND_LINKS": "/a,/b",
        "UV_HTTP_TIMEOUT": "7",
    }
