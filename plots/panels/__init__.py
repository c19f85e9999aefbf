"""The kinds of panel: curves, the sensitivity to a parameter, and a performance profile."""

from .base import Panel
from .curves import CurvePanel
from .profile import ProfilePanel
from .sensitivity import SensitivityPanel

KINDS: dict[str, type[Panel]] = {
    "curves": CurvePanel,
    "sensitivity": SensitivityPanel,
    "profile": ProfilePanel,
}

__all__ = ["KINDS", "CurvePanel", "Panel"]
