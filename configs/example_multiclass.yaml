# Ten classes: softmax regression on scikit-learn's digits, which needs no network.
# All take one row a step, and try the same seven values of step_scale.
title: ADSG and its rivals on ten classes

dataset: {name: digits, test: 0.3}
problem: {loss: multinomial, l1: 1e-4, l2: 1e-4}
budget: {passes: 60}
trials: 5

solvers:
  - {name: adsg, label: ADSG, step_scale: &steps {tune: [0.5, 1, 2, 4, 8, 16, 32]}}
  - {name: katyusha, label: Katyusha, step_scale: *steps}
  - {name: mrbcd, label: MRBCD, step_scale: *steps}
  - {name: svrg, label: SVRG, step_scale: *steps}
  - {name: saga, label: SAGA, step_scale: *steps}
  - {name: sgd, label: SGD, step_scale: *steps}

figures:
  - name: multiclass
    panels:
      - {y: relative_suboptimality}
      - {y: test_accuracy, zoom: true}
