# l1-regularised logistic regression: ADSG against the three methods of its paper's Figure 1.
#
# All four take batches of 8. Each step_scale is the best, by the final suboptimality, of the one
# sweep at the end of this file, on other seeds than those reported. The steps for rcv1 were
# swept on a stand-in: other RCV1-v2 documents, with rcv1's shape.
title: l1-regularised logistic regression

dataset:
  name: rcv1
  fallback:
    name: digits-sparse
    problem: {l1: 1e-4}
    budget: {passes: 300}

problem: {loss: logistic, l1: 1e-5}
budget: {passes: 60}
trials: 5
seed: 0

solvers:
  - &adsg {name: adsg, label: ADSG, batch: 8, blocks: 10, schedule: convex}
  - &katyusha {name: katyusha, label: Katyusha, batch: 8, schedule: convex}
  - &svrg {name: svrg, label: SVRG, batch: 8}
  - &mrbcd {name: mrbcd, label: MRBCD, batch: 8, blocks: 10}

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
      - {<<: *katyusha, step_scale: *steps}
      - {<<: *svrg, step_scale: *steps, snapshot: {tune: [average, last]}}
      - {<<: *mrbcd, step_scale: *steps, snapshot: {tune: [average, last]}}
