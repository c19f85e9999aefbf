"""The format of results, which the runner writes and the plots read."""
