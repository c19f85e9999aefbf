"""The rules that turn a table into rows, whether it is a file or a frame given to `run` or `solve`.

Whatever is left out, added or guessed gets a notice at every load, which in `solve` is a Python
warning. So does a row near the end that holds the sums or the means of the rows above it.

Labels may be texts. They are numbered alphabetically and without regard to letter case, so the
later of two is +1 unless `positive` says otherwise. Dates as labels are classes.
"""
