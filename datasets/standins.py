"""Draws seeded imitations of the published sets: their width, density and skew, at any height.

`synthetic-NAME` is a random stand-in for the published training set NAME. A result on it says so,
and is no result on the original.

```yaml
dataset:
  name: avazu
  fallback: {name: synthetic-avazu, shrink: 500}
```

- A stand-in has its original's width and density, and by default as many rows as give about 500,000
  nonzeros. Under `shrink`, a row keeps its number of nonzeros until it would fill over a quarter of
  the width, or over the original's share if that is more.
- The labels come from a sparse linear model with noise. They form classes of equal size, or are
  real numbers if the original is for regression.
- How often each column occurs follows a power law that was fitted to real data for rcv1, news20,
  real-sim, url, mnist, a9a, w8a and dorothea. For the other sets the pattern is assumed, as are the
  one-hot fields of avazu.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.random import Generator

from .catalogue import CATALOGUE, CatalogueEntry
from .errors import DataError
from .rows import SparseRows

_USUAL_NONZEROS = 500_000
_SLAB_NONZEROS = 1_000_000
_DENSEST = 0.25
_SCATTER = 2_654_435_761
"""A prime above any width. Multiplying by it scatters the columns' ranks of popularity."""

Pattern = Callable[[int, Generator], tuple[np.ndarray, np.ndarray]]
"""It draws so many rows, and returns the row and the column's rank of each nonzero."""


@dataclass(frozen=True)
class Imitation:
    """Says how a stand-in draws its pattern of nonzeros, its values and its labels.

    Args:
        pattern: How the columns of a row are chosen.
        values: How the nonzeros are drawn.
        exponent: The column of rank r is drawn at a rate proportional to (r + offset)^−exponent.
        offset: The offset in that rate.
        spread: The standard deviation of the logarithm of a row's draws.
        constant: How many columns are in every row, ahead of the power law.
        unit_rows: Whether each row has length 1.
        labels: The values of the classes. With none, the labels are real numbers.
    """

    pattern: Literal["power law", "fields", "dense"]
    values: Literal["ones", "tf-idf", "fractions", "gaussian"] = "ones"
    exponent: float = 1.1
    offset: float = 1
    spread: float = 0
    constant: int = 0
    unit_rows: bool = False
    labels: tuple[int, ...] = (-1, 1)


_REUTERS = Imitation("power law", "tf-idf", 1.45, 100, 0.7, unit_rows=True)
IMITATIONS = {
    "rcv1": _REUTERS,
    "rcv1-test": _REUTERS,
    "news20": Imitation("power law", "tf-idf", 0.92, 1.6, 1.1, unit_rows=True),
    "real-sim": Imitation("power law", "tf-idf", 1.1, 40, 1, unit_rows=True),
    "kdd2010": Imitation("fields", labels=(0, 1)),
    "kddb": Imitation("power law", spread=0.3, labels=(0, 1)),
    "avazu": Imitation("fields", labels=(0, 1)),
    "url": Imitation("power law", "ones", 1.3, 8.6, 0.4, constant=70),
    "url-normalized": Imitation("power law", "ones", 1.3, 8.6, 0.4, constant=70, unit_rows=True),
    "leukemia": Imitation("dense", "gaussian"),
    "gisette": Imitation("dense", "gaussian"),
    "mnist": Imitation("power law", "fractions", 20, 2500, 0.35, labels=tuple(range(10))),
    "covtype": Imitation("fields", "fractions", labels=(1, 2)),
    "a9a": Imitation("power law", "ones", 2.3, 10),
    "w8a": Imitation("power law", "ones", 2.2, 42, 1),
    "dorothea": Imitation("power law", "ones", 0.65, 290, 0.4),
    "a1a": Imitation("power law", "ones", 2.3, 10),
    "w1a": Imitation("power law", "ones", 2.2, 42, 1),
    "mushrooms": Imitation("fields", labels=(1, 2)),
    "phishing": Imitation("fields", unit_rows=True, labels=(0, 1)),
    "ijcnn1": Imitation("fields", "fractions"),
    "covtype-scale": Imitation("fields", "fractions", labels=(1, 2)),
    "madelon": Imitation("dense", "gaussian"),
    "colon-cancer": Imitation("dense", "gaussian"),
    "susy": Imitation("dense", "gaussian", labels=(0, 1)),
    "higgs": Imitation("dense", "gaussian", labels=(0, 1)),
    "epsilon": Imitation("dense", "gaussian", unit_rows=True),
    "yearpredictionmsd": Imitation("dense", "gaussian", labels=()),
    "e2006": Imitation("power law", "tf-idf", 1.45, 100, 0.5, unit_rows=True, labels=()),
    "log1p.e2006": Imitation("power law", "tf-idf", 0.92, 1.6, 0.5, labels=()),
}
ORIGINALS = {f"synthetic-{name}": CATALOGUE[name] for name in IMITATIONS}


