"""The error that bad input raises."""


class DataError(ValueError):
    """The data or a choice cannot be used. The message names the cause and the remedy."""
