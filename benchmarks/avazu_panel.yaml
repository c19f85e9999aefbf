# ADSG's l1-logistic panel of avazu, on synthetic data of its full size. It checks the dry run's time.
dataset: {name: synthetic-avazu, rows: full}
problem: {name: l1-logistic, loss: logistic, l1: 1e-5}
budget: {passes: 60}
solvers:
  - {name: adsg, label: ADSG, batch: 64, blocks: 4, schedule: convex, enlarge_for_batch: false, step_scale: 2}
  - {name: katyusha, label: Katyusha, batch: 64, option: 2, schedule: convex, enlarge_for_batch: false}
  - {name: svrg, label: SVRG, batch: 64, step_scale: 1, snapshot: last}
  - {name: mrbcd, label: MRBCD, batch: 64, blocks: 4, step_scale: 1, snapshot: last}
