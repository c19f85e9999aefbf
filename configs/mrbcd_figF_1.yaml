# Zhao, Yu, Wang, Arora and Liu (NIPS 2014), section 6: elastic-net logistic regression. Settings
# are the paper's unless marked "ours". We do not have its appendix, and lay out F.1 like 5.1.
title: "MRBCD: Figure F.1"

problem:
  - &single
    name: elastic net
    loss: logistic
    l1: 1e-4
    l2: 1e-4
    solvers: {MRBCD-III: null}
  - &path
    <<: *single
    name: elastic-net path
    l1: {path: 11, to: 1e-4}
    budget: {kkt: 1e-7, passes: 500}    # the limit on passes is ours
    solvers:
      MRBCD-II: null
      BRBCD: {active_set: true}
      # Ours: the KKT rule needs exact zeros, which the last iterate has sooner than the mean.
      MRBCD-III: &last {snapshot: last}
      SPVRG: *last
  # Ours: both again, with every method's step tuned over nine values a factor of 2 apart. The
  # block methods' steps are then in units of the blocks' constant, as in Figure 5.1.
  - &tuned
    <<: *single
    name: elastic net (tuned steps)
    solvers:
      MRBCD-III: null
      MRBCD-II: &of_block
        step_unit: block
        step_scale: {tune: [0.0078125, 0.015625, 0.03125, 0.0625, 0.125, 0.25, 0.5, 1, 2]}
      SPVRG: &of_full
        step_scale: {tune: [0.0009765625, 0.001953125, 0.00390625, 0.0078125, 0.015625, 0.03125, 0.0625, 0.125, 0.25]}
      BRBCD: &batch_steps {step_scale: {tune: [0.25, 0.5, 1, 2, 4, 8, 16, 32, 64]}}
  - &tuned_path
    <<: *path
    name: elastic-net path (tuned steps)
    solvers:
      MRBCD-II: null
      MRBCD-III: {<<: [*last, *of_block]}
      SPVRG: {<<: [*last, *of_full]}
      BRBCD: {<<: *batch_steps, active_set: true}

dataset: rcv1
budget: {passes: 30}                    # ours
trials: 30

# The paper prints no batch size for MRBCD-II: 10 is ours, as in mrbcd_fig5_1.yaml.
solvers:
  - {name: mrbcd, label: MRBCD-II, blocks: 200, batch: 10, steps: n, step_unit: full, step_scale: 0.0625}
  - {name: mrbcd, label: MRBCD-III, blocks: 200, active_set: true, steps: n, step_unit: full, step_scale: 0.0625}
  - {name: svrg, label: SPVRG, steps: n, step_unit: full, step_scale: 0.0625}
  - {name: rbcd, label: BRBCD, blocks: 200, constants: largest, step_scale: 0.25}

figures:
  - name: figure-F-1
    title: MRBCD, Figures F.1a and F.1b
    average: mean
    panels:
      - {problem: elastic net, y: suboptimality, blocks: 200}
      - {problem: elastic-net path, x: path_index, y: passes, blocks: 200}
  - name: figure-F-1-tuned
    title: MRBCD, Figures F.1a and F.1b with all steps tuned alike
    average: mean
    panels:
      - {problem: elastic net (tuned steps), y: suboptimality, blocks: 200}
      - {problem: elastic-net path (tuned steps), x: path_index, y: passes, blocks: 200}

claims:
  - says: MRBCD-II gets lowest
    problem: &single-lambda [elastic net, elastic net (tuned steps)]
    solvers: MRBCD-II
    than: [SPVRG, BRBCD]
  - {says: SPVRG gets lower than BRBCD, problem: *single-lambda, solvers: SPVRG, than: BRBCD}
  - says: On the path MRBCD-III needs the least work
    problem: &paths [elastic-net path, elastic-net path (tuned steps)]
    y: passes
    solvers: MRBCD-III
    than: [SPVRG, BRBCD]
  - {says: On the path BRBCD needs less work than SPVRG, problem: *paths, y: passes, solvers: BRBCD, than: SPVRG}

profiles:
  quick:
    dataset: {name: rcv1, fallback: {name: synthetic-rcv1, rows: 500}}
    problem: [*single, {<<: *path, budget: &short {kkt: 1e-7, passes: 150}}, *tuned, {<<: *tuned_path, budget: *short}]
    trials: 2
    tuning: {stride: 2, budget: {passes: 10}}
  medium:
    trials: 3
    tuning: {budget: {passes: 60}}      # enough for BRBCD's best step to meet the rule at every λ
