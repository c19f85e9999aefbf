"""Installs adsg-bench into .venv. With --dev it adds the extras and the developers' tools.

The Makefile calls this file, and it also works where there is no make. It has to run on Python 3.6,
so that it can look for a newer one.
"""

import argparse
import ast
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

OLDEST_PYTHON = (3, 11)
ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"

_UNFINISHED = "unfinished"
"""A file that is in a new environment until its first install has succeeded."""

_UV_VARIABLES = {
    "cert": "SSL_CERT_FILE",
    "client-cert": "SSL_CLIENT_CERT",
    "constraint": "UV_CONSTRAINT",
    "default-timeout": "UV_HTTP_TIMEOUT",
    "extra-index-url": "UV_EXTRA_INDEX_URL",
    "find-links": "UV_FIND_LINKS",
    "index-url": "UV_INDEX_URL",
    "timeout": "UV_HTTP_TIMEOUT",
    "trusted-host": "UV_INSECURE_HOST",
}
"""The variable by which uv is told each of pip's settings."""
_HARMLESS_SETTINGS = {
    *("break-system-packages", "cache-dir", "config-file", "disable-pip-version-check"),
    *("no-color", "no-input", "prefer-binary", "progress-bar", "quiet", "require-virtualenv"),
    *("retries", "root-user-action"),
}
"""Those of pip's settings that say nothing about where packages come from."""


def main() -> None:
    parser = argparse.ArgumentParser(description="Install adsg-bench into .venv.")
    parser.add_argument("--dev", action="store_true", help="add the extras and the tools")
    project = ".[dev]" if parser.parse_args().dev else "."
    os.chdir(ROOT)
    prepare(VENV)
    print(f"Installing into {VENV}", flush=True)
    python = program(VENV, "python")
    if not install_with_uv(python, project) and not install_with_pip(python, project):
        sys.exit(
            "error: the install failed. If numba or llvmlite has no wheel for this machine, "
            "see Limits in README.md."
        )
    if (VENV / _UNFINISHED).exists():
        (VENV / _UNFINISHED).unlink()


def prepare(venv: Path) -> None:
    """Make the environment `venv`, unless it is there and in working order."""
    if is_usable(venv):
        return
    python = new_enough_python()
    if venv.is_symlink() or (any(venv.glob("*")) and not (venv / "pyvenv.cfg").exists()):
        sys.exit(f"error: {venv} cannot be used, and is not one that this script made. Move it.")
    if venv.exists():
        # It may hold packages of the user's own, and its Python may only be out of reach for now.
        kept = unused_name_beside(venv)
        venv.rename(kept)
        print(f"{venv} is unfinished, or its Python is too old or does not run. It is made again.")
        print(f"The old one is now {kept}. Delete that if you need nothing from it.")
    # Python takes seconds to put pip in, and uv next to no time.
    made = succeeds(python, "-m", "venv", "--without-pip", venv)
    if venv.exists():
        (venv / _UNFINISHED).touch()
    if not made:
        sys.exit(f"error: {python} cannot make the environment {venv}.")


def unused_name_beside(venv: Path) -> Path:
    """Return the first of .venv-old-1, .venv-old-2 and so on that does not exist."""
    number = 1
    while os.path.lexists(f"{venv}-old-{number}"):
        number += 1
    return Path(f"{venv}-old-{number}")


def is_usable(venv: Path) -> bool:
    """Return whether `venv` was finished, and has a Python that is new enough and pip.

    One that lacks only pip, as uv makes them, is given it.
    """
    python = program(venv, "python")
    if (venv / _UNFINISHED).exists() or version_of(python) < OLDEST_PYTHON:
        return False
    return provide_pip(python)


def provide_pip(python: Path) -> bool:
    """Give a `python` pip if it has none, and return whether it now has it."""
    if output_of(python, "-c", "import pip") is not None:
        return True
    return output_of(python, "-m", "ensurepip", "--default-pip") is not None


