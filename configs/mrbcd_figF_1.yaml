# Zhao, Yu, Wang, Arora and Liu (NIPS 2014), section 6: elastic-net logistic regression. Settings
# are the paper's unless marked "ours". We do not have its appendix, and lay out F.1 like 5.1.
title: "MRBCD: Figure F.1"

dataset: rcv1
problem:
  - &single
    name: elastic net
    loss: logistic
    l1: 1e-4
    l2: 1e-4
    budget: {passes: 30}                # ours
    solvers: {MRBCD-III: null}
  - &path
    name: elastic-net path
    loss: logistic
    l1: {path: 11, to: 1e-4}
    l2: 1e-4
    budget: {kkt: 1e-7, passes: 500}    # the limit on passes is ours
    solvers: {MRBCD-II: null, BRBCD: {active_set: true}}
trials: 30

# The paper's T and L are those of the data alone. Our constants include the logistic loss's ¼, so
# its 1/16T and 1/4L are 1/64 and 1/16 of our units. The batch of MRBCD-II is ours, as in Figure 5.1.
solvers:
  - {name: mrbcd, label: MRBCD-II, blocks: 200, batch: 10, steps: n, step_unit: full, step_scale: 0.015625}
  - {name: mrbcd, label: MRBCD-III, blocks: 200, active_set: true, steps: n, step_unit: full, step_scale: 0.015625}
  - {name: svrg, label: SPVRG, steps: n, step_unit: full, step_scale: 0.015625}
  - {name: rbcd, label: BRBCD, blocks: 200, constants: largest, step_scale: 0.0625}

readings:
  printed steps: {}
  # The paper defines BRBCD's L twice.
  L of one column: {only: {problem: elastic net}, solvers: {BRBCD: {constants: column}}}
  constants with the ¼: {all_solvers: {step_scale: 0.0625}, solvers: {BRBCD: {step_scale: 0.25}}}
  last iterate as snapshot: {all_solvers: {snapshot: last}}
  constants with the ¼, last iterate: {extends: constants with the ¼, all_solvers: {snapshot: last}}
  # MRBCD's 1/16T may be a misprint for the 1/4L of Figure 5.1.
  step of Figure 5.1:
    solvers:
      MRBCD-II: &of_figure_5_1 {step_unit: block, step_scale: 0.0625}
      MRBCD-III: *of_figure_5_1
  # Ours: seven steps for each method.
  tuned:
    kind: tuned
    all_solvers: {snapshot: last}
    solvers:
      MRBCD-II: &of_block {step_unit: block, step_scale: {tune: [0.015625, 0.03125, 0.0625, 0.125, 0.25, 0.5, 1]}}
      MRBCD-III: *of_block
      SPVRG: {step_scale: {tune: [0.001953125, 0.00390625, 0.0078125, 0.015625, 0.03125, 0.0625, 0.125]}}
      BRBCD: {step_scale: {tune: [0.5, 1, 2, 4, 8, 16, 32]}}

tuning: {budget: {passes: 60}}          # enough for BRBCD's best step to meet the rule at every λ

figures:
  - name: figure-F-1
    title: MRBCD, Figures F.1a and F.1b
    average: mean
    panels:
      - {problem: elastic net, readings: printed steps, y: suboptimality, blocks: 200}
      - {problem: elastic-net path, readings: printed steps, x: path_index, y: passes, blocks: 200}
  - name: figure-F-1-tuned
    title: MRBCD, Figures F.1a and F.1b with all steps tuned alike
    average: mean
    panels:
      - {problem: elastic net, readings: tuned, y: suboptimality, blocks: 200}
      - {problem: elastic-net path, readings: tuned, x: path_index, y: passes, blocks: 200}
  - name: figure-F-1-readings
    title: MRBCD, Figure F.1 under other readings
    average: mean
    panels:
      - problem: elastic net
        readings: [constants with the ¼, step of Figure 5.1, L of one column]
        y: suboptimality
        blocks: 200
      - problem: elastic-net path
        readings: [constants with the ¼, step of Figure 5.1]
        x: path_index
        y: passes
        blocks: 200

claims:
  - {says: MRBCD-II needs the least work, problem: elastic net, solvers: MRBCD-II, than: [SPVRG, BRBCD], reach: panel}
  - {says: SPVRG needs less work than BRBCD, problem: elastic net, solvers: SPVRG, than: BRBCD, reach: panel}
  - says: On the path MRBCD-III needs the least work
    problem: elastic-net path
    y: passes
    solvers: MRBCD-III
    than: [SPVRG, BRBCD]
  - {says: On the path BRBCD needs less work than SPVRG, problem: elastic-net path, y: passes, solvers: BRBCD, than: SPVRG}

profiles:
  paper:
    trials: 10
    readings:
      L of one column: {trials: 3}
      constants with the ¼: {trials: 3}
      step of Figure 5.1: {trials: 3}
      tuned: null
  quick:
    trials: 2
    tuning: {stride: 2, budget: {passes: 30}}
    replace:
      rcv1: {name: rcv1, fallback: {name: synthetic-rcv1, shrink: 25}}
    problem:
      - *single
      - {<<: *path, budget: {kkt: 1e-7, passes: 40}}
    readings:
      constants with the ¼: {only: {problem: elastic net}}
      step of Figure 5.1: {only: {problem: elastic net}}
      tuned: {only: {problem: elastic net}}
  medium:
    trials: 3
