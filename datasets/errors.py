"""What can go wrong with data."""


class DataError(ValueError):
    """The data cannot be had or cannot be read. The message names the place and the cause."""


class Unavailable(DataError):
    """A set is not cached, and the network is off or unreachable. Only this allows a fallback."""
