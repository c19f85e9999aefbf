"""Makes the pictures of the gallery from the YAML files in gallery/.

Run it as `python docs/gallery.py`, with the names of pictures to make only those. It needs no
download, and takes a few minutes.
"""

import re
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

from adsg_bench.runner import run

DOCS = Path(__file__).parent
TOP_LEVEL_KEY = re.compile(r"^(\w+):.*\n(?: .*\n)*", re.MULTILINE)


def configs() -> dict[str, str]:
    """Return each entry of the gallery as a whole config, by the name of its picture."""
    entries = {}
    for file in sorted(DOCS.glob("gallery/*.yaml")):
        entries[file.stem] = _keys(file.read_text(encoding="utf-8"))
    base = entries.pop("base")
    return {name: "".join((base | keys).values()) for name, keys in entries.items()}


def _keys(text: str) -> dict[str, str]:
    return {match[1]: match[0] for match in TOP_LEVEL_KEY.finditer(text)}


def main(wanted: list[str]) -> None:
    with TemporaryDirectory() as temporary:
        # One folder serves all entries, so that they share their trials.
        file, out = Path(temporary, "gallery.yaml"), Path(temporary, "results")
        for name, config in configs().items():
            if wanted and name not in wanted:
                continue
            file.write_text(config, encoding="utf-8")
            run(file, out=out, offline=True)
            (picture,) = (out / "figures").glob(f"{name}_*.png")
            with Image.open(picture) as image:
                small = image.convert("RGB").quantize(128, Image.Quantize.FASTOCTREE)
            small.save(DOCS / "images" / f"gallery-{name}.png", optimize=True)


if __name__ == "__main__":
    main(sys.argv[1:])
