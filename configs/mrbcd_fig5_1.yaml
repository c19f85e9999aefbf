# Zhao, Yu, Wang, Arora and Liu (NIPS 2014), section 5: a Lasso with correlated features, drawn
# anew for each trial. Settings are the paper's unless marked "ours".
title: "MRBCD: Figure 5.1"

problem:
  - &single
    name: Lasso
    loss: squared
    l1: &lambda 0.05876970001191999     # √(log d / n)
    solvers: {MRBCD-III: null}
  # Ours: the same again, with every method's step tuned over nine values a factor of 2 apart.
  - &tuned
    <<: *single
    name: Lasso (tuned steps)
    solvers:
      MRBCD-III: null
      MRBCD-I: {batch: 10, step_scale: {tune: [0.001, 0.002, 0.004, 0.008, 0.016, 0.032, 0.064, 0.128, 0.256]}}
      SPVRG: &steps {step_scale: {tune: [0.03125, 0.0625, 0.125, 0.25, 0.5, 1, 2, 4, 8]}}
      MRBCD-II: {batch: 10, <<: *steps}
      BRBCD: *steps
      BPG: *steps
  - &path
    name: Lasso path
    loss: squared
    l1: {path: 21, to: *lambda}
    budget: {kkt: 1e-10, passes: 3000}  # the limit on passes is ours
    solvers:
      MRBCD-I: null
      MRBCD-II: null
      BPG: null
      BRBCD: {active_set: true}
      # Ours: the KKT rule needs exact zeros, which the last iterate has sooner than the mean.
      MRBCD-III: {snapshot: last}
      SPVRG: {snapshot: last}

dataset: mrbcd-lasso
budget: {passes: 60}                    # ours
trials: 100                             # the paper takes 50 for the path

# The paper prints no batch size for MRBCD-I and II, and small ones diverge at its steps, so we tune it.
solvers:
  - name: mrbcd
    label: MRBCD-II
    blocks: 100
    batch: &batches {tune: [3, 10, 30, 100, 300, 1000, 2000]}
    steps: n
    step_unit: block
    step_scale: 0.25
  - name: mrbcd
    label: MRBCD-I
    blocks: 100
    batch: *batches
    variance_reduction: false
    step_unit: block
    step_scale: 1
    decay: 8000
  - {name: mrbcd, label: MRBCD-III, blocks: 100, active_set: true, steps: n, step_unit: block, step_scale: 0.25}
  - {name: svrg, label: SPVRG, steps: n, step_unit: full, step_scale: 0.25}
  - {name: rbcd, label: BRBCD, blocks: 100, constants: largest}
  - {name: pg, label: BPG}

figures:
  - name: figure-5-1
    title: MRBCD, Figures 5.1a and 5.1b
    average: mean
    panels:
      - {problem: Lasso, y: suboptimality, blocks: 100}
      - {problem: Lasso path, x: path_index, y: passes, blocks: 100}
  - name: figure-5-1a-tuned
    title: MRBCD, Figure 5.1a with all steps tuned alike
    average: mean
    problem: Lasso (tuned steps)
    y: suboptimality
    blocks: 100

claims:
  - says: MRBCD-II gets lowest
    problem: &single-lambda [Lasso, Lasso (tuned steps)]
    solvers: MRBCD-II
    than: [SPVRG, BRBCD, BPG, MRBCD-I]
  - {says: SPVRG gets lower than the batch methods, problem: *single-lambda, solvers: SPVRG, than: [BRBCD, BPG]}
  - says: MRBCD-I is ahead of all at the start
    problem: *single-lambda
    solvers: MRBCD-I
    than: [MRBCD-II, SPVRG, BRBCD, BPG]
    at: 1                               # ours
  - {says: MRBCD-I then falls behind SPVRG, problem: *single-lambda, solvers: SPVRG, than: MRBCD-I}
  - {says: On the path MRBCD-III needs the least work, problem: Lasso path, y: passes, solvers: MRBCD-III, than: [SPVRG, BRBCD]}
  - {says: On the path BRBCD needs less work than SPVRG, problem: Lasso path, y: passes, solvers: BRBCD, than: SPVRG}
  - {says: The values of Table E.1, untestable: "it is in an appendix that we do not have"}

profiles:
  quick:
    trials: 2
    budget: {passes: 20}
    tuning: {stride: 2, budget: {passes: 10}}
  medium:
    trials: 30
