# The final error, and the passes to a level, are drawn against the step.
solvers:
  - name: adsg
    batch: 8
    step_scale: &steps
      tune: [1, 4, 16, 64, 256]
  - {name: svrg, batch: 8, step_scale: *steps}
figures:
  - name: sensitivity
    panels:
      - {kind: sensitivity}
      - {kind: sensitivity, level: 1e-2}
