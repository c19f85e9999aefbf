"""Each method has one colour, marker and dash pattern in all figures.

Its variants share the marker. Up to a dozen of them differ in dashes or fill, so they can be told
apart in grey too. Those of a built-in method have shades of its colour, and those of your own
method each get a colour. A colour cycle in matplotlib's settings replaces all these colours.
"""

from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

from matplotlib import rcParams
from matplotlib.colors import to_hex, to_rgb

from ...schema.names import pick_labels
from ..canvas import is_set
from ..spec import LineKeys
from ..spec.style import DASHES

# The fill of the marker and the dashes of the line. Curves with one marker never share an entry.
_PATTERNS: list[tuple[str, tuple[float, ...]]] = [
    ("full", DASHES["solid"]),
    ("none", DASHES["dashed"]),
    ("left", DASHES["dashdot"]),
    ("full", DASHES["dotted"]),
    ("none", (8, 2)),
    ("left", DASHES["dotted"]),
    ("none", DASHES["solid"]),
    ("full", DASHES["dashed"]),
    ("left", DASHES["solid"]),
    ("none", DASHES["dotted"]),
    ("full", DASHES["dashdot"]),
    ("left", DASHES["dashed"]),
]
# The colour, marker and pattern. Most colours are those of Okabe and Ito, and of Tol.
_METHODS = {
    "adsg": ("#D55E00", "o", 0),
    "adsg_plus": ("#000000", "*", 0),
    "avrbcd": ("#CC79A7", "D", 0),
    "mrbcd": ("#E69F00", "v", 0),
    "asgcd": ("#882255", "P", 0),
    "approx": ("#332288", "d", 0),
    "katyusha": ("#0072B2", "s", 0),
    "svrg": ("#009E73", "^", 0),
    "saga": ("#999933", "<", 0),
    "asbcd": ("#44AA99", ">", 0),
    "apcg": ("#AA4499", "p", 0),
    "rbcd": ("#CC6677", "d", 1),
    "pcdm": ("#E69F00", "s", 1),
    "sdca": ("#117733", "D", 1),
    "cgd": ("#777777", "v", 1),
    "afg": ("#56B4E9", "p", 1),
    "apg": ("#56B4E9", "^", 1),
    "pg": ("#777777", ">", 1),
    "sgd": ("#444444", "o", 1),
    "sps": ("#DDAA33", "d", 2),
    "cd": ("#CC3311", "P", 1),
    "lbfgs": ("#8C510A", "*", 1),
    "sarah": ("#EE3377", "<", 1),
    "adam": ("#7B3294", "s", 2),
    "adagrad": ("#CC6677", "D", 2),
    "newton": ("#004488", "*", 2),
    "sag": ("#666600", "<", 2),
    "lsvrg": ("#66A61E", "^", 2),
    "lkatyusha": ("#0099BB", "p", 2),
    "varag": ("#882255", "v", 2),
    "liblinear": ("#332288", "P", 2),
    "sklearn_saga": ("#CC6677", ">", 2),
    "skglm": ("#56B4E9", "d", 2),
    "celer": ("#CC79A7", "o", 2),
    "cyanure": ("#0099BB", "D", 3),
    "sklearn_lasso": ("#E69F00", "<", 3),
    "sklearn_logistic": ("#117733", "v", 3),
}
_SPARE_COLOURS = (
    *("#000000", "#882255", "#56B4E9", "#999933", "#AA4499", "#44AA99", "#777777"),
    *("#D55E00", "#0072B2", "#E69F00", "#009E73", "#332288", "#CC6677"),
)
_VARIANT_COLOURS = (
    *("#0072B2", "#D55E00", "#009E73", "#AA4499", "#E69F00", "#56B4E9", "#882255"),
    *("#999933", "#332288", "#CC6677", "#44AA99"),
)
"""For the variants of a user's method. No black or grey is among them."""
# No cross is among them, since a cross marks a diverged trial.
_SPARE_MARKERS = "D*p><dvs^oP"
_SIZES = {"*": 1.5, "P": 1.15, "p": 1.15, "D": 0.88, "s": 0.92}
"""Factors that make these markers look as large as the others."""


