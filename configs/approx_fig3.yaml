# Fercoq and Richtárik (SIAM Review 2016), sections 7.3 and 7.4: the Lasso, and the SVM's dual.
# Settings are the paper's unless marked "ours". Every method takes the step of its theory.
# As written this needs a large machine and a day: try --dry-run first, or --profile quick.
title: "APPROX: Figure 3, Tables 9 and 10"

dataset:
  # The paper's m and N for kddb look swapped: its starting objective fits rows = samples.
  - &kddb
    name: kddb
    normalize: columns
    problem:
      - {name: "Lasso, λ=λmax/1e1", loss: squared, l1: {fraction: 1e-1}}
      - {name: "Lasso, λ=λmax/1e2", loss: squared, l1: {fraction: 1e-2}}
      - {name: &drawn "Lasso, λ=λmax/1e3", loss: squared, l1: {fraction: 1e-3}}
      - {name: "Lasso, λ=λmax/1e4", loss: squared, l1: {fraction: 1e-4}}
      - {name: "Lasso, λ=λmax/1e5", loss: squared, l1: {fraction: 1e-5}}
    solvers: {SDCA: null}
  - &url
    name: url
    problem: [{name: SVM dual, loss: hinge, l2: {per_sample: 1}}]
    solvers: {PCDM: null, APPROX (polished): null, APPROX: {tau: 1, threads: 1}}

budget: {seconds: 2000}
trials: 3                               # ours

solvers:
  - &approx {name: approx, label: APPROX, tau: 16, threads: 16, sampling: independent}
  - {<<: *approx, name: pcdm, label: PCDM}
  - {name: sdca, label: SDCA}
  # The post-processing of Table 9. Its amount is ours: 2 sweeps after every 20 passes.
  - {<<: *approx, label: APPROX (polished), polish: 2, epoch: 20}

figures:
  - name: figure-3
    title: APPROX, Figure 3
    panels:
      - &lasso {data: kddb, problem: *drawn, solvers: [APPROX, PCDM], x: time, y: objective, summed: true, zoom: true}
      - {data: url, x: time, y: gap}
  - name: figure-3-passes
    title: APPROX, Figure 3 in passes
    panels:
      - {<<: *lasso, x: passes, y: relative_gap, zoom: false}
      - {data: url, y: gap}

tables:
  - &table-9 {name: table-9, title: "APPROX, Table 9", data: kddb, x: time, y: relative_gap}
  - {<<: *table-9, name: table-9-passes, title: "APPROX, Table 9 in passes", x: passes}
  - {<<: *table-9, name: table-9-nonzeros, title: "APPROX, Table 9: nonzeros of the results", x: passes, y: nnz}
  - {name: table-9-support, title: "APPROX, Table 9: nonzeros of the optimum", data: kddb, facts: [support]}
  - &table-10
    name: table-10
    title: APPROX, Table 10
    data: url
    x: time
    y: gap
    levels: [0.032, 0.016, 0.008, 0.004, 0.002, 0.001, 0.0005, 0.00025]
  - {<<: *table-10, name: table-10-passes, title: "APPROX, Table 10 in passes", x: passes}

claims:
  - says: PCDM is faster than APPROX at the start
    problem: *drawn
    x: time
    solvers: PCDM
    than: APPROX
    reach: 0.1                          # ours
  - &later {says: In equal passes APPROX ends lower than PCDM, problem: *drawn, y: objective, solvers: APPROX, than: PCDM}
  - &weak
    says: In equal passes APPROX leaves a smaller gap than PCDM, but for the largest λ
    problem: ["Lasso, λ=λmax/1e2", *drawn, "Lasso, λ=λmax/1e4", "Lasso, λ=λmax/1e5"]
    y: relative_gap
    solvers: APPROX
    than: PCDM
  - &strong
    says: In equal passes PCDM leaves the smaller gap at the largest λ
    problem: Lasso, λ=λmax/1e1
    y: relative_gap
    solvers: PCDM
    than: APPROX
  - {<<: *later, says: On 16 cores APPROX ends lower than PCDM, x: time, threads: 16}
  - {<<: *weak, says: "On 16 cores APPROX leaves a smaller gap than PCDM, but for the largest λ", x: time, threads: 16}
  - {<<: *strong, says: On 16 cores PCDM leaves the smaller gap at the largest λ, x: time, threads: 16}
  - &sdca
    says: APPROX is 2 to 3 times as fast as SDCA
    data: url
    x: time
    y: gap
    solvers: APPROX
    than: SDCA
    reach: 0.002                        # ours: the middle of Table 10
    between: [2, 3]
  - &last_gap {<<: *sdca, says: APPROX is faster than SDCA to the last gap of Table 10, reach: 0.00025, between: [1, null]}
  - {<<: *last_gap, says: APPROX needs fewer passes than SDCA to the last gap of Table 10, x: passes}
  - says: Accelerated SDCA would not be competitive
    untestable: the paper argues this from a bound, and accelerated SDCA is not among our methods
  - {says: The degrees of separability of kddb are as printed, data: kddb, printed: {omega: 75, omega_bar: 31.87}}
  - says: The degrees of separability of url are as printed
    data: url
    tolerance: 0.05
    printed: {dual_omega/rows: 1, dual_omega_bar: 1.6e6, nonzeros/columns: 85.7}
  - &support {says: The optimum has about the nonzeros of Table 9, problem: "Lasso, λ=λmax/1e1", tolerance: 0.2, printed: {support: 58}}
  - {<<: *support, problem: "Lasso, λ=λmax/1e2", printed: {support: 570}}
  - {<<: *support, problem: *drawn, printed: {support: 96000}}
  - {<<: *support, problem: "Lasso, λ=λmax/1e4", printed: {support: 3.7e6}}
  - {<<: *support, problem: "Lasso, λ=λmax/1e5", printed: {support: 8.1e6}}

profiles:
  quick:
    dataset:
      - <<: *kddb
        name: synthetic-kddb
        role: kddb
        rows: 1000
        columns: 1500                   # every pass would visit all of kddb's own 30 million
        solvers: &one_thread
          {SDCA: null, APPROX: {threads: 1}, PCDM: {threads: 1}, APPROX (polished): {threads: 1}}
      - <<: *url
        name: synthetic-url
        role: url
        rows: 2000
        # With few rows, writing out a point of 3 million columns costs more than a pass.
        solvers: &few_points
          {PCDM: null, APPROX (polished): null, APPROX: {tau: 1, threads: 1, epoch: 10}, SDCA: {epoch: 10}}
        budget: {passes: 400}
    budget: {passes: 100}
    trials: 2
    reference: {seconds: 5}
  medium:
    dataset:
      - {<<: *kddb, name: rcv1, role: kddb, stand_in: true, solvers: *one_thread}
      - {<<: *url, solvers: *few_points, budget: {passes: 1000, seconds: 60}}
    budget: {passes: 300}
    trials: 10
    reference: {seconds: 180}
