"""What a result folder keeps of the code and the machine that made it."""

import hashlib
import json
import platform
import subprocess
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

import psutil

from ..datasets import Source
from ..datasets.formats import FORMAT
from ..datasets.transforms import TRANSFORM
from ..plugins import InCode, Origin, PluginError
from ..plugins.libraries import imported_packages
from ..plugins.stamp import ROOT, content_digest
from ..schema.store import Store
from .experiment import Case, Experiment, FinishedTrial
from .jobs.specs import MeasureSpec, Spec


def of_this_machine() -> dict[str, Any]:
    """Return the metadata `commit`, which is that of adsg-bench, `processor` and `cores`."""
    return {"commit": _our_commit(), "processor": _processor(), "cores": cores()}


def cores() -> int:
    """Return the number of cores that this process may use."""
    with suppress(AttributeError):  # macOS has no affinity.
        return len(psutil.Process().cpu_affinity())
    return psutil.cpu_count() or 1


def joined_versions(packages: Iterable[Mapping[str, str]]) -> dict[str, str]:
    """Join the `packages` of several trials. A library that differs gets all its versions."""
    versions: dict[str, list[str]] = {}
    for of_a_trial in packages:
        for name, version in of_a_trial.items():
            versions.setdefault(name, []).append(version)
    joined = {name: "; ".join(dict.fromkeys(seen)) for name, seen in versions.items()}
    return joined or imported_packages(only_ours=True)


def code_of(case: Case, measures: Iterable[MeasureSpec]) -> dict[str, dict[str, Any]]:
    """Return the version of each part of a `case` and of these `measures`, by words for the part.

    A version has the `hash` that is in the identity of the trials, a hash of each of the user's
    `files`, and the `users_version` of its origin. None changes with a comment. That of a measure
    also has its `parameters`, which the results have nowhere else.
    """
    specs = {"the loss": case.terms.loss, "the penalty": case.terms.penalty}
    for curve in case.curves:
        specs[f"the solver {curve.label}"] = curve.candidates[0]
    versions = {words: _version_of(spec) for words, spec in specs.items()}
    for measure in measures:
        parameters = {"parameters": measure.spec.parameters}
        versions[f"the measure {measure.name}"] = _version_of(measure.spec) | parameters
    return versions


def keep_users_files(
    experiment: Experiment, trials: Iterable[FinishedTrial], folder: Path
) -> list[dict[str, str]]:
    """Copy the user's files that an `experiment` and its `trials` ran to the result `folder`.

    Returns the `name`, the `sha256` and the path of the `copy` of each.
    """
    store = Store(folder / "code")
    entries = {}
    for name, content in _users_files(experiment, trials):
        sha256 = hashlib.sha256(content).hexdigest()
        copy = f"{sha256[:12]}/{Path(name).name}"
        if store.read(copy, lambda file: file.read()) != content:
            with store.writing(copy) as file:
                file.write(content)
        entries[name, sha256] = {"name": name, "sha256": sha256, "copy": f"code/{copy}"}
    return list(entries.values())


def commit_of(folder: Path) -> str | None:
    """Return the commit of the repository that a `folder` lies in, marked if it has been edited."""
    folder = folder.resolve()
    if not any((parent / ".git").exists() for parent in (folder, *folder.parents)):
        return None
    command = ["git", "describe", "--always", "--abbrev=40", "--dirty", "--exclude=*"]
    with suppress(OSError, subprocess.SubprocessError):
        return subprocess.check_output(
            command, cwd=folder, text=True, stderr=subprocess.DEVNULL, timeout=10
        ).strip()
    return None


def _version_of(spec: Spec) -> dict[str, Any]:
    files = {}
    if isinstance(spec.origin, InCode):
        for file in spec.origin.code.files:
            files[file.name] = content_digest(file.name, file.content)
    return {"hash": spec.code_digest, "files": files, "users_version": spec.origin.users_version}


def _users_files(
    experiment: Experiment, trials: Iterable[FinishedTrial]
) -> Iterator[tuple[str, bytes]]:
    """The name and the content of each file, as it was when the run began."""
    origins: list[Origin] = []
    for group in experiment.groups:
        origins += _origins_of_data(group.data.source)
        for case in group.cases:
            origins += case.terms.origins
    also_ran: dict[str, dict[str, str]] = {}
    for trial in trials:
        origins += trial.job.origins
        for digest, files in trial.record.also_ran.items():
            also_ran.setdefault(digest, {}).update(files)
    with_code = {id(origin): origin for origin in origins if origin.code}
    for origin in with_code.values():
        assert origin.code
        for file in origin.code.files:
            yield file.name, file.content
        yield from origin.code.files_that_ran(also_ran.get(origin.digest, {})).items()


def _origins_of_data(source: Source) -> list[Origin]:
    """The code of the formats and the transforms that a source names."""
    entries = [(TRANSFORM, entry) for entry in source.transform]
    for part in (source, source.test_source):
        if part and part.format:
            entries.append((FORMAT, part.format))
    origins = []
    for kind, entry in entries:
        with suppress(PluginError):  # The file has gone since it ran.
            origins.append(kind.find(entry))
    return origins


def _our_commit() -> str | None:
    """The commit of the checkout that this file is in, or of the URL it was installed from."""
    if (ROOT / ".git").exists():
        return commit_of(ROOT)
    with suppress(metadata.PackageNotFoundError, KeyError, ValueError):
        origin = metadata.distribution("adsg-bench").read_text("direct_url.json")
        return json.loads(origin or "{}")["vcs_info"]["commit_id"]
    return None


def _processor() -> str:
    if sys.platform == "darwin":  # Python calls all of Apple's processors "arm".
        with suppress(OSError, subprocess.SubprocessError):
            command = ["/usr/sbin/sysctl", "-n", "machdep.cpu.brand_string"]
            return subprocess.check_output(command, text=True, timeout=10).strip()
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
