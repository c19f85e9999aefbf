import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_the_wheel_lists_every_package():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]
    parts = {file.parent.name for file in ROOT.glob("*/__init__.py")} - {"benchmarks", "tests"}
    folders = (file.parent for part in parts for file in (ROOT / part).rglob("__init__.py"))
    packages = {".".join(["adsg_bench", *folder.relative_to(ROOT).parts]) for folder in folders}
    assert set(settings["packages"]) == packages
    assert settings["package-dir"] == {f"adsg_bench.{part}": part for part in parts}
