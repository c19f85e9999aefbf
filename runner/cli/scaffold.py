"""The files of `adsg-bench init`."""

from pathlib import Path

from ...schema.files import writing
from ..config.schema import schema_text
from ..errors import ConfigError

_TEMPLATES = Path(__file__).with_name("template")


def create(folder: Path, compiled: bool = False) -> list[Path]:
    """Write the files, the config first, unless that would replace a file."""
    solver = "my_compiled_solver.py" if compiled else "my_solver.py"
    texts = {
        folder / name: (_TEMPLATES / f"{template}.txt").read_text(encoding="utf-8")
        for name, template in (("study.yaml", "study.yaml"), ("my_solver.py", solver))
    }
    texts[folder / "schema.json"] = schema_text()
    if folder.is_file():
        raise ConfigError(f"{folder} is a file, not a folder")
    if taken := next(filter(Path.exists, texts), None):
        raise ConfigError(f"{taken} exists already; nothing was written")
    for path, text in texts.items():
        with writing(path) as file:
            file.write(text.encode())
    return list(texts)
