"""`verify` runs a method on small problems, and says what is wrong and what the usual cause is.

It finds faults that no curve shows. For example, a method that forgets to charge its full gradients
wins every comparison.

```sh
adsg-bench init checked-study
adsg-bench verify checked-study/my_solver.py batch=16
```

The command exits with 1 on a fault, with 2 on bad input, and otherwise with 0. A method that is
slow, ends on a noise floor or works by coordinates is not at fault. No check proves that a method
is the one in its paper; for that, compare it with a plain version by `--against`.
"""
