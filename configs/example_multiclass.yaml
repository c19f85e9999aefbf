# Softmax regression on scikit-learn's digits needs no network. All methods take one row a step and
# try the same seven values of `step_scale`. Nothing else is tuned.
#
# After 60 passes ADSG has the least median error, 5e-6 against 3e-5 for Katyusha and SAGA, but it
# leads only from about pass 46. It is the last to classify 97% of the test rows correctly, which
# takes it 20 passes and SGD 4.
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
