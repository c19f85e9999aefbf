# Shen, Qian, Mu and Zhang (IJCAI 2017), section 6. Settings are the paper's unless marked "ours".
# As written this runs for days: try --dry-run first, or --profile quick.
title: "ADSG: Figure 1 and Table 2"

problem:
  - &l1
    name: l1-logistic
    loss: logistic
    l1: 1e-6
    solvers: {ADSG (strongly convex rule): null, Katyusha (strongly convex rule): null}
  - &l1l2 {name: l1l2-logistic, loss: logistic, l1: 1e-6, l2: 1e-10}
  - &ridge {name: ridge, loss: squared, l2: 1e-10}

dataset:
  - name: news20
    budget: {passes: 80}
    problem: [{<<: *l1, l1: 1e-4}, {<<: *l1l2, l1: 1e-4}, *ridge]
  - kdd2010
  - name: avazu
    problem: [{<<: *l1, l1: 1e-5}, {<<: *l1l2, l1: 1e-5}, {<<: *ridge, budget: {passes: 80}}]
  - url

budget: {passes: 60}
trials: 5                               # ours

# The paper gives all methods one batch size and one number of blocks, and prints neither:
# 64 and 4 are ours, from adsg_sweep.yaml. It tunes every step; the grids are ours, each with nine
# values a factor of 2 apart. So is `snapshot: last`, which suits SVRG and MRBCD better.
# Katyusha is its Option II, the only one with a lazy kernel.
solvers:
  - &adsg
    name: adsg
    label: ADSG
    blocks: 4
    batch: 64
    kernel: lazy
    schedule: convex
    step_scale: &of_own_step {tune: [0.125, 0.25, 0.5, 1, 2, 4, 8, 16, 32]}
  - &katyusha
    name: katyusha
    label: Katyusha
    batch: 64
    kernel: lazy
    schedule: convex
    step_scale: *of_own_step
  - &svrg
    name: svrg
    label: SVRG
    batch: 64
    kernel: lazy
    steps: 0.03125n                     # 2n rows an epoch
    snapshot: last
    step_scale: &over_L {tune: [1, 2, 4, 8, 16, 32, 64, 128, 256]}
  - &mrbcd
    {name: mrbcd, label: MRBCD, blocks: 4, batch: 64, kernel: lazy, snapshot: last, step_scale: *over_L}
  # The paper does not say which momentum rule it used at l2 = 1e-10, so both run.
  - {<<: *adsg, label: ADSG (strongly convex rule), schedule: strongly_convex}
  - {<<: *katyusha, label: Katyusha (strongly convex rule), schedule: strongly_convex}
  # Its times are for kernels that touch a whole block, or the whole vector, at every step.
  - {<<: *adsg, label: ADSG (dense), kernel: dense}
  - {<<: *katyusha, label: Katyusha (dense), kernel: dense}
  - {<<: *svrg, label: SVRG (dense), kernel: dense}
  - {<<: *mrbcd, label: MRBCD (dense), kernel: dense}
  # Mentioned in the paper, but not drawn.
  - name: asbcd
    label: ASBCD
    blocks: 4
    batch: 64
    kernel: lazy
    step_scale: {tune: [4, 8, 16, 32, 64, 128, 256, 512, 1024]}

figures:
  - name: figure-1
    title: ADSG, Figure 1 (times of lazy kernels)
    x: [passes, time]
    solvers:
      [ADSG, Katyusha, SVRG, MRBCD, ADSG (strongly convex rule), Katyusha (strongly convex rule)]
  - name: figure-1-dense
    title: ADSG, the time rows of Figure 1 with dense kernels
    x: time
    solvers: [ADSG (dense), Katyusha (dense), SVRG (dense), MRBCD (dense)]

tables:
  - {name: table-2, title: "ADSG, Table 2", facts: [rows, columns, density]}

