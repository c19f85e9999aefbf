# APPROX's Lasso on synthetic data with a tenth of kddb's rows and columns. It checks the dry run's
# memory, which a few passes are enough for. The smallest λ has the largest working set.
dataset: {name: synthetic-kddb, shrink: 10, normalize: columns}
problem: {loss: squared, l1: {fraction: 1e-5}}
budget: {passes: 3}
reference: {seconds: 60}
log: [gap]
facts: [omega, omega_bar, support]
solvers:
  - {name: approx, label: APPROX, tau: 16, threads: 16, sampling: independent}
  - {name: pcdm, label: PCDM, tau: 16, threads: 16, sampling: independent}
