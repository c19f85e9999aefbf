"""APPROX: accelerated, parallel and proximal coordinate descent (Fercoq and Richtárik 2016)."""

import itertools
from collections.abc import Iterator

import numpy as np
from pydantic import NonNegativeInt, PositiveInt

from adsg_bench.problems import Problem
from adsg_bench.solvers.base import Step
from adsg_bench.solvers.epoch_log import EpochLog
from adsg_bench.solvers.kernels.coordinate.descent import CoordinateDescent
from adsg_bench.solvers.kernels.coordinate.step import VANISHING
from adsg_bench.solvers.pcdm import Pcdm
from adsg_bench.solvers.sampling import in_order
from adsg_bench.solvers.separable import Separable


class Approx(Pcdm):
    """Accelerated, parallel and proximal coordinate descent.

    With n coordinates or groups, of which a step draws a set S of τ, and θ = τ/n at first:

        y   = (1 - θ)x + θz
        zᵢ⁺ = prox(zᵢ - ηᵢ∇ᵢf(y)) for i in S,    ηᵢ = τ/(nθvᵢ)
        x⁺  = y + (n/τ)θ(z⁺ - z),    θ⁺ = (√(θ⁴ + 4θ²) - θ²)/2

    The constants v allow for the coordinates that share a row, and `eso` chooses them.

    Reference: Fercoq and Richtárik, Accelerated, parallel, and proximal coordinate descent, SIAM J.
    Optim. 2015, https://arxiv.org/abs/1312.5799. We follow its version in SIAM Review 2016.
    """

    name = "approx"
    paper = "Fercoq and Richtárik 2016, Algorithm 2"
    accepts = ()

    restart: PositiveInt | None = None
    """K₀: restart after K₀·(1, 2, 1, 4, 1, 2, 1, 8, …) epochs (Fercoq and Qu 2018)."""
    polish: NonNegativeInt = 0
    """The sweeps of cyclic descent that make each reported point sparse. They count as passes, but
    not as iterations. Raise `epoch` to pay for them less often."""
    move_to_z: bool = False
    """After each epoch, move x to z if F(z) is lower, as the authors' program does."""

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        form = Separable(self.smoothed(problem))
        n, v = len(form.groups), self.step_constants(form.eso(self.tau, self.eso))
        descent = CoordinateDescent(form, v, momentum=VANISHING, tau=self.tau)
        descent.start(x)
        reported = CoordinateDescent(form, form.eso(1)) if self.polish else descent
        log = EpochLog(problem, self)
        for r in itertools.count(1):
            for _ in range(self.restart * (r & -r)) if self.restart else itertools.count():
                passes = yield from self._epoch(descent, n, rng, log)
                if self.move_to_z:
                    descent.move_to_z_if_lower()
                if self.polish:
                    reported.restart(descent)
                    reported.advance([in_order(n)] * self.polish)
                    yield from log.standstill(self.polish, descent.point, ends_epoch=True)
                yield log.end(reported.point(passes + self.polish))
            descent.restart()
