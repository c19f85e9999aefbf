# A robust regression with an unpenalised intercept reads a CSV file, and needs no network. For a
# table of your own, change `path` and `target`, and drop `synthetic`. SGD and SAGA try the same
# seven steps, and the line searches of the other two need no tuning. Newton is charged 8 passes a
# step here, 7 of them for its Hessian.
#
# The table is synthetic. It has 300 rows of six correlated normal columns of unlike scales, drawn
# by NumPy's `default_rng(0)`. The price is 20 + 2a − 0.3b + 0.5d + 0.05f plus standard normal
# noise, and the first 15 rows are outliers, raised by 30 to 100.
title: Huber regression on synthetic data with outliers

dataset:
  path: examples/synthetic-outliers.csv
  synthetic: true
  target: price
  transform: standardize
problem: {loss: {name: huber, delta: 2}, l1: 1e-2, intercept: true}
budget: {passes: 60, tol: 1e-12}
trials: 5

solvers:
  - {name: sgd, label: SGD, step_scale: &steps {tune: [0.06, 0.125, 0.25, 0.5, 1, 2, 4]}}
  - {name: saga, label: SAGA, step_scale: *steps}
  - {name: lbfgs, label: L-BFGS}
  - {name: newton, label: Newton}

figures:
  - {name: huber}
