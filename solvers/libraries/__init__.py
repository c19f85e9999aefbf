"""Other libraries as solvers, on exactly our objective."""

from .base import Library
from .celer import Celer
from .liblinear import Liblinear
from .skglm import Skglm
from .sklearn_saga import SklearnSaga

LIBRARIES: list[type[Library]] = [Liblinear, SklearnSaga, Skglm, Celer]
