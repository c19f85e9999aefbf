# The passes to a level, and the nonzeros at the end, are drawn against l1.
problem:
  loss: logistic
  l1: [1e-4, 3e-4, 1e-3, 3e-3]
trials: 3
figures:
  - name: sweep
    panels:
      - {x: l1, level: 1e-3}
      - {x: l1, y: nnz}