class StandInShape(NamedTuple):
    """Holds a stand-in's numbers of `rows` and `columns`, and its mean nonzeros `per_row`."""

    rows: int
    columns: int
    per_row: float


def shape_of(
    entry: CatalogueEntry,
    rows: int | Literal["full"] | None,
    columns: int | None,
    shrink: float | None = None,
) -> StandInShape:
    """Return the shape of a stand-in.

    Args:
        entry: The published set that it imitates.
        rows: The wanted number of rows, or `full` for the original's.
        columns: The wanted number of columns.
        shrink: Divides the original's rows and columns, as far as they are not given.
    """
    per_row = entry.nonzeros / entry.rows
    height = entry.rows if rows == "full" else rows
    if shrink:
        if not height and shrink > entry.rows:
            raise DataError(
                f"`shrink: {shrink:g}` leaves none of {entry.name}'s {entry.rows:,} rows"
            )
        height = height or round(entry.rows / shrink)
        width = columns or max(1, round(entry.columns / shrink))
        # Rows keep their length until they would be denser than this and than the original's.
        densest = max(_DENSEST, per_row / entry.columns)
        return StandInShape(height, width, max(1, min(per_row, densest * width)))
    width = columns or entry.columns
    least_width = min(entry.columns, round(10 * per_row))
    if IMITATIONS[entry.name].pattern == "dense":
        per_row = width
    elif width < least_width:
        raise DataError(f"a stand-in for {entry.name} needs at least {least_width:,} columns")
    usual_height = min(entry.rows, int(_USUAL_NONZEROS / per_row) or 1)
    return StandInShape(height or usual_height, width, per_row)


def generate(entry: CatalogueEntry, shape: StandInShape, seed: int) -> Iterator[SparseRows]:
    """Yield in pieces the stand-in for an `entry` that has this `shape` and this `seed`."""
    rows, width, per_row = shape
    rng = np.random.default_rng([seed, *entry.file.encode()])
    imitation = IMITATIONS[entry.name]
    shortening = per_row * entry.rows / entry.nonzeros
    constant = min(round(imitation.constant * shortening), int(per_row - 0.5))
    imitation = replace(imitation, constant=constant)
    if per_row >= width:
        pattern = _dense(imitation, width, per_row)
    else:
        pattern = _PATTERNS[imitation.pattern](imitation, width, per_row)
    # The model uses a third of the most popular columns. The last weight is for all the rest.
    modelled = min(width, 5000)
    weights = np.append(rng.standard_normal(modelled) * (rng.random(modelled) < 1 / 3), 0)
    classes = np.array(imitation.labels, float)
    slab = int(_SLAB_NONZEROS / per_row) or 1
    thresholds = None
    for start in range(0, rows, slab):
        count = min(slab, rows - start)
        row, rank = pattern(count, rng)
        values = _values(imitation, row, rank, rng)
        margins = np.bincount(row, values * weights[np.minimum(rank, modelled)], count)
        scores = margins + rng.logistic(0, 0.2 * margins.std(), count)
        if thresholds is None:
            thresholds = np.quantile(scores, np.linspace(0, 1, len(imitation.labels) + 1)[1:-1])
        if imitation.labels:
            labels = classes[np.searchsorted(thresholds, scores)]
        else:
            labels = _rounded(scores)
        column = rank * _SCATTER % width
        order = np.argsort(row * width + column)
        pointers = np.searchsorted(row, np.arange(count + 1))
        yield SparseRows(labels, pointers, column[order], values[order], width)


