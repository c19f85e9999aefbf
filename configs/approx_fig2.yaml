# Fercoq and Richtárik (SIAM Review 2016), section 7.2: L1-regularised L1 regression. Settings are
# the paper's unless marked "ours". Its loss is a sum over the 800 rows and ours is the mean, so its
# λ = 1 and ε = 0.1 are divided by 800 here, and the figure and the table multiply back.
title: "APPROX: Figure 2 and Table 8"

dataset: dorothea
problem: {name: L1 regression, loss: absolute, l1: {per_sample: 1}}
budget: {seconds: 2000}
trials: 3                               # ours

# Every method takes the step of its theory, as in the paper. Our gradients use one thread.
solvers:
  - {name: pg, label: Gradient, smoothing: 1.25e-4}
  - {name: apg, label: Accelerated gradient, smoothing: 1.25e-4}
  - &spcdm {name: pcdm, label: SPCDM, smoothing: 1.25e-4, tau: 4, threads: 4, sampling: independent}
  - {<<: *spcdm, name: approx, label: APPROX}

figures:
  - {name: figure-2, title: "APPROX, Figure 2", x: [time, passes], <<: &error {y: suboptimality, summed: true}}

tables:
  - &table-8
    <<: *error
    name: table-8
    title: APPROX, Table 8
    solvers: [APPROX, SPCDM]
    x: time
    levels: [409.6, 204.8, 102.4, 51.2, 25.6, 12.8, 6.4, 3.2, 1.6, 0.8, 0.4, 0.2, 0.1]
  - {<<: *table-8, name: table-8-passes, title: "APPROX, Table 8 in passes", x: passes}

claims:
  - &coordinates
    <<: *error
    says: In equal passes coordinate descent gets lower than both gradient methods
    solvers: [APPROX, SPCDM]
    than: [Gradient, Accelerated gradient]
  - &ahead {<<: *error, says: In equal passes APPROX gets lower than SPCDM, solvers: APPROX, than: SPCDM}
  # The paper's factors are 2 and 4. Ours are the ranges, in which no other power of 2 is nearer.
  - {<<: *error, says: Twice the work halves SPCDM's error, solvers: SPCDM, rate_below: 6.4, between: [1.41, 2.83]}
  - {<<: *error, says: Twice the work quarters APPROX's error, solvers: APPROX, rate_below: 6.4, between: [2.83, 5.66]}
  - &tenfold
    <<: *ahead
    says: SPCDM needs over 10.7 times the passes of APPROX to an error of 0.1
    reach: 0.1
    between: [10.7, null]               # 2,000 s over 186.5 s
  - {<<: *coordinates, says: On 4 cores coordinate descent gets lower than both gradient methods, x: time, threads: 4}
  - {<<: *tenfold, says: On 4 cores SPCDM needs over 10.7 times as long as APPROX to an error of 0.1, x: time, threads: 4}
  - says: Asynchronous threads are about 5 times as fast as synchronous ones
    untestable: our threads are always asynchronous
  - says: The degrees of separability of dorothea are as printed
    tolerance: 1e-4
    printed: {omega: 6061, omega_bar: 1104.1}

profiles:
  quick:
    dataset:
      name: dorothea
      fallback: {name: synthetic-dorothea, rows: 250}
      solvers: &one_thread {SPCDM: {threads: 1}, APPROX: {threads: 1}}
    budget: {seconds: 2}
    trials: 2
  medium:
    dataset: {name: dorothea, solvers: *one_thread}
    # Enough to tell whether SPCDM needs 10.7 times the work; `tol` is just past the end of Table 8.
    budget: {passes: 50000, tol: 1e-4}
    trials: 2
