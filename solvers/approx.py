"""APPROX: accelerated, parallel and proximal coordinate descent (Fercoq and Richtárik 2016)."""

import itertools
from collections.abc import Iterator

import numpy as np
from pydantic import NonNegativeInt, PositiveInt

from ..problems import Problem
from .base import Step
from .kernels.coordinate import VANISHING
from .kernels.descent import Descent
from .pcdm import Pcdm
from .sampling import in_order
from .separable import Separable


class Approx(Pcdm):
    name = "approx"
    paper = "Fercoq and Richtárik 2016, Algorithm 2"

    restart: PositiveInt | None = None
    """K₀: restart after K₀·(1, 2, 1, 4, 1, 2, 1, 8, …) epochs (Fercoq and Qu 2018)."""
    polish: NonNegativeInt = 0
    """Sweeps of cyclic descent that make each reported point sparse. They count as work."""
    move_to_z: bool = False
    """After each epoch, move x to z if F(z) is lower, as the authors' program does."""

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        form = Separable(self.smoothed(problem))
        n, v = form.size, self.step_constants(form.eso(self.tau, self.eso))
        descent = Descent(form, v, momentum=VANISHING, tau=self.tau)
        descent.start(x)
        reported = Descent(form, form.eso(1)) if self.polish else descent
        for r in itertools.count(1):
            for _ in range(self.restart * (r & -r)) if self.restart else itertools.count():
                passes = self._epoch(descent, n, rng)
                if self.move_to_z:
                    descent.move_to_z_if_lower()
                if self.polish:
                    reported.restart(descent)
                    reported.advance([in_order(n)] * self.polish)
                yield reported.point(passes + self.polish)
            descent.restart()
