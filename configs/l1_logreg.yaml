# l1-regularised logistic regression: ADSG against the three methods of its paper's Figure 1.
#
# All four take batches of 8. Each step_scale and snapshot is the best, by the final suboptimality,
# of the one sweep at the end of this file, on other seeds than those reported. The values for rcv1
# were swept on a stand-in: other RCV1-v2 documents, with rcv1's shape. There Katyusha's option 1
# ends 0.2 decades lower than option 2 but, having no lazy kernel, takes many times as long.
title: l1-regularised logistic regression

dataset:
  name: rcv1
  fallback:
    name: digits-sparse
    problem: {l1: 1e-4}
    budget: {passes: 300}
    solvers:
      ADSG: {step_scale: 8}
      Katyusha: {step_scale: 16, option: 1}
      SVRG: {step_scale: 32}
      MRBCD: {step_scale: 64}

problem: {loss: logistic, l1: 1e-5}
budget: {passes: 60}
trials: 5
seed: 0

solvers:
  - &adsg {name: adsg, label: ADSG, batch: 8, step_scale: 4, blocks: 10, schedule: convex}
  - &katyusha {name: katyusha, label: Katyusha, batch: 8, step_scale: 1, option: 2}
  - &svrg {name: svrg, label: SVRG, batch: 8, step_scale: 16, snapshot: last}
  - &mrbcd {name: mrbcd, label: MRBCD, batch: 8, step_scale: 32, blocks: 10, snapshot: last}

profiles:
  # adsg-bench run configs/l1_logreg.yaml --profile sweep --out results/sweep
  sweep:
    dataset:
      - rcv1
      - {name: digits-sparse, problem: {l1: 1e-4}, budget: {passes: 300}}
    trials: 1
    tuning: {trials: 2}
    solvers:
      - {<<: *adsg, step_scale: &steps {tune: [0.25, 0.5, 1, 2, 4, 8, 16, 32, 64, 128, 256]}}
      - {<<: *katyusha, step_scale: *steps, option: {tune: [1, 2]}}
      - {<<: *svrg, step_scale: *steps, snapshot: {tune: [average, last]}}
      - {<<: *mrbcd, step_scale: *steps, snapshot: {tune: [average, last]}}
