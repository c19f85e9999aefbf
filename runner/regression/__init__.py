"""`adsg-bench check` fails when a solver needs more passes than it did in a baseline.

It passes when only the random numbers or the rounding have changed. Time is never compared.

Write a small config with 5 or more trials and a budget in passes. Keep each step well below its
best value: near the best, half the step gives much the same curve, and so a fault can hide.

```yaml
# study.yaml
dataset: digits-sparse
problem: {loss: logistic, l1: 1e-3}
budget: {passes: 20}
trials: 8
solvers: [svrg, apg]
```

Save a baseline once and commit it. CI then needs only the first and the last of these commands.

```sh
adsg-bench run study.yaml --offline --no-plot
adsg-bench baseline results/study --out baseline.yaml
adsg-bench check results/study --against baseline.yaml --junit junit.xml
```
"""
