# What `make regression` runs and checks against tests/baselines/regression.yaml: every method, on
# both kernels where it has two, on data that needs no download.
#
# Most steps are well below the method's best. Near the best, half the step gives much the same
# curve, and a fault would hide. So this is no comparison of the methods.
title: Regression curves
trials: 8
budget: {passes: 20}

dataset:
  - name: digits-sparse
    problem:
      # Under `solvers`, a label without a value is left out.
      - name: l1-logistic
        loss: logistic
        l1: 1e-3
        solvers: {sdca, asgcd, sklearn_saga, newton formed, sgd dense, sgd momentum, adagrad dense,
                  adam, sag dense, lsvrg dense, lkatyusha dense, varag dense, sgd nesterov}
      - name: svm
        loss: hinge
        l2: 1e-3
        solvers: &nonsmooth
          {adsg, adsg dense, adsg full step, avrbcd, avrbcd dense, avrbcd active, mrbcd,
           mrbcd dense, mrbcd I, mrbcd III, katyusha, katyusha dense, katyusha I, svrg, svrg dense,
           saga, saga dense, asbcd, asbcd dense, asgcd, asgcd full, apcg, rbcd, rbcd active, cgd,
           afg, apg, pg, adsg_plus, liblinear, sklearn_saga, svrg bb, sag, sarah, sarah dense,
           sarah+, lsvrg, lkatyusha, varag, lbfgs, newton, newton formed,
           sgd dense, sgd momentum, adagrad dense, adam, sag dense, lsvrg dense, lkatyusha dense,
           varag dense, adsg_plus auto, sgd nesterov}
      # Here adsg_plus starts on the dual.
      - name: l2-logistic
        loss: logistic
        l2: 1e-4
        solvers: {<<: *nonsmooth, adsg_plus auto: {}, approx τ=8, cd anderson}
  # Full rows take another path through every kernel.
  - name: synthetic-gisette
    rows: 400
    columns: 60
    normalize: rows
    problem:
      - {name: lasso, loss: squared, l1: 2e-3, solvers: {sdca, liblinear, sklearn_saga}}
      - {name: elastic net, loss: logistic, l1: 1e-3, l2: 1e-3,
         solvers: {asgcd, asgcd full, liblinear}}
      - name: l1 regression
        loss: absolute
        l1: 2e-3
        solvers:
          <<: *nonsmooth
          sdca:
          approx: &smoothed {smoothing: 0.1}
          approx τ=8: *smoothed
          pcdm: *smoothed
          apg: *smoothed
          cd: *smoothed
          cd anderson: *smoothed
  # These two compile kernels of their own, so they have only a few methods.
  - name: digits
    rows: 200
    normalize: rows
    problem:
      name: ten classes
      loss: multinomial
      l2: 1e-3
      solvers:
        <<: &few {<<: *nonsmooth, approx, approx τ=8, pcdm, sdca, sgd, sps, adagrad, cd,
                  cd anderson, apg: {}}
        adsg dense: {}
        svrg dense: {}
  - name: synthetic-a9a
    rows: 200
    normalize: rows
    problem: {name: not convex, loss: logistic, penalty: bounded_l2, l1: 1e-2, solvers: *few}

solvers:
  - &adsg {name: adsg, blocks: 4, batch: 8, kernel: lazy, step_scale: 0.125}
  - {<<: *adsg, kernel: dense, label: adsg dense}
  - {<<: *adsg, kernel: auto, step_scale: 1, label: adsg full step}
  - &avrbcd {name: avrbcd, blocks: 4, batch: 8, kernel: lazy, step_scale: 0.0625}
  - {<<: *avrbcd, kernel: dense, label: avrbcd dense}
  - {<<: *avrbcd, kernel: auto, active_set: true, label: avrbcd active}
  - &mrbcd {name: mrbcd, blocks: 4, batch: 8, kernel: lazy, step_scale: 4}
  - {<<: *mrbcd, kernel: dense, label: mrbcd dense}
  - {<<: *mrbcd, kernel: auto, active_set: true, label: mrbcd III}
  - {<<: *mrbcd, kernel: auto, variance_reduction: false, step_scale: 0.25, label: mrbcd I}
  - &katyusha {name: katyusha, batch: 8, kernel: lazy, step_scale: 0.25}
  - {<<: *katyusha, kernel: dense, label: katyusha dense}
  - {<<: *katyusha, kernel: dense, option: 1, label: katyusha I}
  - &svrg {name: svrg, batch: 2, kernel: lazy}
  - {<<: *svrg, kernel: dense, label: svrg dense}
  - &saga {name: saga, batch: 2, kernel: lazy}
  - {<<: *saga, kernel: dense, label: saga dense}
  - &asbcd {name: asbcd, blocks: 4, batch: 8, kernel: lazy, step_scale: 2}
  - {<<: *asbcd, kernel: dense, label: asbcd dense}
  - {name: asgcd, batch: 4}
  - {name: asgcd, batch: full, label: asgcd full}
  - {name: approx, step_scale: 0.25}
  - {name: approx, tau: 8, restart: 2, label: approx τ=8}
  - {name: pcdm, step_scale: 0.25}
  - {name: sdca, step_scale: 0.25}
  - {name: apcg, step_scale: 0.125}
  - {name: rbcd, blocks: 20, step_scale: 0.5}
  - {name: rbcd, blocks: 20, step_scale: 0.5, active_set: true, label: rbcd active}
  - cgd
  - afg
  - apg
  - pg
  - {name: adsg_plus, inner: adsg}
  - {name: adsg_plus, label: adsg_plus auto}
  - liblinear
  - sklearn_saga
  - &sgd {name: sgd, batch: 2, kernel: lazy, step_scale: 0.125}
  - {<<: *sgd, kernel: dense, label: sgd dense}
  - {<<: *sgd, kernel: dense, momentum: 0.9, order: reshuffled, label: sgd momentum}
  - {name: sgd, batch: 8, momentum: 0.5, nesterov: true, step: 1/(4*L*(1 + passes)),
     label: sgd nesterov}
  - {name: sps, batch: 8, c: 32}
  - &adagrad {name: adagrad, batch: 8, kernel: lazy, step_scale: 0.1}
  - {<<: *adagrad, kernel: dense, label: adagrad dense}
  - {name: adam, batch: 8}
  - {name: svrg, batch: 8, step_rule: barzilai_borwein, label: svrg bb}
  - &sag {name: sag, kernel: lazy, batch: 4, step_scale: 0.5}
  - {<<: *sag, kernel: dense, label: sag dense}
  - &sarah {name: sarah, batch: 4, kernel: lazy}
  - {<<: *sarah, kernel: dense, label: sarah dense}
  - {<<: *sarah, kernel: auto, plus: true, label: sarah+}
  - &lsvrg {name: lsvrg, kernel: lazy, batch: 4, step_scale: 0.5}
  - {<<: *lsvrg, kernel: dense, label: lsvrg dense}
  - &lkatyusha {name: lkatyusha, kernel: lazy, batch: 8, step_scale: 0.5}
  - {<<: *lkatyusha, kernel: dense, label: lkatyusha dense}
  - &varag {name: varag, kernel: lazy, batch: 32}
  - {<<: *varag, kernel: dense, label: varag dense}
  - {name: cd, step_scale: 0.25}
  - {name: cd, step_scale: 0.25, anderson: 5, label: cd anderson}
  - lbfgs
  - {name: newton, hessian: products}
  - {name: newton, hessian: formed, label: newton formed}
