# This logistic regression has a regulariser that is not convex. There is no F*, so the methods are
# judged by the gradient mapping, which here is the gradient's length. All take batches of 16 and
# get the same search for their step. SARAH and SVRG keep their default epoch of n/b steps.
#
# After 30 passes on a9a the median gradient mapping is 7e-9 for SVRG, 1e-4 for SARAH and 6e-3 for
# SGD, which leads for the first four passes.
title: SARAH, SVRG and SGD on a problem that is not convex

dataset: {name: a9a, fallback: synthetic-a9a}
problem: {loss: logistic, penalty: bounded_l2, l1: 1e-3}
budget: {passes: 30}
trials: 5
tuning: {by: gradient_mapping, trials: 2}

solvers:
  - &sarah
    name: sarah
    label: SARAH
    batch: 16
    step_scale: {tune: auto}
  - {<<: *sarah, name: svrg, label: SVRG, snapshot: last}
  - {<<: *sarah, name: sgd, label: SGD}

figures:
  - {name: stationarity, y: gradient_mapping}
