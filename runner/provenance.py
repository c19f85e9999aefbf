"""What a result file says of the code and the machine that made it."""

import json
import platform
import subprocess
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

import psutil

_PACKAGES = ("adsg-bench", "numpy", "scipy", "numba", "scikit-learn", "skglm", "celer", "cyanure")


def provenance() -> dict[str, Any]:
    packages = {"python": platform.python_version()}
    for name in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            packages[name] = metadata.version(name)
    return {
        "packages": packages,
        "commit": _commit(),
        "processor": _processor(),
        "cores": cores(),
    }


def cores() -> int:
    """The number of cores that this process may use."""
    with suppress(AttributeError):  # macOS has no affinity
        return len(psutil.Process().cpu_affinity())
    return psutil.cpu_count() or 1


def _commit() -> str | None:
    """The commit of the checkout that this file is in, or of the URL it was installed from."""
    root = Path(__file__).resolve().parents[1]
    if (root / ".git").exists():
        command = ["git", "describe", "--always", "--abbrev=40", "--dirty", "--exclude=*"]
        with suppress(OSError, subprocess.SubprocessError):
            return subprocess.check_output(
                command, cwd=root, text=True, stderr=subprocess.DEVNULL, timeout=10
            ).strip()
    with suppress(metadata.PackageNotFoundError, KeyError, ValueError):
        origin = metadata.distribution("adsg-bench").read_text("direct_url.json")
        return json.loads(origin or "{}")["vcs_info"]["commit_id"]
    return None


def _processor() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