def new_enough_python() -> str:
    """Return this Python if it will do, or else the oldest one on the PATH that will.

    The oldest is the most likely to have a wheel of every package.
    """
    if sys.version_info >= OLDEST_PYTHON:
        return sys.executable
    candidates = []
    for folder in os.get_exec_path():
        for file in sorted(Path(folder).glob("python*")):
            if re.fullmatch(r"python(3(\.\d+)?)?(\.exe)?", file.name):
                version = version_of(file)
                if version >= OLDEST_PYTHON:
                    candidates.append((version, str(file)))
    needed = ".".join(map(str, OLDEST_PYTHON))
    fault = f"adsg-bench needs Python {needed} or later, and {sys.executable} is "
    fault += sys.version.split()[0]
    if not candidates:
        sys.exit(
            f"error: {fault}. Install a newer one, from python.org or by your package manager. "
            "If it is not on the PATH, name it: make run PYTHON=/path/to/python"
        )
    _, python = min(candidates, key=lambda candidate: candidate[0])
    print(f"{fault}, so {python} is used.")
    return python


def version_of(python: Path) -> "tuple[int, ...]":
    """Return the major and minor version of a `python`, or () if it does not run."""
    answer = output_of(python, "-c", "import sys; print('%d %d' % sys.version_info[:2])")
    return tuple(int(number) for number in (answer or "").split()[-2:])


def install_with_uv(python: Path, project: str) -> bool:
    """Try to install a `project` with uv, which is several times as fast as pip."""
    # A new environment has no pip yet, so that of this Python works for it if it can.
    pip = [sys.executable, "-m", "pip", "--python", python]
    listing = output_of(*pip, "config", "list")
    if listing is None and provide_pip(python):
        pip = [python, "-m", "pip"]
        listing = output_of(*pip, "config", "list")
    if listing is None:
        return False
    variables = uv_variables(pip_settings(listing))
    if variables is None:
        return False
    uv = shutil.which("uv") or program(VENV, "uv")
    if not Path(uv).exists():
        output_of(*pip, "install", "--only-binary", ":all:", "--no-compile", "uv")
    # Like pip, it is to take the best version of all indexes, and trust the system's certificates.
    variables.update(UV_INDEX_STRATEGY="unsafe-best-match", UV_SYSTEM_CERTS="true")
    command = [uv, "pip", "install", "--python", python, "--only-binary", ":all:"]
    return output_of(*command, "pip", "--editable", project, variables=variables) is not None


def install_with_pip(python: Path, project: str) -> bool:
    """Try to install a `project` with pip."""
    if not provide_pip(python):
        sys.exit(f"error: {python} cannot be given pip. On Debian, install python3-venv.")
    print("uv cannot be used here, so pip is. That takes a minute or two.", flush=True)
    # Most modules are never imported, and compiling them all would double the time.
    options = ["--quiet", "--no-compile", "--prefer-binary", "--only-binary", "numba,llvmlite"]
    return succeeds(python, "-m", "pip", "install", *options, "--editable", project)


def pip_settings(listing: str) -> "dict[str, str]":
    """Return the settings under which pip installs, from the `listing` of `pip config list`."""
    settings = {}
    for section in ("global.", "install.", ":env:."):  # Each overrides those before it.
        for line in listing.splitlines():
            if line.startswith(section):
                name, _, value = line[len(section) :].partition("=")
                if value != "''":  # pip ignores an empty one.
                    settings[name] = ast.literal_eval(value)
    return settings


def uv_variables(settings: "dict[str, str]") -> "dict[str, str] | None":
    """Return the variables that give uv pip's `settings`, or None if one has no counterpart."""
    variables = {}
    for name, value in settings.items():
        if name in _HARMLESS_SETTINGS:
            continue
        if name not in _UV_VARIABLES:
            return None
        if name == "find-links":
            value = ",".join(value.split())
        elif name in ("constraint", "extra-index-url", "trusted-host"):
            value = " ".join(value.split())
        variables[_UV_VARIABLES[name]] = value
    return variables


def program(venv: Path, name: str) -> Path:
    """Return the path of the program of this `name` in a `venv`."""
    if sys.platform == "win32":
        return venv / "Scripts" / f"{name}.exe"
    return venv / "bin" / name


def succeeds(*command: object) -> bool:
    """Run a `command` for the user to see, and return whether it succeeded."""
    return subprocess.call([str(word) for word in command]) == 0


def output_of(*command: object, variables: "dict[str, str] | None" = None) -> "str | None":
    """Run a `command` with further `variables`, and return its output, or None if it fails."""
    words = [str(word) for word in command]
    environment = {**os.environ, **(variables or {})}
    try:
        output = subprocess.check_output(words, stderr=subprocess.DEVNULL, env=environment)
    except (OSError, subprocess.CalledProcessError):
        return None
    return os.fsdecode(output)


if __name__ == "__main__":
    main()
