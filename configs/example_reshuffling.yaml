# Does SGD gain from reshuffling the rows, against drawing them with replacement? Every order has
# the same decaying schedule, and the same grid for its first step.
#
# After 30 passes on w8a the distance to x* is 0.081 with replacement, 0.0078 if the rows are
# shuffled once, and 0.0033 if they are reshuffled for each epoch.
title: Reshuffling against sampling

dataset: {name: w8a, fallback: synthetic-w8a}
problem: {loss: logistic, l2: {of_smoothness: 1e-4}}
budget: {passes: 30}
trials: 5
tuning: {trials: 2}

solvers:
  - &sgd
    name: sgd
    label: With replacement
    order: replacement
    schedule: strongly_convex
    step_scale: {tune: [0.25, 0.5, 1, 2, 4]}
  - {<<: *sgd, label: Shuffled once, order: shuffled_once}
  - {<<: *sgd, label: Reshuffled, order: reshuffled}

figures:
  - {name: distance, y: distance}
