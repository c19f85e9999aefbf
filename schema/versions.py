"""The version of each kind of stored file. Raising one leaves the other kinds readable."""

RESULTS_VERSION = 1
"""The version of the format of curves.parquet and the tables. A new column or key needs no new
version, since the reader fills it in for older files."""

TRIALS_VERSION = 5
"""Of the trials that a run resumes from. It is part of their keys, so older ones are run again."""

OPTIMA_VERSION = 1
"""Of the cached optima. It is part of their folder's name."""
