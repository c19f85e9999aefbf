"""The methods, one to a file. A new one is a file and an entry below."""

from .adsg import Adsg
from .adsg_plus import AdsgPlus
from .afg import Afg
from .apcg import Apcg
from .apg import Apg
from .approx import Approx
from .asbcd import Asbcd
from .asgcd import Asgcd
from .avrbcd import Avrbcd
from .base import Solver, Step
from .cgd import Cgd
from .katyusha import Katyusha
from .libraries import LIBRARIES
from .mrbcd import Mrbcd
from .pcdm import Pcdm
from .pg import Pg
from .rbcd import Rbcd
from .saga import Saga
from .sdca import Sdca
from .svrg import Svrg

_PAPERS: list[type[Solver]] = [Adsg, Avrbcd, Mrbcd, Asgcd, Approx]
_BASELINES: list[type[Solver]] = [
    Katyusha,
    Svrg,
    Saga,
    Asbcd,
    Apcg,
    Rbcd,
    Pcdm,
    Sdca,
    Cgd,
    Afg,
    Apg,
    Pg,
]
_OURS: list[type[Solver]] = [AdsgPlus]

SOLVERS: dict[str, type[Solver]] = {
    method.name: method for method in [*_PAPERS, *_BASELINES, *_OURS, *LIBRARIES]
}

__all__ = ["SOLVERS", "Solver", "Step"]
