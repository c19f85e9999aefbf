# Twenty simulated workers each send a random tenth of their gradient's entries, less a shift that
# learns the gradient. This method, DIANA, is one file of a user's own, `examples/diana.py`. It
# counts its rounds and the bits that one worker sends. Each variant is tuned for the same bits.
#
# On mushrooms, a relative error of 1e-6 takes DIANA 135,000 bits in 289 rounds, and the
# uncompressed method 470,000 bits in 131 rounds. Without the shifts, compression stalls near 1e-3.
title: Compressed gradients, against the bits that they take

dataset: {name: mushrooms, fallback: synthetic-mushrooms}
problem: {loss: logistic, l2: 1e-2}
budget: {bits: 5e5, tol: 1e-10}
trials: 3

solvers:
  - &diana
    file: examples/diana.py
    label: DIANA
    step_scale: {tune: auto}
  - {<<: *diana, label: Compressed without shifts, shifts: false}
  - {<<: *diana, label: Uncompressed, keep: 1}

figures:
  - {name: compression, x: [bits, rounds]}
tables:
  - {name: bits, x: bits, levels: [1e-2, 1e-4, 1e-6]}
