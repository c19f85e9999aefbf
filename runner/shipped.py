"""The configs that are installed with the package."""

from pathlib import Path

from .. import configs


def shipped_configs() -> dict[str, Path]:
    return {file.stem: file for file in sorted(Path(configs.__file__).parent.glob("*.yaml"))}