# Passes are judged at 60, which every panel of the paper reaches.
claims:
  - says: In equal passes the accelerated methods get lower than SVRG and MRBCD
    problem: [l1-logistic, l1l2-logistic]
    solvers: [ADSG, Katyusha]
    than: [SVRG, MRBCD]
    at: 60
  - says: In equal passes ADSG gets lowest
    solvers: ADSG
    than: [Katyusha, SVRG, MRBCD]
    at: 60
  - says: In equal time the block methods get lower than Katyusha and SVRG (dense kernels)
    problem: [l1-logistic, l1l2-logistic]
    x: time
    solvers: [ADSG (dense), MRBCD (dense)]
    than: [Katyusha (dense), SVRG (dense)]
  - says: In equal time ADSG gets lowest (dense kernels)
    x: time
    solvers: ADSG (dense)
    than: [Katyusha (dense), SVRG (dense), MRBCD (dense)]
  - says: In equal time the block methods get lower than Katyusha and SVRG (lazy kernels)
    problem: [l1-logistic, l1l2-logistic]
    x: time
    solvers: [ADSG, MRBCD]
    than: [Katyusha, SVRG]
  - says: In equal time ADSG gets lowest (lazy kernels)
    x: time
    solvers: ADSG
    than: [Katyusha, SVRG, MRBCD]
  - says: In equal passes the accelerated methods get lower than SVRG and MRBCD (strongly convex rule)
    problem: l1l2-logistic
    solvers: [ADSG (strongly convex rule), Katyusha (strongly convex rule)]
    than: [SVRG, MRBCD]
    at: 60
  - &lowest
    says: In equal passes ADSG gets lowest (strongly convex rule)
    problem: [l1l2-logistic, ridge]
    solvers: ADSG (strongly convex rule)
    than: [Katyusha (strongly convex rule), SVRG, MRBCD]
    at: 60
  - {<<: *lowest, says: "In equal time ADSG gets lowest (strongly convex rule, lazy kernels)", x: time, at: null}
  - says: ASBCD needs about the passes of MRBCD
    solvers: ASBCD
    than: MRBCD
    reach: common
    between: [0.5, 2]                   # ours
  # Densities are printed with one to three digits; the ranges undo that rounding.
  - &table-2
    says: The data is that of Table 2
    data: news20
    tolerance: 0
    printed: {rows: 19996, columns: 1355191, density: [3.355e-4, 3.365e-4]}
  - {<<: *table-2, data: kdd2010, printed: {rows: 19264097, columns: 1129522, density: [7.5e-6, 8.5e-6]}}
  - {<<: *table-2, data: avazu, printed: {rows: 14596137, columns: 999990, density: [1.45e-5, 1.55e-5]}}
  - {<<: *table-2, data: url, printed: {rows: 2396130, columns: 3231961, density: [3.55e-5, 3.65e-5]}}

profiles:
  quick:
    trials: 2
    tuning: {stride: 2, budget: {passes: 8}}
    reference: {seconds: 10}
    replace:
      news20: {name: synthetic-news20, rows: 600, <<: &short {problem: {budget: {passes: 12}}}}
      kdd2010: {name: synthetic-kdd2010, rows: 1000, <<: *short}
      avazu: {name: synthetic-avazu, rows: 1000, <<: *short}
      url: {name: synthetic-url, rows: 600, <<: *short}
  medium:
    dataset:
      name: news20
      problem:
        - {<<: *l1, l1: 1e-4}
        - <<: *l1l2
          l1: 1e-4
          solvers: &lazy {ADSG (dense): null, Katyusha (dense): null, SVRG (dense): null, MRBCD (dense): null}
        - {<<: *ridge, solvers: *lazy}
      # Five neighbouring values of each grid, with the best one inside.
      solvers:
        ADSG: &five_of_own {step_scale: {tune: [0.5, 1, 2, 4, 8]}}
        ADSG (dense): *five_of_own
        ADSG (strongly convex rule): &five_smaller {step_scale: {tune: [0.125, 0.25, 0.5, 1, 2]}}
        Katyusha: *five_of_own
        Katyusha (dense): *five_of_own
        Katyusha (strongly convex rule): *five_smaller
        SVRG: &five_over_L {step_scale: {tune: [16, 32, 64, 128, 256]}}
        SVRG (dense): *five_over_L
        MRBCD: *five_over_L
        MRBCD (dense): *five_over_L
        ASBCD: {step_scale: {tune: [64, 128, 256, 512, 1024]}}
    trials: 3
    tuning: {budget: {passes: 40}}
