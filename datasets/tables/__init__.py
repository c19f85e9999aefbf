"""Turns a table into rows.

One set of rules holds for a table in any format, and for a frame given to `run` or `solve`.
Whatever is left out, added or guessed gets a notice at every load, and so does a row near the end
that holds the sums or the means of the rows above it. In `solve` a notice is a Python warning.

Labels may be texts. They are numbered alphabetically and without regard to letter case, so the
later of two is +1 unless `positive` says otherwise. Dates as labels are classes.
"""
