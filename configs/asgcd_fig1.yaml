# Song, Cui, Jiang and Xia (NIPS 2017), section 4: the Lasso. Settings are the paper's unless
# marked "ours". As written this runs for days: try --dry-run first, or --profile quick.
title: "ASGCD: Figure 1, Tables 2 and 3"

problem:
  - &large {name: "Lasso, λ=1e-2", loss: squared, l1: 1e-2}
  - &small {name: "Lasso, λ=1e-6", loss: squared, l1: 1e-6}
  # Ours: both again, with the other four methods tuned like CGD and SVRG.
  - &large_tuned
    <<: *large
    name: Lasso, λ=1e-2 (tuned steps)
    budget: {passes: 2000}
    solvers: &tune_all
      AFG: &steps {step_scale: {tune: [0.0625, 0.125, 0.25, 0.5, 1, 2, 4, 8, 16]}}
      ASGCD (b = n): *steps
      Katyusha: *steps
      ASGCD (b = 1): {step_scale: {tune: [1, 2, 4, 8, 16, 32, 64, 128, 256]}}
  - &small_tuned {<<: *small, name: "Lasso, λ=1e-6 (tuned steps)", budget: {passes: 2000}, solvers: *tune_all}

dataset:
  - &leukemia
    name: leukemia
    problem: [{<<: *large, budget: {passes: 50000}}, {<<: *small, budget: {passes: 10000}}, *large_tuned, *small_tuned]
  - name: gisette
    problem: [{<<: *large, budget: {passes: 2000}}, {<<: *small, budget: {passes: 100000}}, *large_tuned, *small_tuned]
  # Ours: pixels in [0, 1] and the digit as the target, the reading that gives Table 3.
  - name: mnist
    normalize: max
    problem: [{<<: *large, budget: {passes: 2000}}, {<<: *small, budget: {passes: 50000}}, *large_tuned, *small_tuned]

trials: 5                               # ours

# The paper tunes CGD and SVRG over six powers of 10; ours is a finer grid around their safe steps.
solvers:
  - {name: cgd, label: CGD, step_scale: {tune: [0.015625, 0.03125, 0.0625, 0.125, 0.25, 0.5, 1, 2, 4]}}
  - {name: afg, label: AFG}
  - {name: asgcd, label: ASGCD (b = 1), batch: 1}
  - {name: asgcd, label: ASGCD (b = n), batch: full}
  - {name: svrg, label: SVRG, snapshot: last, <<: *steps}
  - {name: katyusha, label: Katyusha, schedule: convex, option: 1}   # the option is ours: the better in passes

figures:
  - name: figure-1
    title: ASGCD, Figure 1
    problem: &printed ["Lasso, λ=1e-2", "Lasso, λ=1e-6"]
    y: suboptimality
  - name: figure-1-tuned
    title: ASGCD, Figure 1 with all steps tuned alike
    problem: &tuned ["Lasso, λ=1e-2 (tuned steps)", "Lasso, λ=1e-6 (tuned steps)"]
    y: suboptimality

tables:
  - {name: table-2, title: "ASGCD, Table 2", facts: [rows, columns]}
  - {name: table-3, title: "ASGCD, Table 3", problem: *printed, facts: [r1, r2]}

# A panel is judged at the right end that it has in the paper.
claims:
  - <<:
      - &cgd {says: ASGCD (b = n) gets lower than CGD, solvers: ASGCD (b = n), than: CGD}
      - &leukemia_large {data: leukemia, problem: "Lasso, λ=1e-2", at: 50000}
  - <<: [*cgd, &leukemia_small {data: leukemia, problem: "Lasso, λ=1e-6", at: 10000}]
  - <<: [*cgd, &gisette_large {data: gisette, problem: "Lasso, λ=1e-2", at: 2000}]
  - <<: [*cgd, &gisette_small {data: gisette, problem: "Lasso, λ=1e-6", at: 100000}]
  - <<: [*cgd, &mnist_large {data: mnist, problem: "Lasso, λ=1e-2", at: 2000}]
  - <<: [*cgd, &mnist_small {data: mnist, problem: "Lasso, λ=1e-6", at: 50000}]
  - <<:
      - &one_row {says: ASGCD (b = 1) gets lower than Katyusha, solvers: ASGCD (b = 1), than: Katyusha}
      - *leukemia_large
  - <<: [*one_row, *leukemia_small]
  - <<: [*one_row, *gisette_large]
  - <<:
      - &all_rows {says: ASGCD (b = n) gets lower than AFG, solvers: ASGCD (b = n), than: AFG}
      - *leukemia_large
  - <<: [*all_rows, *leukemia_small]
  - <<: [*all_rows, *gisette_large]
  - <<:
      - &katyusha {says: Katyusha gets lower than ASGCD (b = 1), solvers: Katyusha, than: ASGCD (b = 1)}
      - *gisette_small
  - <<: [*katyusha, *mnist_large]
  - <<: [*katyusha, *mnist_small]
  - <<:
      - &afg {says: AFG gets lower than ASGCD (b = n), solvers: AFG, than: ASGCD (b = n)}
      - *gisette_small
  - <<: [*afg, *mnist_large]
  - <<: [*afg, *mnist_small]
  # The same with tuned steps.
  - {<<: *cgd, problem: *tuned}
  - {<<: *one_row, data: leukemia, problem: *tuned}
  - {<<: *all_rows, data: leukemia, problem: *tuned}
  - {<<: *katyusha, data: mnist, problem: *tuned}
  - {<<: *afg, data: mnist, problem: *tuned}
  - says: Katyusha generally beats APCG and accelerated SDCA
    untestable: the paper shows no such run, and accelerated SDCA is not among our methods
  - &table-2 {says: The data is that of Table 2, data: leukemia, tolerance: 0, printed: {rows: 38, columns: 7129}}
  - {<<: *table-2, data: gisette, printed: {rows: 6000, columns: 5000}}
  - {<<: *table-2, data: mnist, printed: {rows: 60000, columns: 780}}
  # Table 3 prints its pairs as (r2, r1).
  - &table-3 {says: The rates are those of Table 3, data: leukemia, problem: "Lasso, λ=1e-2", printed: {r1: 1.33, r2: 0.85}}
  - {<<: *table-3, data: gisette, printed: {r1: 0.74, r2: 0.88}}
  - {<<: *table-3, data: mnist, printed: {r1: 3.02, r2: 5.85}}
  - {<<: *table-3, problem: "Lasso, λ=1e-6", printed: {r1: 2.27, r2: 1.45}}
  - {<<: *table-3, problem: "Lasso, λ=1e-6", data: gisette, printed: {r1: 2.94, r2: 3.51}}
  - {<<: *table-3, problem: "Lasso, λ=1e-6", data: mnist, printed: {r1: 3.02, r2: 5.84}}

profiles:
  quick:
    dataset:
      - {name: leukemia, fallback: synthetic-leukemia, problem: {budget: {passes: 300}}}
      - {name: synthetic-gisette, role: gisette, rows: 60, problem: {budget: {passes: 200}}}
      - {name: synthetic-mnist, role: mnist, rows: 1000, problem: {budget: {passes: 100}}}
    trials: 2
    tuning: {stride: 2, budget: {passes: 100}}
  medium:
    dataset:
      - *leukemia
      - name: mnist
        normalize: max
        # `tol` spares the passes of a method that has nothing but rounding error left.
        problem: [{<<: *large, budget: {passes: 2000, tol: 1e-15}}, {<<: *small, budget: {passes: 100}}]
        trials: 2
    trials: 3
