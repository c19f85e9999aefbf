# Each picture comes from this config. The keys shown with a picture are added to it, or replace
# its own. `python docs/gallery.py` makes the pictures.
dataset: digits-sparse
problem: {loss: logistic, l1: 1e-4}
budget: {passes: 60}
trials: 5
solvers:
  - {name: adsg, label: ADSG, batch: 8, step_scale: 8, blocks: 10, schedule: convex}
  - {name: katyusha, label: Katyusha, batch: 8, step_scale: 16, option: 1}
  - {name: svrg, label: SVRG, batch: 8, step_scale: 32, snapshot: last}
  - {name: mrbcd, label: MRBCD, batch: 8, step_scale: 64, blocks: 10, snapshot: last}
