"""The errors that bad input raises. Anything else is a fault of ours."""


class MatdbError(ValueError):
    """Something that the user can put right; the message says what."""


class DataError(MatdbError):
    """A table, file or value cannot be read as it stands."""


class FitError(MatdbError):
    """The data cannot support the fit, prediction or bound that was asked for."""


class UsageError(MatdbError):
    """An option is unknown, out of range or at odds with another."""
