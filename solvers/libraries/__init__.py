"""Other libraries as solvers, on exactly our objective."""

from .celer import Celer
from .liblinear import Liblinear
from .skglm import Skglm
from .sklearn_saga import SklearnSaga

LIBRARIES = [Liblinear, SklearnSaga, Skglm, Celer]
