# The libraries that one would really use, against adsg_plus (ours) and ADSG as published.
# skglm and celer need the extra `peers`. A library's point is a whole fit of its own.
title: Against other libraries

dataset:
  name: rcv1
  fallback: digits-sparse

problem:
  - {name: l1-logistic, loss: logistic, l1: 1e-4}
  - name: elastic-net logistic
    loss: logistic
    l1: 1e-4
    l2: 1e-4
    solvers: {liblinear: null, celer: null}
  - name: Lasso
    loss: squared
    l1: {fraction: 0.01}
    solvers: {liblinear: null, sklearn_saga: null}

budget: {seconds: 3, tol: 1e-9}
trials: 3

solvers:
  - {name: adsg_plus, label: ADSG+ (ours)}
  - {name: adsg, label: ADSG, blocks: 1, batch: 8}
  - liblinear
  - sklearn_saga
  - skglm
  - celer

figures:
  - {name: time, x: time, log_x: true}