class LineStyle(NamedTuple):
    """How the curves of one label look."""

    colour: str
    marker: str
    fill: str
    dashes: tuple[float, ...]
    width: float | None = None

    def line(self) -> dict[str, Any]:
        """Return the style as keywords of matplotlib's Line2D."""
        paper = rcParams["axes.facecolor"]
        return {
            "color": self.colour,
            "linestyle": (0, self.dashes) if self.dashes else "-",
            "linewidth": self.width or rcParams["lines.linewidth"],
            "marker": self.marker,
            "markersize": rcParams["lines.markersize"] * _SIZES.get(self.marker, 1),
            "fillstyle": "left" if self.fill == "left" else "full",
            "markerfacecolor": paper if self.fill == "none" else self.colour,
            "markerfacecoloralt": paper,
        }


def styles(
    algorithms: Mapping[str, str], lines: Mapping[str, LineKeys] | None = None
) -> dict[str, LineStyle]:
    """Choose the look of each label's curves.

    Args:
        algorithms: The name of each label's method.
        lines: What the config asks for under `lines`.
    """
    methods = _looks_of_methods(list(dict.fromkeys(algorithms.values())))
    taken = {(marker, pattern) for _, marker, pattern in methods.values()}
    users_colours = []
    if is_set("axes.prop_cycle"):
        users_colours = rcParams["axes.prop_cycle"].by_key().get("color", [])
    of_variants = _colours_of_users_variants(algorithms, methods)
    variants: Counter[str] = Counter()
    chosen = {}
    for index, (label, name) in enumerate(algorithms.items()):
        colour, marker, pattern = methods[name]
        if variants[name]:
            pattern = _take_a_pattern(marker, taken)
        if users_colours:
            colour = to_hex(users_colours[index % len(users_colours)])
        elif label in of_variants:
            colour = of_variants[label]
        else:
            colour = _shade(colour, variants[name] // 2)
        fill, dashes = _PATTERNS[pattern % len(_PATTERNS)]
        chosen[label] = LineStyle(colour, marker, fill, dashes)
        variants[name] += 1
    for name, keys in (lines or {}).items():
        for label in pick_labels(list(chosen), name):
            chosen[label] = _changed(chosen[label], keys)
    return chosen


def _looks_of_methods(names: list[str]) -> dict[str, tuple[str, str, int]]:
    """Each method's colour, marker and pattern. A user's gets those that are used least."""
    methods = {name: _METHODS[name] for name in names if name in _METHODS}
    taken = {(marker, pattern) for _, marker, pattern in methods.values()}
    for name in sorted(set(names) - methods.keys()):
        colours = [colour for colour, _, _ in methods.values()]
        markers = [marker for _, marker, _ in methods.values()]
        colour = min(_SPARE_COLOURS, key=colours.count)
        marker = min(_SPARE_MARKERS, key=markers.count)
        methods[name] = colour, marker, _take_a_pattern(marker, taken)
    return methods


def _colours_of_users_variants(
    algorithms: Mapping[str, str], methods: dict[str, tuple[str, str, int]]
) -> dict[str, str]:
    """By label, the least used colour for each curve of a user's method that has several."""
    curves = Counter(algorithms.values())
    varied = [name for name in methods if name not in _METHODS and curves[name] > 1]
    uses = Counter(colour for name, (colour, _, _) in methods.items() if name not in varied)
    colours = {}
    for label, name in algorithms.items():
        if name in varied:
            colour = min(_VARIANT_COLOURS, key=uses.__getitem__)
            colours[label] = _shade(colour, uses[colour])
            uses[colour] += 1
    return colours


def _take_a_pattern(marker: str, taken: set[tuple[str, int]]) -> int:
    """The first pattern that no curve with this marker has. It is added to those `taken`."""
    pattern = 0
    while (marker, pattern) in taken:
        pattern += 1
    taken.add((marker, pattern))
    return pattern


def _changed(style: LineStyle, keys: LineKeys) -> LineStyle:
    """The style with the changes that a config asks for."""
    if keys.color:
        style = style._replace(colour=to_hex(keys.color))
    if keys.marker is not None:
        style = style._replace(marker=keys.marker)
    if isinstance(keys.dashes, str):
        style = style._replace(dashes=DASHES[keys.dashes])
    elif keys.dashes is not None:
        style = style._replace(dashes=tuple(keys.dashes))
    return style._replace(fill=keys.fill or style.fill, width=keys.width)


def _shade(colour: str, steps: int) -> str:
    """The colour made darker by so many steps, or lighter if it is dark already."""
    rgb = to_rgb(colour)
    towards = 0.0 if sum(rgb) > 0.95 else 0.85
    kept = 0.6**steps
    red, green, blue = (kept * part + (1 - kept) * towards for part in rgb)
    return to_hex((red, green, blue))
