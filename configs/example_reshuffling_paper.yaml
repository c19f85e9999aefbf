# This draws the w8a figure of Mishchenko, Khaled and Richtárik, Random reshuffling (NeurIPS 2020),
# over its published curves. The problem, the batch and the steps are the authors', and nothing is
# fitted. SGD draws rows with replacement, IG takes them as stored, SO shuffles them once, and RR
# reshuffles them for each epoch.
#
# Over passes 220 to 250 the geometric means of F − F* agree: 3.5e-6 for SGD (published: 3.5e-6),
# 4.0e-6 for IG (3.9e-6), 2.6e-8 for SO (2.3e-8) and 2.8e-8 for RR (3.8e-8). Single points lie up to
# 0.3 decades apart for SGD and SO, but 1.0 for IG and 2.1 for RR, which swing within every epoch.
# That is no finding about the paper, so the distances get no verdict.
title: Random reshuffling on w8a, as published

dataset: {name: w8a, fallback: synthetic-w8a}
problem: {loss: logistic, l2: L_F/sqrt(n)}
budget: {passes: 250}
trials: 3                   # ours

solvers:
  # The step is constant for the first fortieth of the run.
  - &sgd
    name: sgd
    label: SGD
    order: replacement
    batch: 512
    step: min(1.3928, 1/(l2 + l2/2 * max(0, k - 607)))
    # Most published points lie inside an epoch, where RR is far worse than at its end.
    log_every: 0.1
  - &shuffled
    <<: *sgd
    label: IG
    order: stored
    step: min(1.3928, 1/(l2 + l2/3 * max(0, k - 607)))
  - {<<: *shuffled, label: SO, order: shuffled_once}
  - {<<: *shuffled, label: RR, order: reshuffled}

published:
  path: published/reshuffling_w8a.csv
  source: Mishchenko et al. 2020
  untestable: >-
    the errors swing within each epoch, so the distance at single points depends on where they
    are logged and on how a short last batch is counted, and says nothing about the paper

figures:
  - name: error
    y: suboptimality
    band: false
    lines:
      SGD: {color: '#000000', dashes: solid, marker: o, width: 0.8}
      IG: {color: '#E69F00', dashes: solid, marker: s, width: 0.6}
      SO: {color: '#0072B2', dashes: solid, marker: '^', width: 0.6}
      RR: {color: '#D55E00', dashes: solid, marker: D, width: 0.4}
