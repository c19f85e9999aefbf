"""The error that a problem which cannot be stated raises."""


class ProblemError(ValueError):
    """The data, the loss and the penalty do not make a problem, or not one for this method."""
