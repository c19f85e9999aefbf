# Zhao, Yu, Wang, Arora and Liu (NIPS 2014), section 5: a Lasso with correlated features, drawn
# anew for each trial. Settings are the paper's unless marked "ours".
title: "MRBCD: Figure 5.1"

dataset: mrbcd-lasso
problem:
  - name: Lasso
    loss: squared
    l1: &lambda 0.05876970001191999     # √(log d / n)
    budget: {passes: 60}                # ours
    solvers: {MRBCD-III: null}
  - name: Lasso path
    loss: squared
    l1: {path: 21, to: *lambda}
    budget: {kkt: 1e-10, passes: 3000}  # the limit on passes is ours
    solvers: {MRBCD-I: null, MRBCD-II: null, BPG: null, BRBCD: {active_set: true}}
trials: 100                             # the paper takes 50 for the path

# The paper prints no batch for MRBCD-I and II, and no m for MRBCD-III. At its steps small batches
# diverge; 1,000 and 10 are ours, the best of seven from 3 to 2,000.
solvers:
  - {name: mrbcd, label: MRBCD-II, blocks: 100, batch: 10, steps: n, step_unit: block, step_scale: 0.25}
  - {name: mrbcd, label: MRBCD-I, blocks: 100, batch: 1000, variance_reduction: false, step_unit: block, step_scale: 1}
  - {name: mrbcd, label: MRBCD-III, blocks: 100, active_set: true, steps: n, step_unit: block, step_scale: 0.25}
  - {name: svrg, label: SPVRG, steps: n, step_unit: full, step_scale: 0.25}
  - {name: rbcd, label: BRBCD, blocks: 100, constants: largest}
  - {name: pg, label: BPG}

readings:
  printed steps: {}
  batch of 100: {only: {problem: Lasso}, solvers: {MRBCD-II: {batch: 100}}}
  last iterate as snapshot: {all_solvers: {snapshot: last}}
  m = 4n: {only: {problem: Lasso path}, all_solvers: {snapshot: last}, solvers: {MRBCD-III: {steps: 4n}}}
  m = 4n, and BRBCD pays for its test: {extends: m = 4n, solvers: {BRBCD: {charge_stopping_test: true}}}
  # Ours: step, batch and m together. The methods that have neither get the same five steps.
  tuned:
    kind: tuned
    only: {problem: Lasso}
    all_solvers: {snapshot: last, step_scale: {tune: [0.125, 0.25, 0.5, 1, 2]}}
    solvers:
      MRBCD-II: {batch: {tune: [10, 30, 100]}, steps: {tune: [0.5n, n, 2n]}}
      SPVRG: {batch: {tune: [1, 3, 10]}, steps: {tune: [0.5n, n, 2n]}}
      MRBCD-I: {batch: {tune: [10, 100, 1000]}, step_scale: {tune: [0.016, 0.064, 0.25, 1, 4]}}
      BRBCD: {step_scale: {tune: [0.25, 0.5, 1, 2, 4]}}
      BPG: {step_scale: {tune: [0.25, 0.5, 1, 2, 4]}}
  tuned, on the path:
    kind: tuned
    only: {problem: Lasso path}
    all_solvers: {snapshot: last, step_scale: {tune: [0.125, 0.25, 0.5]}}
    solvers:
      MRBCD-III: {steps: {tune: [n, 4n, 16n]}}
      SPVRG: {steps: {tune: [0.5n, n, 2n]}}
      BRBCD: {step_scale: {tune: [0.5, 0.75, 1, 1.25, 1.5, 2, 2.5, 3, 4]}}

tuning: {trials: 3}

figures:
  - name: figure-5-1
    title: MRBCD, Figures 5.1a and 5.1b
    average: mean
    panels:
      - {problem: Lasso, readings: printed steps, y: suboptimality, blocks: 100}
      - {problem: Lasso path, readings: printed steps, x: path_index, y: passes, blocks: 100}
  - name: figure-5-1a-tuned
    title: MRBCD, Figure 5.1a with all methods tuned alike
    readings: tuned
    average: mean
    y: suboptimality
    blocks: 100
  - name: figure-5-1-readings
    title: MRBCD, Figure 5.1 under other readings
    average: mean
    panels:
      - {problem: Lasso, readings: [batch of 100, last iterate as snapshot], y: suboptimality, blocks: 100}
      - problem: Lasso path
        readings: [last iterate as snapshot, m = 4n, "m = 4n, and BRBCD pays for its test"]
        x: path_index
        y: passes
        blocks: 100

claims:
  - says: MRBCD-II needs the least work
    problem: Lasso
    solvers: MRBCD-II
    than: [SPVRG, BRBCD, BPG, MRBCD-I]
    reach: panel
  - {says: SPVRG needs less work than the batch methods, problem: Lasso, solvers: SPVRG, than: [BRBCD, BPG], reach: panel}
  - says: MRBCD-I is ahead of all at the start
    problem: Lasso
    solvers: MRBCD-I
    than: [MRBCD-II, SPVRG, BRBCD, BPG]
    at: 1                               # ours
  - {says: MRBCD-I then falls behind SPVRG, problem: Lasso, solvers: SPVRG, than: MRBCD-I, reach: panel}
  - {says: On the path MRBCD-III needs the least work, problem: Lasso path, y: passes, solvers: MRBCD-III, than: [SPVRG, BRBCD]}
  - {says: On the path BRBCD needs less work than SPVRG, problem: Lasso path, y: passes, solvers: BRBCD, than: SPVRG}
  - {says: The values of Table E.1, untestable: it is in an appendix that we do not have}

profiles:
  paper:
    trials: 50
    readings:
      batch of 100: {trials: 3}
      last iterate as snapshot: {trials: 3}
      m = 4n: {trials: 3}
      tuned: {trials: 6}
      tuned, on the path: {trials: 6}
  quick:
    trials: 2
    tuning: {stride: 2, budget: {passes: 8}}
    # A step of MRBCD takes whole inner products for a hundredth of the work that it is charged.
    readings:
      last iterate as snapshot: {only: {problem: Lasso}}
      tuned, on the path: null
      m = 4n: null
      m = 4n, and BRBCD pays for its test: null
  medium:
    trials: 3
    tuning: {trials: 2}
    readings:
      tuned: {trials: 6}