def _ranks(imitation: Imitation, width: int | np.ndarray, uniform: np.ndarray) -> np.ndarray:
    """Turn uniform numbers into ranks, by the power law's inverse distribution function."""
    power = 1 - imitation.exponent
    share = 1 + uniform * ((1 + width / imitation.offset) ** power - 1)
    return np.minimum((imitation.offset * (share ** (1 / power) - 1)).astype(np.int64), width - 1)


def _power_law(imitation: Imitation, width: int, per_row: float) -> Pattern:
    """Return a pattern that draws columns as a text draws words. A repeat in a row counts once."""
    constant = imitation.constant
    rest = width - constant
    draws = _draws_for(imitation, rest, per_row - constant)

    def draw(rows: int, rng: Generator) -> tuple[np.ndarray, np.ndarray]:
        draws_by_row = rng.poisson(draws * rng.lognormal(0, imitation.spread, rows))
        row = np.repeat(np.arange(rows), draws_by_row)
        drawn_cells = row * width + constant + _ranks(imitation, rest, rng.random(len(row)))
        constant_cells = np.arange(rows)[:, None] * width + np.arange(constant)
        cells = np.sort(np.append(drawn_cells, constant_cells))
        return np.divmod(cells[np.diff(cells, prepend=-1) > 0], width)

    return draw


def _draws_for(imitation: Imitation, width: int, per_row: float) -> float:
    """Return the median draws of a row that leave `per_row` distinct columns on average."""
    from scipy import optimize, special

    edges = np.unique(np.geomspace(1, width + 1, 2000).round()) - 1
    below = (1 + edges / imitation.offset) ** (1 - imitation.exponent)
    chances = np.diff(below) / (below[-1] - 1) / np.diff(edges)
    lengths = np.exp(imitation.spread * special.ndtri(np.arange(0.5, 400) / 400))

    def excess(draws: float) -> float:
        present = -np.expm1(-draws * np.outer(lengths, chances))
        return (present.mean(axis=0) * np.diff(edges)).sum() - per_row

    return round(optimize.brentq(excess, 0, 1e3 * per_row), 3)


def _fields(imitation: Imitation, width: int, per_row: float) -> Pattern:
    """Return a pattern of one-hot codes: one column of each field. Fields grow geometrically."""
    fields = round(per_row)
    ends = np.geomspace(2, width - fields + 1, fields).round().astype(np.int64) + np.arange(fields)
    sizes = np.diff(ends, prepend=0)

    def draw(rows: int, rng: Generator) -> tuple[np.ndarray, np.ndarray]:
        rank = ends - sizes + _ranks(imitation, sizes, rng.random((rows, fields)))
        return np.repeat(np.arange(rows), fields), rank.ravel()

    return draw


def _dense(imitation: Imitation, width: int, per_row: float) -> Pattern:
    return lambda rows, rng: np.divmod(np.arange(rows * width), width)


_PATTERNS = {"power law": _power_law, "fields": _fields, "dense": _dense}


def _values(imitation: Imitation, row: np.ndarray, rank: np.ndarray, rng: Generator) -> np.ndarray:
    match imitation.values:
        case "ones":
            values = np.ones(len(row))
        case "tf-idf":
            values = (1 + np.log(rng.geometric(0.7, len(row)))) * np.log(rank + 3)
        case "fractions":
            values = rng.integers(1, 256, len(row)) / 255
        case "gaussian":
            # A factor common to the row correlates the columns, as in real dense data.
            values = 0.8 * rng.standard_normal(len(row))
            values += 0.6 * rng.standard_normal(row[-1] + 1)[row]
    if imitation.unit_rows:
        values /= np.sqrt(np.bincount(row, values**2))[row]
    return _rounded(values)


def _rounded(values: np.ndarray) -> np.ndarray:
    """Round to single precision, which hides the digits in which processors' logarithms differ."""
    return values.astype(np.float32).astype(np.float64)
