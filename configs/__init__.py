"""The shipped configs run by their names, as in `adsg-bench run example_huber`.

Those called `example_*` are short ones to run or to copy, and each takes about a minute or less.
Most download a small data set. Without a network they fall back to a synthetic stand-in, and their
figures say so. The numbers and pictures that describe them are of the data that they name.
"""

from pathlib import Path


def shipped_configs() -> dict[str, Path]:
    """Return the file of each config that is installed with the package, by its name."""
    return {file.stem: file for file in sorted(Path(__file__).parent.glob("*.yaml"))}
