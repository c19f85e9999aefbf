"""What a worker does: find an optimum, measure a fact, or run a trial."""
