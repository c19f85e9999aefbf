# This profile covers twelve problems. The steps were tuned for one of them, so it shows the kind of
# figure and is no fair comparison.
problem:
  loss: logistic
  l1: [3e-5, 1e-4, 3e-4, 1e-3]
  l2: [0, 1e-5, 1e-4]
trials: 1
figures:
  - {name: profile, kind: profile, level: 1e-3}
