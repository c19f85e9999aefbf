# Ours: how the batch size and the number of blocks of adsg_fig1.yaml were chosen, on data that
# the figure does not show. With its step tuned, no method gains much in passes from either, and
# all run fastest with the largest batch and the fewest blocks.
title: Batch size and number of blocks

dataset: {name: rcv1, fallback: synthetic-rcv1}
problem: {name: l1-logistic, loss: logistic, l1: 1e-5}
budget: {passes: 20}

solvers:
  - name: adsg
    blocks: &blocks {grid: [4, 10]}
    batch: &batch {grid: [1, 8, 64]}
    step_scale: &steps {tune: [0.25, 1, 4, 16, 64, 256]}
  - {name: mrbcd, blocks: *blocks, batch: *batch, snapshot: last, step_scale: *steps}
  - {name: katyusha, batch: *batch, step_scale: *steps}
  - {name: svrg, batch: *batch, snapshot: last, step_scale: *steps}

figures:
  - name: sweep
    columns: 4
    panels:
      - {solvers: adsg, x: [passes, time]}
      - {solvers: mrbcd, x: [passes, time]}
      - {solvers: katyusha, x: [passes, time]}
      - {solvers: svrg, x: [passes, time]}
