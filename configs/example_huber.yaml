# Robust regression with an intercept, from a CSV file. The file is synthetic, and needs no network.
# SGD and SAGA try the same number of steps. The line searches of the other two need no tuning.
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
