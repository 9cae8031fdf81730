"""The exception that bad input raises."""


class InputError(ValueError):
    """Input that cannot be used. The message names the file, the key or row, and the fix."""


class NoSuchFigures(InputError):
    """The table has nothing for the sex or parent that was asked for."""
