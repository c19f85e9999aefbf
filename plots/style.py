"""One colour and marker for each method, and the words on the axes."""

from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

from matplotlib.colors import to_hex, to_rgb

# Colours of Okabe and Ito, and of Tol. Methods that share one never meet in a shipped figure,
# and have different markers.
_METHODS = {
    "adsg": ("#D55E00", "o"),
    "adsg_plus": ("#000000", "*"),
    "avrbcd": ("#CC79A7", "D"),
    "mrbcd": ("#E69F00", "v"),
    "asgcd": ("#882255", "o"),
    "approx": ("#332288", "o"),
    "katyusha": ("#0072B2", "s"),
    "svrg": ("#009E73", "^"),
    "saga": ("#999933", "<"),
    "asbcd": ("#44AA99", ">"),
    "apcg": ("#AA4499", "p"),
    "rbcd": ("#332288", "d"),
    "pcdm": ("#E69F00", "s"),
    "sdca": ("#117733", "D"),
    "cgd": ("#777777", "v"),
    "afg": ("#56B4E9", "D"),
    "apg": ("#56B4E9", "^"),
    "pg": ("#777777", "h"),
    "liblinear": ("#332288", "P"),
    "sklearn_saga": ("#777777", ">"),
    "skglm": ("#56B4E9", "p"),
    "celer": ("#CC79A7", "h"),
}
_SPARE_COLOURS = ("#000000", "#882255", "#56B4E9", "#999933", "#AA4499", "#44AA99", "#777777")
_SPARE_MARKERS = ("X", "P", "8", "H")
_DASHES = ((), (4, 1.5), (1, 1.2), (5, 1.2, 1, 1.2), (8, 2))

WARNING = "#9A3B00"
RC: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.labelsize": 8,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.formatter.limits": (-3, 4),
    "axes.formatter.use_mathtext": True,
    "grid.color": "#E6E6E6",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.2,
    "lines.markersize": 3.8,
    "lines.markeredgewidth": 0.8,
    "legend.frameon": False,
    "legend.handlelength": 3.2,
    # Publishers refuse Type 3 fonts.
    "pdf.fonttype": 42,
}

_AXES = {
    "passes": "Passes",
    "time": "Time (s)",
    "path_index": "Index of λ",
    "relative_suboptimality": "Relative suboptimality",
    "suboptimality": "F(x) − F*",
    "objective": "F(x)",
    "gap": "Duality gap",
    "relative_gap": "Duality gap / initial gap",
    "dual_objective": "Dual objective",
    "dual_suboptimality": "F* − dual objective",
    "kkt": "KKT residual",
    "nnz": "Nonzeros of x",
}


class Style(NamedTuple):
    colour: str
    marker: str
    dashes: tuple[float, ...]
    hollow: bool

    def line(self) -> dict[str, Any]:
        """As keywords of matplotlib's Line2D."""
        return {
            "color": self.colour,
            "marker": self.marker,
            "linestyle": (0, self.dashes) if self.dashes else "-",
            "markerfacecolor": "white" if self.hollow else self.colour,
        }


def styles(algorithms: Mapping[str, str]) -> dict[str, Style]:
    """The style of each label, given its method. Variants differ in dashes, fill and shade."""
    methods = dict(_METHODS)
    taken = {methods[name][0] for name in algorithms.values() if name in methods}
    spare = sorted(_SPARE_COLOURS, key=lambda colour: colour in taken)
    for i, name in enumerate(sorted(set(algorithms.values()) - methods.keys())):
        methods[name] = spare[i % len(spare)], _SPARE_MARKERS[i % len(_SPARE_MARKERS)]
    seen: Counter[str] = Counter()
    chosen = {}
    for label, name in algorithms.items():
        colour, marker = methods[name]
        variant = seen[name]
        seen[name] += 1
        shade = _shade(colour, variant // 2)
        chosen[label] = Style(shade, marker, _DASHES[variant % len(_DASHES)], variant % 2 == 1)
    return chosen


def axis_label(name: str, summed: bool = False, blocks: int | None = None) -> str:
    if name == "passes" and blocks:
        return "Partial gradients"
    scaled = name in ("suboptimality", "objective", "gap", "dual_objective", "dual_suboptimality")
    return _AXES[name] + (", loss summed" if summed and scaled else "")


def _shade(colour: str, steps: int) -> str:
    """Darker for a light colour and lighter for a dark one, so that it stays visible."""
    rgb = to_rgb(colour)
    towards, kept = (0.0 if sum(rgb) > 0.95 else 0.85), 0.6**steps
    red, green, blue = (kept * part + (1 - kept) * towards for part in rgb)
    return to_hex((red, green, blue))
