# The methods train on a9a and are tested on a9a.t. All take batches of 16 and try six steps, and
# tuning looks at the training objective alone. SARAH and SVRG keep their default epoch of n/b
# steps.
#
# All three end at 85.0% correct. Adam gets there first, although SVRG ends three decades nearer the
# optimum.
title: Test accuracy of SARAH, SVRG and Adam

dataset: {name: a9a, test: a9a.t, fallback: synthetic-a9a}
problem: {loss: logistic, l2: 1e-4}
budget: {passes: 18}
trials: 5

solvers:
  - {name: sarah, label: SARAH, batch: 16, step_scale: {tune: [0.125, 0.25, 0.5, 1, 2, 4]}}
  - name: svrg
    label: SVRG
    batch: 16
    snapshot: last
    step_scale: {tune: [1, 2, 4, 8, 16, 32]}
  - {name: adam, label: Adam, batch: 16, step: {tune: [1e-4, 2e-4, 4e-4, 8e-4, 1.6e-3, 3.2e-3]}}

figures:
  - name: accuracy
    panels:
      - {y: test_accuracy, zoom: true}
      - {y: relative_suboptimality}
