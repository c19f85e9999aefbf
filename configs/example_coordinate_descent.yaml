# Cyclic, extrapolated and accelerated coordinate descent solve a Lasso with 38 rows and 7,129
# columns. Each takes the step that its column's constant gives, so there is none to tune.
#
# On leukemia, a relative error of 1e-6 takes cyclic descent 754 passes, Anderson's extrapolation
# 637, and APPROX with restarts 190. Without restarts APPROX is not there after 1,500.
title: Coordinate descent on the Lasso

dataset: {name: leukemia, fallback: synthetic-leukemia}
problem: {loss: squared, l1: {fraction: 0.01}}
budget: {passes: 1500, tol: 1e-12}
trials: 3

solvers:
  - {name: cd, label: Cyclic}
  - {name: cd, label: Anderson, anderson: 5}
  - {name: approx, label: APPROX}
  - {name: approx, label: APPROX with restarts, restart: 10}
